//! Reads and edits the keymaps in a config.

use frontpanel_files::config::{self, Config};
use frontpanel_files::source::{FileError, Source};
use frontpanel_services::actions::Trigger;
use toml_edit::{InlineTable, Item, Table, TableLike, value};

use super::binding::{Binding, CLICK, Effect, HOLD, Key};
use crate::document::{Document, find, remove, set, set_or_remove, tidy};

/// Parses a config as the simulator does, since a keymap needs no wiring.
pub fn parse(source: &Source) -> Result<Config, FileError> {
    config::parse(source, true)
}

pub fn bindings(source: &Source) -> Result<Vec<(Key, Binding)>, FileError> {
    let panels = parse(source)?.panels;
    let mut found: Vec<(Key, Binding)> = Vec::new();
    for panel in &panels {
        for (name, entry) in &panel.keymap {
            let key = Key::written((panels.len() > 1).then(|| panel.name.clone()), name.clone());
            let parts = match entry.clone() {
                config::Binding::Follow(keys) => vec![(Some(keys), None, None)],
                config::Binding::Tap { click, hold, hold_time } => {
                    vec![(click, Some(CLICK), None), (hold, Some(HOLD), hold_time)]
                }
            };
            found.extend(parts.into_iter().filter_map(|(keys, on, hold_time)| {
                Some((key.clone(), Binding { effect: Effect::Send { keys: keys?, on }, hold_time }))
            }));
        }
    }
    Ok(found)
}

/// Adds a keymap entry, and returns the config's new text.
pub fn bind(
    source: &Source,
    key: &Key,
    keys: &str,
    on: Option<Trigger>,
    hold_ms: Option<i64>,
) -> Result<String, FileError> {
    edit(source, key, |keymap| {
        let Some(event) = on else {
            if find(keymap, &key.name).is_some_and(|entry| !entry.is_value()) {
                remove(keymap, &key.name);
            }
            return set(keymap, &key.name, value(keys));
        };
        let entry = find(keymap, &key.name);
        if !entry.as_ref().is_some_and(|entry| entry.is_table_like()) {
            // An existing plain entry becomes `click`, so that it still works for a short press.
            let plain = entry.and_then(|entry| entry.as_value()).cloned();
            let plain = plain.map(|old| ("click", old.decorated(" ", "")));
            set(keymap, &key.name, value(InlineTable::from_iter(plain)));
        }
        if let Some(events) = find(keymap, &key.name).and_then(Item::as_table_like_mut) {
            set(events, event.name(), value(keys));
            if event == HOLD {
                set_or_remove(events, "hold_ms", hold_ms.map(value));
            }
        }
    })
}

/// Returns the config's text without these events of the key. `None` removes all of its events.
pub fn unbind(source: &Source, key: &Key, events: Option<&[Trigger]>) -> Result<String, FileError> {
    edit(source, key, |keymap| {
        if let (Some(table), Some(events)) =
            (find(keymap, &key.name).and_then(Item::as_table_like_mut), events)
        {
            for event in events {
                remove(table, event.name());
            }
            if events.contains(&HOLD) {
                remove(table, "hold_ms");
            }
            if !table.is_empty() {
                return;
            }
        }
        remove(keymap, &key.name);
    })
}

fn edit(
    source: &Source,
    key: &Key,
    change: impl FnOnce(&mut dyn TableLike),
) -> Result<String, FileError> {
    let only_panel = parse(source)?.panels.into_iter().next().map(|panel| panel.name);
    let name = key.panel.clone().or(only_panel).unwrap_or_default();
    let missing =
        || FileError::new(&source.path, &format!("it has no panel {name} to hold a keymap"));
    let mut document = Document::parse(source)?;
    let panel = document.panel(&name).and_then(Item::as_table_like_mut).ok_or_else(missing)?;
    if find(panel, "keymap").is_none() {
        set(panel, "keymap", Item::Table(Table::new()));
    }
    let keymap = find(panel, "keymap").and_then(Item::as_table_like_mut).ok_or_else(missing)?;
    change(keymap);
    find(keymap, &key.name).into_iter().for_each(tidy);
    if keymap.is_empty() {
        remove(panel, "keymap");
    }
    let text = document.text();
    parse(&Source::new(&source.path, &text))?;
    Ok(text)
}
