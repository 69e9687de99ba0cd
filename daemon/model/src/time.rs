//! Moments and deadlines.

use core::time::Duration;

/// A moment on a clock that never jumps. The daemon uses `CLOCK_MONOTONIC`.
pub type Time = Duration;

pub const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// The first of these deadlines, if any is set.
pub fn earliest(deadlines: impl IntoIterator<Item = Option<Time>>) -> Option<Time> {
    deadlines.into_iter().flatten().min()
}

/// What is left of `time` after all whole periods.
pub fn remainder(time: Duration, period: Duration) -> Duration {
    u64::try_from(time.as_nanos() % period.as_nanos()).map_or(time, Duration::from_nanos)
}
