//! A token bucket, which allows a burst of writes and then a slow pace.

use std::time::Duration;

use frontpanel_model::time::Time;

const CAPACITY: u32 = 20;

pub struct TokenBucket {
    /// A token is added this often.
    refill_interval: Duration,
    full_at: Time,
}

impl TokenBucket {
    pub fn new(refill_interval: Duration) -> TokenBucket {
        TokenBucket { refill_interval, full_at: Time::ZERO }
    }

    /// It is in the past while the bucket holds a token.
    pub fn next_token_at(&self) -> Time {
        self.full_at.saturating_sub(self.refill_interval * (CAPACITY - 1))
    }

    pub fn take(&mut self, now: Time) {
        self.full_at = self.full_at.max(now) + self.refill_interval;
    }
}
