//! The action file's format and its checks.

use std::time::Duration;

use frontpanel::Action;
use frontpanel_support::ValueError;
use frontpanel_support::invalid;
use frontpanel_support::limits::check_hold_ms;
use frontpanel_support::names;
use frontpanel_support::paths::paths;
use frontpanel_support::source::{
    DeValue, FileError, Format, Mistake, Source, Spanned, StringOr, Table, Text,
};
use serde::Deserialize;

use super::clicks::Trigger;

const FORMAT: Format = Format { advise, max_tables: 25_000, ..Format::PLAIN };

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The log calls the action by this name.
    pub name: String,
    /// The panel that the action applies to, or `None` for every panel.
    pub panel: Option<String>,
    pub key: String,
    pub on: Vec<Trigger>,
    /// How long the key must be down for `hold` and `repeat`, in place of the panel's time.
    pub hold_time: Option<Duration>,
    pub program: String,
    pub arguments: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ActionFile {
    #[serde(default)]
    action: Vec<Table<ActionTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an [[action]] table")]
struct ActionTable {
    name: Option<String>,
    panel: Option<String>,
    key: Text,
    on: Option<Spanned<StringOr<Vec<String>>>>,
    hold_ms: Option<Spanned<i64>>,
    run: Spanned<StringOr<Vec<String>>>,
}

/// Parses an action file, and adds any warnings to `warnings`.
pub fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<Vec<Rule>, FileError> {
    let tables = source.parse::<ActionFile>(&FORMAT)?.action;
    tables.into_iter().map(|Table(table)| table.build(source, warnings)).collect()
}

fn advise(&Mistake { keys, value, .. }: &Mistake<'_>) -> Option<String> {
    Some(match (keys, value) {
        (["action"], DeValue::Table(_)) => {
            "write [[action]], with two brackets, above each action".into()
        }
        (["panel"], DeValue::Table(_)) => format!(
            "[panel.main] and its keymap go in the daemon's config, {}",
            paths().config().display()
        ),
        ([key], _) if *key != "action" => "settings go under a line [[action]]".into(),
        _ => return None,
    })
}

impl ActionTable {
    fn build(self, source: &Source, warnings: &mut Vec<FileError>) -> Result<Rule, FileError> {
        let key = source.check(&self.key, |key| names::identifier("key", key))?;
        let on =
            source.check_optional(&self.on, events)?.unwrap_or(vec![Trigger::Key(Action::Press)]);
        let hold_time = source.check_optional(&self.hold_ms, |&count| {
            if !on.contains(&Trigger::Key(Action::Hold)) {
                return Err(invalid!("hold_ms goes with on = \"hold\""));
            }
            check_hold_ms(count.into())
        })?;
        let (program, arguments) = crate::run_setting::read(source, &self.run, warnings)?;
        let name = self.name.unwrap_or_else(|| {
            format!("{key} {}", names::list(on.iter().map(|trigger| trigger.name())))
        });
        Ok(Rule {
            name,
            panel: self.panel.map(|panel| panel.trim().to_owned()),
            key,
            on,
            hold_time,
            program,
            arguments,
        })
    }
}

fn events(on: &StringOr<Vec<String>>) -> Result<Vec<Trigger>, ValueError> {
    let words = on.as_list();
    if words.is_empty() {
        return Err(invalid!("on is empty; allowed: press, release, click, hold, repeat, double"));
    }
    words.iter().map(|word| Trigger::named(word)).collect()
}
