//! `CLOCK_MONOTONIC`, which every part uses and key events are stamped with.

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

/// Without a deadline, sleeps for ever.
pub async fn sleep_until(deadline: Option<Time>) {
    match deadline {
        Some(deadline) => tokio::time::sleep(deadline.saturating_sub(now())).await,
        None => std::future::pending().await,
    }
}
