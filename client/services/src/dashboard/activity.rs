//! Tells from a counter whether something is busy. The time is an argument.
//!
//! The daemon does the flickering, so the dashboard wakes only to read the counters and to report a change.

use std::time::Duration;

pub const POLL_INTERVAL: Duration = Duration::from_millis(1000);

#[derive(Clone, Default)]
pub struct Activity {
    count: Option<u64>,
    /// Activity counts for a whole blink, so that even one packet can be seen.
    busy_until: Duration,
}

impl Activity {
    pub fn is_busy(&mut self, count: Option<u64>, now: Duration) -> bool {
        match (std::mem::replace(&mut self.count, count), count) {
            (Some(old), Some(new)) if old != new => self.busy_until = now + POLL_INTERVAL,
            (_, None) => self.busy_until = now,
            _ => {}
        }
        now < self.busy_until
    }

    /// Whether there is a counter that needs polling.
    pub fn is_counting(&self) -> bool {
        self.count.is_some()
    }
}
