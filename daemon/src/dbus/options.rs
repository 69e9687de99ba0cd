//! The options of `Show`.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use frontpanel_model::error::ValueError;
use frontpanel_model::limits::{check_brightness, check_range};
use frontpanel_model::names;
use frontpanel_model::panel::LayerOptions;
use frontpanel_model::text::{Align, Style};
use frontpanel_model::time::millis;
use zbus::Variant;

use super::variants::{self, boolean, items, string};

const MAX_OPTIONS: usize = 32;
const OPTIONS: [&str; 17] = [
    "priority",
    "timeout_ms",
    "persist",
    "once",
    "cover",
    "over_clock",
    "keep_stronger",
    "align",
    "overflow",
    "blink",
    "scroll_ms",
    "brightness",
    "indicators",
    "blink_indicators",
    "dark_indicators",
    "segments",
    "grids",
];

pub fn layer_options(given: &BTreeMap<&str, Variant<'_>>) -> Result<LayerOptions, ValueError> {
    if given.len() > MAX_OPTIONS {
        let (count, allowed) = (given.len(), names::list(OPTIONS));
        return Err(ValueError::OverLimit(format!(
            "there are {count} options; allowed: {allowed}"
        )));
    }
    let mut options = LayerOptions::default();
    for (&name, value) in given {
        let duration =
            |least: u32| integer(name, value, least..=u32::MAX).map(|ms| millis(ms.into()));
        match name {
            "priority" => options.priority = integer(name, value, i32::MIN..=i32::MAX)?,
            "timeout_ms" => options.timeout = Some(duration(1)?),
            "persist" => options.persist = boolean(name, value)?,
            "once" => options.once = boolean(name, value)?,
            "cover" => options.cover = boolean(name, value)?,
            "over_clock" => options.over_clock = boolean(name, value)?,
            "keep_stronger" => options.keep_stronger = boolean(name, value)?,
            "align" => options.align = Align::named(string(name, value)?)?,
            "overflow" => options.rounds = Style::overflow_rounds(string(name, value)?)?,
            "blink" => options.blink = boolean(name, value)?,
            "scroll_ms" => options.scroll = Some(duration(0)?),
            "brightness" => {
                options.brightness = Some(check_brightness(variants::integer(name, value)?)?);
            }
            "indicators" => options.indicators = indicators(name, value)?,
            "blink_indicators" => options.blink_indicators = indicators(name, value)?,
            "dark_indicators" => options.dark_indicators = indicators(name, value)?,
            "segments" => options.segments = Some(words(name, value)?),
            "grids" => options.grids = Some(words(name, value)?),
            _ => return Err(names::unknown("option", name, &OPTIONS)),
        }
    }
    Ok(options)
}

fn integer<T>(name: &str, value: &Variant<'_>, allowed: RangeInclusive<T>) -> Result<T, ValueError>
where
    T: TryFrom<i128> + PartialOrd + std::fmt::Display,
{
    check_range(name, variants::integer(name, value)?, allowed)
}

fn words(name: &str, value: &Variant<'_>) -> Result<Vec<u16>, ValueError> {
    let label = format!("an item of {name}");
    items(name, value)?.iter().map(|item| integer(&label, item, 0..=u16::MAX)).collect()
}

fn indicators(name: &str, value: &Variant<'_>) -> Result<Vec<String>, ValueError> {
    items(name, value)?.iter().map(|item| string("an indicator", item).map(str::to_owned)).collect()
}
