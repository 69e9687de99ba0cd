//! Lets threads wait, for a limited time, until others have finished something.

use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use super::lock;

/// A count of unfinished work. The latch is open while no [`LatchGuard`] on it exists.
#[derive(Clone, Default)]
pub struct Latch(Arc<(Mutex<usize>, Condvar)>);

pub struct LatchGuard(Latch);

impl Latch {
    pub fn hold(&self) -> LatchGuard {
        let (holds, _) = &*self.0;
        *lock(holds) += 1;
        LatchGuard(self.clone())
    }

    pub fn is_open(&self) -> bool {
        *lock(&self.0.0) == 0
    }

    /// Waits until the latch is open, or for `limit` at most, because a holder may be stuck in a
    /// kernel driver for good.
    pub fn wait_until_open(&self, limit: Duration) {
        let (holds, changed) = &*self.0;
        drop(changed.wait_timeout_while(lock(holds), limit, |holds| *holds > 0));
    }
}

impl Drop for LatchGuard {
    fn drop(&mut self) {
        let (holds, changed) = &*self.0.0;
        *lock(holds) -= 1;
        changed.notify_all();
    }
}
