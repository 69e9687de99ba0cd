//! The interface's limits on texts, lists and numbers.

use core::fmt::Display;
use core::ops::RangeInclusive;
use core::time::Duration;

use crate::error::ValueError;
use crate::frame::MAX_BRIGHTNESS;
use crate::invalid;
use crate::prelude::*;
use crate::time::millis;

const MAX_TEXT_BYTES: usize = 4096;
const MAX_ID_BYTES: usize = 255;
/// No chip has more LEDs or keys, so no array needs more items.
pub const MAX_ARRAY_ITEMS: usize = 128;

/// Refuses a text that is longer than the interface allows.
pub fn check_text(text: &str) -> Result<(), ValueError> {
    check_bytes("text", text, MAX_TEXT_BYTES)
}

/// Refuses a layer's id that the interface does not allow.
pub fn check_id(id: &str) -> Result<(), ValueError> {
    check_bytes("id", id, MAX_ID_BYTES)
}

/// Refuses an array with more than `max` items: as invalid, or as over the limit if no panel could take it.
pub fn check_count(what: &str, count: usize, max: usize) -> Result<(), ValueError> {
    if count > MAX_ARRAY_ITEMS {
        Err(too_many_items(what))
    } else if count > max {
        Err(invalid!("{what} has {count} items; allowed: up to {max}"))
    } else {
        Ok(())
    }
}

/// The error for an array that is longer than [`MAX_ARRAY_ITEMS`].
pub fn too_many_items(what: &str) -> ValueError {
    ValueError::OverLimit(format!("{what} has too many items; allowed: up to {MAX_ARRAY_ITEMS}"))
}

/// The number as a `T`, or an error that says what `what` may be.
pub fn check_range<T>(what: &str, number: i128, allowed: RangeInclusive<T>) -> Result<T, ValueError>
where
    T: TryFrom<i128> + PartialOrd + Display,
{
    match T::try_from(number) {
        Ok(fitting) if allowed.contains(&fitting) => Ok(fitting),
        _ => Err(ValueError::OutOfRange {
            what: what.to_owned(),
            number,
            allowed: format!("{} to {}", allowed.start(), allowed.end()),
        }),
    }
}

/// The level, if it is a brightness from 0 to 8.
pub fn check_brightness(level: i128) -> Result<u8, ValueError> {
    check_range("brightness", level, 0..=MAX_BRIGHTNESS)
}

/// Checks a `hold_ms` setting of a panel, a key or an action.
pub fn check_hold_ms(count: i128) -> Result<Duration, ValueError> {
    check_range("hold_ms", count, 50..=60_000).map(millis)
}

fn check_bytes(what: &str, value: &str, max: usize) -> Result<(), ValueError> {
    let length = value.len();
    if length > max {
        let message = format!("the {what} has {length} bytes; allowed: up to {max}");
        return Err(ValueError::OverLimit(message));
    }
    Ok(())
}
