//! Rate limiting for log lines that a fault can repeat, since small boxes log to flash or to RAM.

use alloc::collections::BTreeMap;
use core::time::Duration;

use crate::prelude::*;
use crate::time::Time;
use crate::token_bucket::TokenBucket;

/// The limiter tracks this many distinct lines, which bounds its memory.
const MAX_REMEMBERED: usize = 256;

/// Lets each distinct line through a few times in a row, and then now and then with a count.
pub struct LogLimiter {
    burst: u32,
    interval: Duration,
    /// Each line's allowance, and how often it has been held back since it was last logged.
    lines: BTreeMap<String, (TokenBucket, u64)>,
}

impl LogLimiter {
    /// A line is logged `burst` times in a row, and then once in each `interval`.
    pub const fn new(burst: u32, interval: Duration) -> LogLimiter {
        LogLimiter { burst, interval, lines: BTreeMap::new() }
    }

    /// What to log for this occurrence of the line, if anything.
    pub fn admit(&mut self, line: &str, now: Time) -> Option<String> {
        if self.lines.len() >= MAX_REMEMBERED && !self.lines.contains_key(line) {
            self.lines.pop_first();
        }
        let fresh = || (TokenBucket::new(self.burst, self.interval), 0);
        let (allowance, held_back) = self.lines.entry(line.to_owned()).or_insert_with(fresh);
        if !allowance.try_take(1, now) {
            *held_back += 1;
            return None;
        }
        Some(match core::mem::take(held_back) {
            0 => line.to_owned(),
            count => format!("{line} ({} times since this was last logged)", count + 1),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_logged_at_first_and_then_now_and_then_with_its_count() {
        let mut limiter = LogLimiter::new(2, Duration::from_secs(1200));
        let logged: Vec<(u64, String)> = (0..3600)
            .filter_map(|second| Some((second, limiter.admit("a", Time::from_secs(second))?)))
            .collect();
        let counted = |count: u32| format!("a ({count} times since this was last logged)");
        assert_eq!(
            logged,
            [(0, "a".into()), (1, "a".into()), (1200, counted(1199)), (2400, counted(1200))]
        );
        assert_eq!(limiter.admit("b", Time::from_secs(3599)).as_deref(), Some("b"));
    }

    #[test]
    fn distinct_lines_take_bounded_memory() {
        let mut limiter = LogLimiter::new(1, Duration::from_secs(60));
        (0..1000).for_each(|number| _ = limiter.admit(&number.to_string(), Time::ZERO));
        assert_eq!(limiter.lines.len(), MAX_REMEMBERED);
    }
}
