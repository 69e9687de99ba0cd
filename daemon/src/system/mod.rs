//! The operating system's side: clocks, the log, sleep, signals and systemd.

pub mod clock;
pub mod latch;
pub mod log;
pub mod signals;
pub mod sleep;
pub mod systemd;
pub mod take_over;
pub mod wall_clock;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The bus and logind get this long to answer a call.
pub const CALL_TIMEOUT: Duration = Duration::from_secs(10);

/// Locks a mutex and ignores poisoning, since a panic on any thread ends the daemon anyway.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
