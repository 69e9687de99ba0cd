//! Reads and edits an action file.

use frontpanel_files::source::{FileError, Source};
use frontpanel_services::Service;
use frontpanel_services::actions::{Actions, Rule, Trigger};
use toml_edit::{Array, Item, Table, value};

use super::binding::{Binding, HOLD, Key};
use crate::document::{Document, remove, set, set_or_remove};

pub fn bindings(source: &Source) -> Result<Vec<(Key, Binding)>, FileError> {
    let binding = |rule: Rule| {
        let command = match (rule.program.as_str(), &rule.arguments[..]) {
            ("sh", [flag, script]) if flag == "-c" => script.clone(),
            _ => [vec![rule.program], rule.arguments].concat().join(" "),
        };
        let binding = Binding { hold_time: rule.hold_time, ..Binding::run(&command, &rule.on) };
        (Key::written(rule.panel, rule.key), binding)
    };
    Ok(rules(source)?.into_iter().map(binding).collect())
}

/// Adds an action, and returns the file's new text. An existing action on only these events is
/// changed in place, and keeps its comments.
pub fn bind(
    source: &Source,
    key: &Key,
    command: &str,
    on: &[Trigger],
    hold_ms: Option<i64>,
) -> Result<String, FileError> {
    let mut document = Document::parse(source)?;
    let mut tables: Vec<Table> = Vec::new();
    let mut is_placed = false;
    for (mut table, rule) in document.take_tables("action").into_iter().zip(rules(source)?) {
        if !is_placed && is_for(&rule, key) && rule.on.iter().all(|event| on.contains(event)) {
            // The name described the old command.
            remove(&mut table, "name");
            set(&mut table, "on", events_value(on));
            set_or_remove(&mut table, "hold_ms", hold_ms.map(value));
            set(&mut table, "run", value(command));
            is_placed = true;
            tables.push(table);
        } else {
            tables.extend(without_events(table, &rule, key, Some(on)));
        }
    }
    if !is_placed {
        let mut table = Table::from_iter(key.panel.iter().map(|panel| ("panel", value(panel))));
        table.extend([("key", value(&key.name)), ("on", events_value(on))]);
        table.extend(hold_ms.map(|count| ("hold_ms", value(count))));
        table.insert("run", value(command));
        tables.push(table);
    }
    finish(source, document, tables)
}

/// Returns the file's text without these events of the key. `None` removes all of its events.
pub fn unbind(source: &Source, key: &Key, events: Option<&[Trigger]>) -> Result<String, FileError> {
    let mut document = Document::parse(source)?;
    let old = document.take_tables("action").into_iter().zip(rules(source)?);
    let tables =
        old.filter_map(|(table, rule)| without_events(table, &rule, key, events)).collect();
    finish(source, document, tables)
}

fn rules(source: &Source) -> Result<Vec<Rule>, FileError> {
    Actions::parse(source, &mut Vec::new())
}

fn is_for(rule: &Rule, key: &Key) -> bool {
    key.owns(&Key::written(rule.panel.clone(), rule.key.clone()))
}

/// The action without these events, or `None` if it has no event left.
fn without_events(
    mut table: Table,
    rule: &Rule,
    key: &Key,
    events: Option<&[Trigger]>,
) -> Option<Table> {
    let mut left = rule.on.clone();
    left.retain(|event| !is_for(rule, key) || events.is_some_and(|events| !events.contains(event)));
    if left.is_empty() {
        return None;
    }
    if left != rule.on {
        set(&mut table, "on", events_value(&left));
    }
    if !left.contains(&HOLD) {
        remove(&mut table, "hold_ms");
    }
    Some(table)
}

fn events_value(events: &[Trigger]) -> Item {
    match events {
        [only] => value(only.name()),
        several => value(several.iter().map(|event| event.name()).collect::<Array>()),
    }
}

fn finish(
    source: &Source,
    mut document: Document,
    tables: Vec<Table>,
) -> Result<String, FileError> {
    document.put_tables("action", tables);
    let text = document.text();
    rules(&Source::new(&source.path, &text))?;
    Ok(text)
}
