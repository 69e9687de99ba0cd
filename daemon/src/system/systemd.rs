//! Telling systemd of readiness and health. Without systemd, all of it does nothing.

use std::time::Duration;

use frontpanel_model::time::Time;
use sd_notify::NotifyState;
use tracing::debug;

pub struct Watchdog {
    interval: Option<Duration>,
    due: Time,
}

impl Watchdog {
    pub fn from_environment() -> Watchdog {
        // The watchdog is fed three times per timeout, so that one missed feed does no harm.
        let interval = sd_notify::watchdog_enabled().map(|limit| limit / 3);
        Watchdog { interval, due: Time::ZERO }
    }

    pub fn due(&self) -> Option<Time> {
        self.interval.map(|_| self.due)
    }

    pub fn feed_if_due(&mut self, now: Time, healthy: impl FnOnce() -> bool) {
        if let Some(interval) = self.interval
            && now >= self.due
        {
            self.due = now + interval;
            if healthy() {
                notify(&[NotifyState::Watchdog]);
            }
        }
    }
}

pub fn ready(status: &str) {
    notify(&[NotifyState::Ready, NotifyState::Status(status)]);
}

/// Keeps systemd from giving up on the start for this much longer.
pub fn still_starting(status: &str, time: Duration) {
    let microseconds = time.as_micros().try_into().unwrap_or(u32::MAX);
    notify(&[NotifyState::Status(status), NotifyState::ExtendTimeoutUsec(microseconds)]);
}

pub fn reloading() {
    if let Ok(now) = NotifyState::monotonic_usec_now() {
        notify(&[NotifyState::Reloading, now]);
    }
}

/// Puts the reason for a failure into the unit's status, which anyone may read, unlike the journal.
/// The errno tells clients that this status is a failure.
pub fn failed(reason: &str) {
    let errno = NotifyState::Errno(rustix::io::Errno::CANCELED.raw_os_error().cast_unsigned());
    notify(&[NotifyState::Status(reason.lines().next().unwrap_or_default()), errno]);
}

pub fn stopping() {
    notify(&[NotifyState::Stopping]);
}

fn notify(states: &[NotifyState<'_>]) {
    if let Err(error) = sd_notify::notify(states) {
        debug!("notifying systemd failed: {error}");
    }
}
