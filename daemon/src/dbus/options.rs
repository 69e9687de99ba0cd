//! The options of `Show`.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use frontpanel_model::error::ValueError;
use frontpanel_model::frame::MAX_BRIGHTNESS;
use frontpanel_model::limits::{check_brightness, check_range};
use frontpanel_model::names;
use frontpanel_model::panel::LayerOptions;
use frontpanel_model::text::{Align, Style};
use frontpanel_model::time::millis;

use super::arguments::{Dictionary, MAX_DICTIONARY_ENTRIES, Value};

const OPTIONS: [&str; 19] = [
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
    "max_brightness",
    "dismiss",
    "indicators",
    "blink_indicators",
    "dark_indicators",
    "segments",
    "grids",
];

pub fn layer_options(Dictionary(given): &Dictionary<'_>) -> Result<LayerOptions, ValueError> {
    if given.len() > MAX_DICTIONARY_ENTRIES {
        let (count, allowed) = (given.len(), names::list(OPTIONS));
        return Err(ValueError::OverLimit(format!(
            "there are {count} or more options; allowed: {allowed}"
        )));
    }
    let mut options = LayerOptions::default();
    for (index, &(name, ref value)) in given.iter().enumerate() {
        // Of an option that is given twice, only the last counts.
        if given[index + 1..].iter().any(|&(later, _)| later == name) {
            continue;
        }
        let duration = |min: u32| integer(name, value, min..=u32::MAX).map(|ms| millis(ms.into()));
        match name {
            "priority" => options.priority = integer(name, value, i32::MIN..=i32::MAX)?,
            "timeout_ms" => options.timeout = Some(duration(1)?),
            "persist" => options.persist = value.boolean(name)?,
            "once" => options.once = value.boolean(name)?,
            "cover" => options.cover = value.boolean(name)?,
            "over_clock" => options.over_clock = value.boolean(name)?,
            "keep_stronger" => options.keep_stronger = value.boolean(name)?,
            "align" => options.align = Align::named(value.string(name)?)?,
            "overflow" => options.rounds = Style::overflow_rounds(value.string(name)?)?,
            "blink" => options.blink = value.boolean(name)?,
            "scroll_ms" => options.scroll = Some(duration(0)?),
            "brightness" => options.brightness = Some(check_brightness(value.integer(name)?)?),
            "max_brightness" => {
                options.max_brightness = Some(integer(name, value, 0..=MAX_BRIGHTNESS)?);
            }
            "dismiss" => options.dismiss = value.boolean(name)?,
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

fn integer<T>(name: &str, value: &Value<'_>, allowed: RangeInclusive<T>) -> Result<T, ValueError>
where
    T: TryFrom<i128> + PartialOrd + std::fmt::Display,
{
    check_range(name, value.integer(name)?, allowed)
}

fn words(name: &str, value: &Value<'_>) -> Result<Vec<u16>, ValueError> {
    let label = format!("an item of {name}");
    value.items(name)?.iter().map(|item| integer(&label, item, 0..=u16::MAX)).collect()
}

fn indicators(name: &str, value: &Value<'_>) -> Result<Vec<String>, ValueError> {
    // A long list must repeat names, since a board has few indicators. Removing duplicates saves
    // looking each up again.
    let mut distinct = BTreeSet::new();
    for item in value.items(name)? {
        distinct.insert(item.string("an indicator")?);
    }
    Ok(distinct.into_iter().map(str::to_owned).collect())
}
