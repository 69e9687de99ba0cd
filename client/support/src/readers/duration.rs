//! The one grammar of durations, for every flag and every file.

use std::time::Duration;

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{fold, quote};

use super::may_mark_thousands;

/// Reads `90`, `1:30`, `2:30:00`, `1h30`, `1h30m`, `1,5m`, `2S` or `3 minutes`.
pub fn duration(text: &str) -> Result<Duration, ValueError> {
    // The text is lower-cased, so that `M` means minutes and not humantime's months.
    let folded = fold(&text.replace(char::is_whitespace, " "));
    let time = if folded.contains(':') { with_colons(&folded) } else { with_units(&folded) };
    time.ok_or_else(|| {
        invalid!("{} is not a time; write it like 90s, 3m, 1h30m or 2:30", quote(text))
    })
}

fn with_colons(text: &str) -> Option<Duration> {
    let parts: Vec<u32> = text.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (hours, minutes, seconds) = match parts[..] {
        [minutes, seconds @ 0..60] => (0, minutes, seconds),
        [hours, minutes @ 0..60, seconds @ 0..60] => (hours, minutes, seconds),
        _ => return None,
    };
    Some(Duration::from_secs(
        3600 * u64::from(hours) + 60 * u64::from(minutes) + u64::from(seconds),
    ))
}

fn with_units(text: &str) -> Option<Duration> {
    // humantime would read `1 30` as 130.
    let words: Vec<&str> = text.split_whitespace().collect();
    let numbers_meet = words.windows(2).any(|pair| {
        pair[0].ends_with(|c: char| c.is_ascii_digit())
            && pair[1].starts_with(|c: char| c.is_ascii_digit())
    });
    if may_mark_thousands(text) || numbers_meet {
        return None;
    }
    let text = text.trim_start_matches('+').replace(',', ".");
    let zero = if text.starts_with('.') { "0" } else { "" };
    humantime::parse_duration(&format!("{zero}{text}{}", implied_unit(&text)?)).ok()
}

/// A last number without a unit has the unit below the one before it, or else seconds.
fn implied_unit(text: &str) -> Option<&'static str> {
    let before_number = text.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    if before_number == text {
        return Some("");
    }
    match before_number.trim_end().rsplit(|c: char| !c.is_alphabetic()).next()? {
        "d" | "day" | "days" => Some("h"),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some("m"),
        "" | "m" | "min" | "mins" | "minute" | "minutes" => Some("s"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_the_interface_is_read() {
        for (text, millis) in [
            ("90", 90_000),
            ("0", 0),
            ("0.5", 500),
            ("1:30", 90_000),
            ("2:30:00", 9_000_000),
            ("1h30", 5_400_000),
            ("1 H 30", 5_400_000),
            ("1h30m", 5_400_000),
            ("2m30", 150_000),
            ("1,5m", 90_000),
            ("2S", 2000),
            (" 3\u{a0}minutes ", 180_000),
            ("5M", 300_000),
            ("500ms", 500),
            ("1week", 604_800_000),
        ] {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)), "{text}");
        }
    }

    #[test]
    fn what_is_unclear_is_refused() {
        for text in
            ["", "soon", "-5", "1:60", "1:2:3:4", "1,000s", "1 30", "2s5", "1e3", "1.2.3", "m"]
        {
            assert!(duration(text).is_err(), "{text}");
        }
    }
}
