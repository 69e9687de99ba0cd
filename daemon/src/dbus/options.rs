//! Reading variants: the options of `Show`, and values written to properties.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use frontpanel_model::error::ValueError;
use frontpanel_model::limits::{check_brightness, check_count, check_range};
use frontpanel_model::panel::LayerOptions;
use frontpanel_model::text::{Align, Style};
use frontpanel_model::time::millis;
use frontpanel_model::{invalid, names};
use zbus::Variant;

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
const MOST_OPTIONS: usize = 32;

pub fn layer_options(given: &BTreeMap<&str, Variant<'_>>) -> Result<LayerOptions, ValueError> {
    if given.len() > MOST_OPTIONS {
        let message =
            format!("there are {} options; allowed: {}", given.len(), names::list(OPTIONS));
        return Err(ValueError::OverLimit(message));
    }
    let mut options = LayerOptions::default();
    for (&name, value) in given {
        let duration =
            |least: u32| integer(name, value, least..=u32::MAX).map(|ms| millis(ms.into()));
        let words = || {
            items(name, value, |item| integer(&format!("an item of {name}"), item, 0..=u16::MAX))
        };
        let indicators =
            || items(name, value, |item| string("an indicator", item).map(str::to_owned));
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
            "brightness" => options.brightness = Some(check_brightness(number(name, value)?)?),
            "indicators" => options.indicators = indicators()?,
            "blink_indicators" => options.blink_indicators = indicators()?,
            "dark_indicators" => options.dark_indicators = indicators()?,
            "segments" => options.segments = Some(words()?),
            "grids" => options.grids = Some(words()?),
            _ => return Err(names::unknown("option", name, &OPTIONS)),
        }
    }
    Ok(options)
}

pub fn string<'a>(name: &str, value: &'a Variant<'_>) -> Result<&'a str, ValueError> {
    match unwrapped(value) {
        Variant::Str(text) => Ok(text.as_str()),
        other => Err(wrong_type(name, other, "a string (s)")),
    }
}

fn boolean(name: &str, value: &Variant<'_>) -> Result<bool, ValueError> {
    match unwrapped(value) {
        Variant::Bool(flag) => Ok(*flag),
        other => Err(wrong_type(name, other, "a boolean (b)")),
    }
}

fn integer<T>(name: &str, value: &Variant<'_>, allowed: RangeInclusive<T>) -> Result<T, ValueError>
where
    T: TryFrom<i128> + PartialOrd + std::fmt::Display,
{
    check_range(name, number(name, value)?, allowed)
}

pub fn number(name: &str, value: &Variant<'_>) -> Result<i128, ValueError> {
    Ok(match *unwrapped(value) {
        Variant::U8(number) => number.into(),
        Variant::I16(number) => number.into(),
        Variant::U16(number) => number.into(),
        Variant::I32(number) => number.into(),
        Variant::U32(number) => number.into(),
        Variant::I64(number) => number.into(),
        Variant::U64(number) => number.into(),
        ref other => return Err(wrong_type(name, other, "any integer type")),
    })
}

fn items<T>(
    name: &str,
    value: &Variant<'_>,
    read: impl Fn(&Variant<'_>) -> Result<T, ValueError>,
) -> Result<Vec<T>, ValueError> {
    let Variant::Array(array) = unwrapped(value) else {
        return Err(wrong_type(name, value, "an array"));
    };
    check_count(name, array.len(), usize::MAX)?;
    array.inner().iter().map(read).collect()
}

/// Some bindings wrap a value in a variant twice.
fn unwrapped<'a, 'v>(value: &'a Variant<'v>) -> &'a Variant<'v> {
    match value {
        Variant::Variant(inner) => inner,
        _ => value,
    }
}

fn wrong_type(name: &str, value: &Variant<'_>, allowed: &str) -> ValueError {
    invalid!("{name} has the type {}; allowed: {allowed}", value.value_signature())
}
