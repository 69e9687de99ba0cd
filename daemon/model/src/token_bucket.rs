//! A token bucket, which allows a burst of work and then a slow pace.

use core::time::Duration;

use crate::time::Time;

/// A store of tokens that starts full, and refills at a steady rate.
pub struct TokenBucket {
    capacity: u32,
    /// A token is added this often.
    refill_interval: Duration,
    full_at: Time,
}

impl TokenBucket {
    pub fn new(capacity: u32, refill_interval: Duration) -> TokenBucket {
        TokenBucket { capacity, refill_interval, full_at: Time::ZERO }
    }

    /// The time from which the bucket holds this many tokens, which may be in the past.
    pub fn ready_at(&self, tokens: u32) -> Time {
        self.full_at.saturating_sub(self.refill_interval * self.capacity.saturating_sub(tokens))
    }

    /// Takes the tokens if the bucket holds them, and returns whether it did.
    pub fn try_take(&mut self, tokens: u32, now: Time) -> bool {
        let has_enough = self.ready_at(tokens) <= now;
        if has_enough {
            self.full_at = self.full_at.max(now) + self.refill_interval * tokens;
        }
        has_enough
    }
}
