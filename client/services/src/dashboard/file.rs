//! The dashboard file's format and its checks.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel_support::ValueError;
use frontpanel_support::limits::check_text;
use frontpanel_support::names::{self, quote};
use frontpanel_support::source::{
    Entries, FileError, Format, Mistake, Source, Spanned, StringOr, Table, Text,
};
use frontpanel_support::{invalid, readers};
use jiff::Timestamp;
use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use serde::Deserialize;

use super::command::PageCommand;
use super::conditions::{Condition, Device};
use super::readings::Reading;
use super::temperature::Thermometer;
use crate::run_setting;

const FORMAT: Format = Format { advise, ..Format::PLAIN };
const ONE_SECOND: Duration = Duration::from_secs(1);
const WEEK: Duration = Duration::from_secs(7 * 86_400);
const ABOUT_SCALE: &str =
    "write scale = 1 for a sensor that gives degrees, 0.1 for tenths, or 0.001 for thousandths";

/// The dashboard file, checked. The default shows nothing.
#[derive(Default)]
pub struct DashboardSettings {
    pub panel: Option<String>,
    pub clock_time: Duration,
    pub pages: Vec<Page>,
    pub indicators: Vec<(String, Condition)>,
    /// The file has a table of indicators. Without one, the usual icons are lit.
    pub names_icons: bool,
}

#[derive(Clone)]
pub struct Page {
    pub time: Duration,
    /// A text that shows for a second before the content.
    pub label: Option<String>,
    /// The page is skipped while this file is older than this.
    pub max_age: Option<(PathBuf, Duration)>,
    pub content: Content,
}

#[derive(Clone, PartialEq)]
pub enum Content {
    Reading(Reading),
    Command(PageCommand),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct DashboardFile {
    panel: Option<String>,
    clock_seconds: Option<Spanned<Time>>,
    icons: Option<bool>,
    page: Vec<Spanned<Table<PageTable>>>,
    indicators: Option<Entries<Spanned<StringOr<Table<ConditionTable>>>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[page]] table")]
struct PageTable {
    show: Option<Text>,
    run: Option<Spanned<StringOr<Vec<String>>>>,
    file: Option<Text>,
    text: Option<Text>,
    seconds: Option<Spanned<Time>>,
    unit: Option<Text>,
    scale: Option<Spanned<f64>>,
    format: Option<Text>,
    path: Option<Text>,
    every: Option<Spanned<Time>>,
    label: Option<Text>,
    max_age: Option<Spanned<Time>>,
    enabled: Option<bool>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a time is a number of seconds, or a text in quotes such as \"15m\"")]
enum Time {
    Seconds(f64),
    Text(String),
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
    traffic: Option<String>,
    activity: Option<String>,
}

/// Parses a dashboard file, and adds any warnings to `warnings`.
pub fn parse(
    source: &Source,
    warnings: &mut Vec<FileError>,
) -> Result<DashboardSettings, FileError> {
    let file: DashboardFile = source.parse(&FORMAT)?;
    let indicator = |(name, entry): &(Text, Spanned<StringOr<Table<ConditionTable>>>)| {
        Ok((
            source.check(name, |name| names::identifier("indicator", name))?,
            source.check(entry, |entry| condition(source, entry))?,
        ))
    };
    let usual =
        Device::DEFAULT_ICONS.map(|(name, device)| (name.to_owned(), Condition::Device(device)));
    let mut pages: Vec<Page> = Vec::new();
    for table in &file.page {
        let page = page(source, table, warnings)?;
        pages.extend(table.get_ref().enabled.unwrap_or(true).then_some(page));
    }
    let indicators = match &file.indicators {
        Some(table) => table.0.iter().map(indicator).collect::<Result<_, _>>()?,
        None => Vec::from(usual),
    };
    Ok(DashboardSettings {
        panel: file.panel.map(|name| name.trim().to_owned()),
        names_icons: file.indicators.is_some(),
        clock_time: seconds(source, "clock_seconds", &file.clock_seconds, 20)?,
        pages,
        indicators: if file.icons.unwrap_or(true) { indicators } else { Vec::new() },
    })
}

