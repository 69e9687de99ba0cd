//! What follows the local time: the clock's text, its blinking colon, and the night.

use core::time::Duration;

use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use crate::error::ValueError;
use crate::invalid;
use crate::limits::check_text;
use crate::names::quote;
use crate::prelude::*;
use crate::time::{millis, remainder};

const UNKNOWN_TIME: &str = "--:--";
const HALF_SECOND: Duration = millis(500);
const SECOND: Duration = millis(1000);
const MINUTE: Duration = millis(60_000);

/// The source of the time of day. Reading it involves the file system, so the panel does so only
/// when the time matters.
pub trait WallClock {
    fn local_time(&mut self) -> ZonedDateTime;

    /// Whether the time has been synchronised or set since the machine started.
    fn has_been_set(&mut self) -> bool;
}

/// A strftime pattern that is known to be valid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClockFormat {
    pattern: String,
    /// How often the formatted text changes.
    period: Duration,
    has_twelve_hours: bool,
}

/// What the clock shows at one moment, and for how long.
pub struct ClockFace {
    pub text: String,
    pub colon_lit: bool,
    /// The time is after noon, and the format has 12 hours, so the `pm` indicator should light.
    pub is_pm: bool,
    pub until_change: Duration,
}

/// A daily span in which the base brightness is capped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Night {
    /// `from` and `to` are minutes since midnight. The span includes `from`, but not `to`.
    pub from: i32,
    pub to: i32,
    pub brightness: u8,
}

impl ClockFace {
    /// The dashes that show until the time is set. The kernel sends no event when NTP only slews
    /// the clock, so this face expires after two seconds and the time is checked again.
    pub fn unknown_time() -> ClockFace {
        ClockFace {
            text: UNKNOWN_TIME.into(),
            colon_lit: true,
            is_pm: false,
            until_change: 2 * SECOND,
        }
    }
}

impl ClockFormat {
    /// Checks a pattern as for strftime.
    pub fn new(pattern: &str) -> Result<ClockFormat, ValueError> {
        check_text(pattern)?;
        let sample = |since_epoch: Duration| {
            let time = (Timestamp::UNIX_EPOCH + since_epoch).to_zoned_datetime(TimeZone::UTC);
            strtime::format(pattern, &time).map_err(|error| {
                invalid!("clock_format {} is not strftime, like \"%H:%M\": {error}", quote(pattern))
            })
        };
        let start = sample(Duration::ZERO)?;
        let period =
            [HALF_SECOND, SECOND].into_iter().find(|&step| sample(step).as_ref() != Ok(&start));
        let [one_pm, two_pm] = [13, 14].map(|hour| sample(60 * hour * MINUTE));
        let has_twelve_hours = one_pm != two_pm && !one_pm?.contains("13");
        Ok(ClockFormat {
            pattern: pattern.to_owned(),
            period: period.unwrap_or(MINUTE),
            has_twelve_hours,
        })
    }

    pub fn pattern(&self) -> &str {
        &self.pattern
    }

    pub(super) fn face(&self, time: &ZonedDateTime, colon_blinks: bool) -> ClockFace {
        let text = strtime::format(&self.pattern, time).unwrap_or_else(|_| UNKNOWN_TIME.into());
        let blinks = colon_blinks && text.contains(':');
        ClockFace {
            colon_lit: !blinks || remainder(into_minute(time), SECOND) < HALF_SECOND,
            is_pm: self.has_twelve_hours && time.hour() >= 12,
            until_change: until_next(if blinks { HALF_SECOND } else { self.period }, time),
            text,
        }
    }
}

impl Night {
    /// Reads a time of day such as `22:30`, and returns its minutes since midnight.
    pub fn parse_time(text: &str) -> Result<i32, ValueError> {
        let numbers: Vec<Option<u8>> =
            text.trim().split(':').map(|part| part.parse().ok()).collect();
        match numbers[..] {
            [Some(24), Some(0)] => Ok(0),
            [Some(hour @ 0..24), Some(minute @ 0..60)]
            | [Some(hour @ 0..24), Some(minute @ 0..60), Some(0)] => {
                Ok(60 * i32::from(hour) + i32::from(minute))
            }
            _ => Err(invalid!(
                "{} is not a time of day; write it in 24 hours, like \"22:30\"",
                quote(text)
            )),
        }
    }

    /// Returns the maximum brightness at this time, and how long that result is valid.
    ///
    /// The result expires every minute, and not at the end of the span, so that daylight saving
    /// time needs no special case.
    pub(super) fn cap(self, time: &ZonedDateTime) -> (u8, Duration) {
        let minute = 60 * i32::from(time.hour()) + i32::from(time.minute());
        let since_from = |minute: i32| (minute - self.from).rem_euclid(24 * 60);
        let is_night = since_from(minute) < since_from(self.to);
        (if is_night { self.brightness } else { u8::MAX }, until_next(MINUTE, time))
    }
}

fn into_minute(time: &ZonedDateTime) -> Duration {
    Duration::new(time.second().unsigned_abs().into(), time.subsec_nanosecond().unsigned_abs())
}

/// The time until the next period starts. Periods are aligned to the wall clock's minute, so that
/// the minute changes on time.
fn until_next(period: Duration, time: &ZonedDateTime) -> Duration {
    period.saturating_sub(remainder(into_minute(time), period))
}
