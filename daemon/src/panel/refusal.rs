//! The interface's limits, and the two ways of refusing a value.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::MAX_BRIGHTNESS;

const LONGEST_TEXT: usize = 4096;
const LONGEST_ID: usize = 255;
/// No chip has more LEDs or keys, so no array needs more items.
const LONGEST_ARRAY: usize = 128;

/// The message names the value and what is allowed.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Invalid(String),
    #[error("{0}")]
    OverLimit(String),
}

impl From<String> for Refusal {
    fn from(message: String) -> Refusal {
        Refusal::Invalid(message)
    }
}

pub fn check_text(text: &str) -> Result<(), Refusal> {
    check_bytes("text", text, LONGEST_TEXT)
}

pub fn check_id(id: &str) -> Result<(), Refusal> {
    check_bytes("id", id, LONGEST_ID)
}

/// Too many items for this panel are invalid; too many for any panel are over the limit.
pub fn check_count(what: &str, count: usize, most: usize) -> Result<(), Refusal> {
    let most = most.min(LONGEST_ARRAY);
    let message = || format!("{what} has {count} items; allowed: up to {most}");
    match count {
        _ if count > LONGEST_ARRAY => Err(Refusal::OverLimit(message())),
        _ if count > most => Err(Refusal::Invalid(message())),
        _ => Ok(()),
    }
}

pub fn check_range<T>(what: &str, number: i128, allowed: RangeInclusive<T>) -> Result<T, String>
where
    T: TryFrom<i128> + PartialOrd + Display,
{
    let fitting = T::try_from(number).ok().filter(|number| allowed.contains(number));
    fitting.ok_or_else(|| {
        format!("{what} is {number}; allowed: {} to {}", allowed.start(), allowed.end())
    })
}

pub fn check_brightness(level: u32) -> Result<u8, Refusal> {
    Ok(check_range("brightness", level.into(), 0..=MAX_BRIGHTNESS)?)
}

fn check_bytes(what: &str, value: &str, most: usize) -> Result<(), Refusal> {
    match value.len() {
        length if length <= most => Ok(()),
        length => {
            Err(Refusal::OverLimit(format!("the {what} has {length} bytes; allowed: up to {most}")))
        }
    }
}