fn advise(&Mistake { keys, value, is_unknown }: &Mistake<'_>) -> Option<String> {
    Some(match keys {
        ["page"] if value.is_table() => "write [[page]], with two brackets, above each page".into(),
        [_, .., key @ ("clock_seconds" | "panel" | "icons")] if is_unknown => {
            format!("{key} goes at the top of the file, above every table")
        }
        [.., key @ ("every" | "max_age" | "seconds" | "clock_seconds")] if !is_unknown => {
            format!("write a number of seconds, or a time in quotes, like {key} = \"15m\"")
        }
        [.., "scale"] if !is_unknown => ABOUT_SCALE.into(),
        _ => return None,
    })
}

fn page(
    source: &Source,
    spanned: &Spanned<Table<PageTable>>,
    warnings: &mut Vec<FileError>,
) -> Result<Page, FileError> {
    let table = spanned.get_ref();
    let file = source.check_optional(&table.file, |file| path(source, file))?;
    let content = match (&table.show, &table.run, file.clone(), &table.text) {
        (Some(show), None, file, None) => Content::Reading(built_in(source, show, table, file)?),
        (show, Some(run), None, None) if show.is_none() || is_temperature(table) => {
            let (program, arguments) = run_setting::read(source, run, warnings)?;
            Content::Command(PageCommand {
                program,
                arguments,
                every: source
                    .check_optional(&table.every, |time| time.within("every", ONE_SECOND..=WEEK))?,
                thermometer: is_temperature(table).then_some(thermometer(source, table)?),
            })
        }
        (None, None, Some(file), None) => Content::Reading(Reading::File(file)),
        (None, None, None, Some(text)) => {
            source.check(text, |text| check_text(text))?;
            // The panel has one line, so a text of several scrolls by as one.
            Content::Reading(Reading::Text(Vec::from_iter(text.get_ref().lines()).join(" ")))
        }
        _ => {
            let rule = "a page needs exactly one of show, run, file and text; show = \"temperature\" \
                        may have either a file or a run beside it";
            return Err(source.error(spanned.span(), rule));
        }
    };
    check_companions(source, table, &content)?;
    let max_age = source
        .check_optional(&table.max_age, |time| time.within("max_age", ONE_SECOND..=53 * WEEK))?;
    let label =
        source.check_optional(&table.label, |label| check_text(label).map(|()| label.clone()))?;
    Ok(Page {
        time: seconds(source, "seconds", &table.seconds, 3)?,
        label: label.filter(|label| !label.trim().is_empty()),
        max_age: file.zip(max_age),
        content,
    })
}

/// Refuses a setting that means nothing on this kind of page.
fn check_companions(
    source: &Source,
    table: &PageTable,
    content: &Content,
) -> Result<(), FileError> {
    let is_temperature = is_temperature(table);
    let is_date = matches!(content, Content::Reading(Reading::Date { .. }));
    let is_disk = matches!(content, Content::Reading(Reading::Disk(_)));
    let place = |setting: &Option<Text>| setting.as_ref().map(Spanned::span);
    let companions = [
        (place(&table.unit), is_temperature, "unit goes with show = \"temperature\""),
        (
            table.scale.as_ref().map(Spanned::span),
            is_temperature,
            "scale goes with show = \"temperature\"",
        ),
        (place(&table.format), is_date, "format goes with show = \"date\""),
        (
            place(&table.file),
            is_temperature || table.show.is_none(),
            "file goes with show = \"temperature\", or in a page without show",
        ),
        (place(&table.path), is_disk, "path goes with show = \"disk\""),
        (table.every.as_ref().map(Spanned::span), table.run.is_some(), "every goes with run"),
        (table.max_age.as_ref().map(Spanned::span), table.file.is_some(), "max_age goes with file"),
    ];
    for (place, belongs_here, rule) in companions {
        if let Some(place) = place.filter(|_| !belongs_here) {
            return Err(source.error(place, rule));
        }
    }
    Ok(())
}

