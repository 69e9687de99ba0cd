//! The action file's format and its checks.

use frontpanel::Action;
use frontpanel_files::source::{FileError, Source, Spanned, StringOr, Text};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names;
use serde::Deserialize;

#[derive(Debug, PartialEq)]
pub struct Rule {
    /// For the log.
    pub name: String,
    /// `None` for every panel.
    pub panel: Option<String>,
    pub key: String,
    pub on: Action,
    pub program: String,
    pub arguments: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ActionFile {
    #[serde(default)]
    action: Vec<ActionTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an [[action]] table")]
struct ActionTable {
    name: Option<String>,
    panel: Option<String>,
    key: Text,
    on: Option<Text>,
    run: Spanned<StringOr<Vec<String>>>,
}

pub fn parse(source: &Source) -> Result<Vec<Rule>, FileError> {
    let tables = source.parse::<ActionFile>(&[])?.action;
    tables.into_iter().map(|table| table.build(source)).collect()
}

impl ActionTable {
    fn build(self, source: &Source) -> Result<Rule, FileError> {
        let key = source.check(&self.key, |key| names::identifier("key", key))?;
        let on = source.check_optional(&self.on, |on| {
            on.parse::<Action>().map_err(|error| invalid!("{error}"))
        })?;
        let on = on.unwrap_or(Action::Press);
        let (program, arguments) = source.check(&self.run, command)?;
        let name = self.name.unwrap_or_else(|| format!("{key} {on}"));
        Ok(Rule {
            name,
            panel: self.panel.map(|panel| panel.trim().to_owned()),
            key,
            on,
            program,
            arguments,
        })
    }
}

fn command(run: &StringOr<Vec<String>>) -> Result<(String, Vec<String>), ValueError> {
    match run {
        StringOr::String(script) if !script.trim().is_empty() => {
            Ok(("sh".into(), vec!["-c".into(), script.clone()]))
        }
        StringOr::Other(words)
            if words.first().is_some_and(|program| !program.trim().is_empty()) =>
        {
            Ok((words[0].clone(), words[1..].to_vec()))
        }
        _ => Err(invalid!(
            "run is empty; allowed: a list such as [\"playerctl\", \"next\"], or a string for sh -c"
        )),
    }
}
