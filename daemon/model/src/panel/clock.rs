//! Clock mode's text and its blinking colon.

use core::time::Duration;

use jiff::fmt::strtime;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use crate::error::ValueError;
use crate::invalid;
use crate::limits::check_text;
use crate::names::quote;
use crate::prelude::*;

const HALF_SECOND_NS: u32 = 500_000_000;

/// Asked only while a clock is visible, since the answer involves the file system.
pub trait WallClock {
    fn local_time(&mut self) -> ZonedDateTime;
}

pub struct ClockFace {
    pub text: String,
    pub colon_lit: bool,
    /// Ticks fall on the wall clock's half seconds, so the minute turns on time and a stepped
    /// clock is noticed at the next one.
    pub until_tick: Duration,
}

impl ClockFace {
    pub fn new(format: &str, time: &ZonedDateTime) -> ClockFace {
        let nanosecond = time.subsec_nanosecond().unsigned_abs();
        ClockFace {
            text: strtime::format(format, time).unwrap_or_else(|_| "--:--".into()),
            colon_lit: nanosecond < HALF_SECOND_NS,
            until_tick: Duration::new(0, HALF_SECOND_NS - nanosecond % HALF_SECOND_NS),
        }
    }
}

pub fn check_clock_format(format: &str) -> Result<(), ValueError> {
    check_text(format)?;
    let sample = Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC);
    strtime::format(format, &sample).map(drop).map_err(|error| {
        invalid!("clock_format {} is not strftime, like \"%H:%M\": {error}", quote(format))
    })
}
