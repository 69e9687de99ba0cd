//! Rate-limited logging of faults, for programs that run for long. No fault gets 30 lines in an hour.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use frontpanel_linux::timer;
use frontpanel_model::log_limiter::LogLimiter;
use frontpanel_model::names::escape;
use frontpanel_model::time::Time;
use frontpanel_model::token_bucket::TokenBucket;

use crate::stdio::warn;

const INTERVAL: Duration = Duration::from_secs(10 * 60);
/// One kind of fault may have this many different lines in a row, such as one for each page.
const MAX_BURST: u32 = 15;

/// Each call site is limited separately, so that a flood of one kind of fault hides no other.
static KINDS: Mutex<BTreeMap<&Location<'_>, FaultKind>> = Mutex::new(BTreeMap::new());

struct FaultKind {
    repeats: LogLimiter,
    /// Limits a fault whose text differs each time.
    allowance: TokenBucket,
    left_out: u64,
}

/// Logs a fault the first time, and then now and then with a count. The line is escaped.
#[track_caller]
pub fn log_fault(line: &str) {
    try_log_fault(line);
}

/// Like [`log_fault`], but returns whether the line was logged. The recovery is worth logging only if it was.
#[track_caller]
pub fn try_log_fault(line: &str) -> bool {
    let admitted = kinds().entry(Location::caller()).or_default().admit(line, timer::now());
    admitted.inspect(|line| warn(&escape(line))).is_some()
}

/// Resets the limits, because whoever has just changed the settings wants to see what still fails.
pub fn forget_faults() {
    kinds().clear();
}

fn kinds() -> MutexGuard<'static, BTreeMap<&'static Location<'static>, FaultKind>> {
    KINDS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Default for FaultKind {
    fn default() -> FaultKind {
        let allowance = TokenBucket::new(MAX_BURST, INTERVAL);
        FaultKind { repeats: LogLimiter::new(1, INTERVAL), allowance, left_out: 0 }
    }
}

impl FaultKind {
    fn admit(&mut self, line: &str, now: Time) -> Option<String> {
        let line = self.repeats.admit(line, now)?;
        if !self.allowance.try_take(1, now) {
            self.left_out += 1;
            return None;
        }
        Some(match std::mem::take(&mut self.left_out) {
            0 => line,
            count => format!("{line} ({count} similar lines were left out)"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_gets_under_30_lines_an_hour_whether_or_not_its_words_vary() {
        for (variants, count) in [(1, "6000 times"), (7, "times"), (36_000, "5999 similar")] {
            let mut kind = FaultKind::default();
            let fail = |tenth: u64| {
                kind.admit(&format!("fault {}", tenth % variants), Time::from_millis(100 * tenth))
            };
            let lines: Vec<String> = (0..36_000).filter_map(fail).collect();
            assert!(lines[0] == "fault 0" && lines.len() < 30, "{lines:?}");
            assert!(lines[lines.len() - 1].contains(count), "{lines:?}");
        }
    }
}
