//! The clock. Every part counts time on `CLOCK_MONOTONIC`, and so do key events.

use std::time::Duration;

use frontpanel_model::time::Time;
use rustix::time::{ClockId, clock_gettime};

pub fn now() -> Time {
    Duration::from_nanos(now_ns())
}

#[inline]
pub fn now_ns() -> u64 {
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec.cast_unsigned() * 1_000_000_000 + time.tv_nsec.cast_unsigned()
}