impl Time {
    fn within(
        &self,
        what: &str,
        allowed: RangeInclusive<Duration>,
    ) -> Result<Duration, ValueError> {
        let (time, as_written) = match self {
            Time::Seconds(seconds) => {
                (Duration::try_from_secs_f64(*seconds).ok(), seconds.to_string())
            }
            Time::Text(text) => (readers::duration(text).ok(), quote(text)),
        };
        time.filter(|time| allowed.contains(time)).ok_or_else(|| {
            let (min, max) = (allowed.start().as_secs_f64(), allowed.end().as_secs());
            invalid!(
                "{what} is {as_written}; allowed: {min} to {max} seconds, or a time such as \"15m\""
            )
        })
    }
}

fn is_temperature(table: &PageTable) -> bool {
    table.show.as_ref().is_some_and(|show| names::fold(show.get_ref()) == "temperature")
}

fn thermometer(source: &Source, table: &PageTable) -> Result<Thermometer, FileError> {
    let is_fahrenheit = |unit: &String| {
        names::choose("unit", unit.trim().trim_start_matches('°'), [("C", false), ("F", true)])
    };
    let check_scale = |&scale: &f64| {
        if scale > 0.0 && scale <= 1.0 { Ok(scale) } else { Err(invalid!("{ABOUT_SCALE}")) }
    };
    Ok(Thermometer {
        scale: source.check_optional(&table.scale, check_scale)?,
        shows_fahrenheit: source.check_optional(&table.unit, is_fahrenheit)?.unwrap_or(false),
    })
}

fn built_in(
    source: &Source,
    show: &Text,
    table: &PageTable,
    sensor: Option<PathBuf>,
) -> Result<Reading, FileError> {
    let format = source.check_optional(&table.format, |pattern| {
        check_text(pattern)?;
        let valid =
            strtime::format(pattern, &Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC))
                .map(|_| pattern.clone());
        valid.map_err(|_| invalid!("format {} is not strftime, like \"%m.%d\"", quote(pattern)))
    })?;
    let disk = source.check_optional(&table.path, |text| path(source, text))?;
    let readings = [
        ("date", Reading::Date { format }),
        ("temperature", Reading::Temperature { sensor, thermometer: thermometer(source, table)? }),
        ("ip", Reading::Address),
        ("load", Reading::Load),
        ("uptime", Reading::Uptime),
        ("disk", Reading::Disk(disk.unwrap_or("/".into()))),
        ("cpu", Reading::Cpu),
        ("memory", Reading::Memory),
    ];
    source.check(show, |show| names::choose("page", show, readings))
}

fn condition(
    source: &Source,
    entry: &StringOr<Table<ConditionTable>>,
) -> Result<Condition, ValueError> {
    let name = |what: &str, name: &str| match name.trim() {
        name if name.is_empty() || name.contains(['/', ' ']) => {
            Err(invalid!("{} is not the name of {what}", quote(name)))
        }
        name => Ok(name.to_owned()),
    };
    let ConditionTable { link, file, unit, traffic, activity } = match entry {
        StringOr::String(word) => {
            return names::choose("source", word, Device::NAMES).map(Condition::Device);
        }
        StringOr::Other(Table(table)) => table,
    };
    match (link, file, unit, traffic, activity) {
        (Some(link), None, None, None, None) => {
            name("an interface", link).map(Condition::Interface)
        }
        (None, Some(file), None, None, None) => path(source, file).map(Condition::File),
        (None, None, Some(unit), None, None) => name("a unit", unit)
            .map(|unit| Condition::Unit(if unit.contains('.') { unit } else { unit + ".service" })),
        (None, None, None, Some(link), None) => name("an interface", link).map(Condition::Traffic),
        (None, None, None, None, Some(disk)) => {
            name("a disk", disk.trim().trim_start_matches("/dev/")).map(Condition::DiskActivity)
        }
        _ => Err(invalid!(
            "an indicator needs exactly one of link, file, unit, traffic and activity"
        )),
    }
}

/// Resolves a path in the dashboard file. A relative one starts at that file's folder.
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
    value: &Option<Spanned<Time>>,
    default: u64,
) -> Result<Duration, FileError> {
    let time =
        source.check_optional(value, |time| time.within(what, ONE_SECOND / 10..=WEEK / 7))?;
    Ok(time.unwrap_or(Duration::from_secs(default)))
}
