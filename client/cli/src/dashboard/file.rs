//! The dashboard file's format and its checks.

use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel_files::source::{
    Entries, FileError, Format, Mistake, Source, Spanned, StringOr, Text,
};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::limits::check_text;
use frontpanel_model::names::{self, quote};
use frontpanel_model::panel::ClockFormat;
use serde::Deserialize;

use super::conditions::{Condition, Device};
use super::readings::Reading;
use crate::command;

const FORMAT: Format = Format { cased: &[], advise };

pub struct Dashboard {
    pub clock_time: Duration,
    pub pages: Vec<Page>,
    /// It is `None` if the file has no such table, and then the usual icons are lit.
    pub indicators: Option<Vec<(String, Condition)>>,
}

pub struct Page {
    pub time: Duration,
    pub content: Content,
}

pub enum Content {
    Reading(Reading),
    Command { program: String, arguments: Vec<String> },
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct DashboardFile {
    clock_seconds: Option<Spanned<f64>>,
    page: Vec<Spanned<PageTable>>,
    indicators: Option<Entries<Spanned<StringOr<ConditionTable>>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[page]] table")]
struct PageTable {
    show: Option<Text>,
    run: Option<Spanned<StringOr<Vec<String>>>>,
    file: Option<Text>,
    text: Option<Text>,
    seconds: Option<Spanned<f64>>,
    unit: Option<Text>,
    format: Option<Text>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a word such as \"ethernet\", or a table such as { link = \"wg0\" }"
)]
struct ConditionTable {
    link: Option<String>,
    file: Option<String>,
    unit: Option<String>,
}

/// Warnings are added to `warnings`.
pub fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<Dashboard, FileError> {
    let file: DashboardFile = source.parse(&FORMAT)?;
    let indicator = |(name, entry): &(Text, Spanned<StringOr<ConditionTable>>)| {
        Ok((
            source.check(name, |name| names::identifier("indicator", name))?,
            source.check(entry, |entry| condition(source, entry))?,
        ))
    };
    Ok(Dashboard {
        clock_time: seconds(source, "clock_seconds", &file.clock_seconds, 20)?,
        pages: file
            .page
            .iter()
            .map(|table| page(source, table, warnings))
            .collect::<Result<_, _>>()?,
        indicators: file
            .indicators
            .map(|table| table.0.iter().map(indicator).collect())
            .transpose()?,
    })
}

fn advise(Mistake { message, key, .. }: &Mistake<'_>) -> Option<String> {
    if key == "[page]" {
        Some("write [[page]], with two brackets, above each page".into())
    } else if key == "clock_seconds" && message.starts_with("unknown field") {
        Some("clock_seconds goes at the top of the file, above every table".into())
    } else if message.contains("expected f64") {
        Some("write a plain number of seconds, like 3".into())
    } else {
        None
    }
}

fn page(
    source: &Source,
    spanned: &Spanned<PageTable>,
    warnings: &mut Vec<FileError>,
) -> Result<Page, FileError> {
    let table = spanned.get_ref();
    let file = source.check_optional(&table.file, |file| path(source, file))?;
    let content = match (&table.show, &table.run, file, &table.text) {
        (Some(show), None, file, None) => Content::Reading(built_in(source, show, table, file)?),
        (None, Some(run), None, None) => {
            let (program, arguments) = command::read(source, run, warnings)?;
            Content::Command { program, arguments }
        }
        (None, None, Some(file), None) => Content::Reading(Reading::File(file)),
        (None, None, None, Some(text)) => {
            source.check(text, |text| check_text(text))?;
            Content::Reading(Reading::Text(
                text.get_ref().lines().next().unwrap_or_default().into(),
            ))
        }
        _ => {
            return Err(source
                .error(spanned.span(), "a page needs exactly one of show, run, file and text"));
        }
    };
    let is_temperature = matches!(content, Content::Reading(Reading::Temperature { .. }));
    let is_date = matches!(content, Content::Reading(Reading::Date { .. }));
    match (&table.unit, &table.format, &table.file) {
        (Some(unit), ..) if !is_temperature => {
            Err(source.error(unit.span(), "unit goes with show = \"temperature\""))
        }
        (_, Some(format), _) if !is_date => {
            Err(source.error(format.span(), "format goes with show = \"date\""))
        }
        (.., Some(file)) if table.show.is_some() && !is_temperature => Err(source.error(
            file.span(),
            "file goes with show = \"temperature\", or in a page without show",
        )),
        _ => Ok(Page { time: seconds(source, "seconds", &table.seconds, 3)?, content }),
    }
}

fn built_in(
    source: &Source,
    show: &Text,
    table: &PageTable,
    sensor: Option<PathBuf>,
) -> Result<Reading, FileError> {
    let is_fahrenheit = |unit: &String| {
        names::choose("unit", unit.trim().trim_start_matches('°'), [("C", false), ("F", true)])
    };
    let fahrenheit = source.check_optional(&table.unit, is_fahrenheit)?.unwrap_or(false);
    let format = source.check_optional(&table.format, |pattern| {
        let valid = ClockFormat::new(pattern).map(|_| pattern.clone());
        valid.map_err(|_| invalid!("format {} is not strftime, like \"%m.%d\"", quote(pattern)))
    })?;
    let readings = [
        ("date", Reading::Date { format }),
        ("temperature", Reading::Temperature { sensor, fahrenheit }),
        ("ip", Reading::Address),
        ("load", Reading::Load),
        ("uptime", Reading::Uptime),
    ];
    source.check(show, |show| names::choose("page", show, readings))
}

fn condition(source: &Source, entry: &StringOr<ConditionTable>) -> Result<Condition, ValueError> {
    let name = |what: &str, name: &str| match name.trim() {
        name if name.is_empty() || name.contains(['/', ' ']) => {
            Err(invalid!("{} is not the name of {what}", quote(name)))
        }
        name => Ok(name.to_owned()),
    };
    match entry {
        StringOr::String(word) => {
            names::choose("source", word, Device::NAMES).map(Condition::Device)
        }
        StringOr::Other(ConditionTable { link: Some(link), file: None, unit: None }) => {
            name("an interface", link).map(Condition::Link)
        }
        StringOr::Other(ConditionTable { link: None, file: Some(file), unit: None }) => {
            path(source, file).map(Condition::File)
        }
        StringOr::Other(ConditionTable { link: None, file: None, unit: Some(unit) }) => {
            name("a unit", unit).map(|unit| {
                Condition::Unit(if unit.contains('.') { unit } else { unit + ".service" })
            })
        }
        StringOr::Other(_) => {
            Err(invalid!("an indicator needs exactly one of link, file and unit"))
        }
    }
}

/// A relative path starts at the dashboard file's folder.
fn path(source: &Source, text: &str) -> Result<PathBuf, ValueError> {
    if text.trim().is_empty() || text.starts_with('~') {
        return Err(invalid!("{} is not a file; write its full path", quote(text)));
    }
    let joined = source.path.parent().unwrap_or(Path::new("")).join(text.trim());
    Ok(std::path::absolute(&joined).unwrap_or(joined))
}

fn seconds(
    source: &Source,
    what: &str,
    value: &Option<Spanned<f64>>,
    default: u64,
) -> Result<Duration, FileError> {
    let time = source.check_optional(value, |&seconds| {
        if !(0.1..=86_400.0).contains(&seconds) {
            return Err(invalid!("{what} is {seconds}; allowed: 0.1 to 86400"));
        }
        Ok(Duration::from_secs_f64(seconds))
    })?;
    Ok(time.unwrap_or(Duration::from_secs(default)))
}
