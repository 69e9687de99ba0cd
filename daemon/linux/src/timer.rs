//! Timers on timerfd.

use std::io;
use std::time::{Duration, UNIX_EPOCH};

use frontpanel_model::time::Time;
use rustix::io::Errno;
use rustix::time::{
    ClockId, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec, clock_gettime,
    timerfd_create, timerfd_settime,
};

use crate::events::EventSource;

/// The time on `CLOCK_MONOTONIC`.
pub fn now() -> Time {
    Time::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default()
}

/// The time on `CLOCK_BOOTTIME`, which goes on during a suspend.
pub fn since_boot() -> Duration {
    Duration::try_from(clock_gettime(ClockId::Boottime)).unwrap_or_default()
}

/// Wakes the loop at a deadline. tokio's own timer would wake it early too, to sort its deadlines.
pub struct Alarm {
    timer: EventSource,
    set_for: Option<Time>,
}

impl Alarm {
    pub fn new() -> io::Result<Alarm> {
        Ok(Alarm { timer: new_timer(TimerfdClockId::Monotonic)?, set_for: None })
    }

    /// Waits until the deadline, or for ever without one. May return early. Cancel safe.
    pub async fn wait_until(&mut self, deadline: Option<Time>) -> io::Result<()> {
        if self.set_for != deadline {
            // A time of zero stops the timer.
            let time = deadline.map_or(Time::ZERO, |time| time.max(Time::from_nanos(1)));
            set_timer(&self.timer, TimerfdTimerFlags::ABSTIME, time)?;
            self.set_for = deadline;
        }
        self.timer.next().await?;
        self.set_for = None;
        Ok(())
    }
}

/// Calls `report` whenever the wall clock is stepped. The kernel counts a resume as a step.
pub async fn watch_steps(report: impl Fn()) -> io::Result<()> {
    let timer = new_timer(TimerfdClockId::Realtime)?;
    let flags = TimerfdTimerFlags::ABSTIME | TimerfdTimerFlags::CANCEL_ON_SET;
    loop {
        // The expiry time does not matter, but a 32-bit program on a kernel before 5.1 cannot set
        // one past 2038.
        let in_a_day = UNIX_EPOCH.elapsed().unwrap_or_default() + Duration::from_secs(86_400);
        match set_timer(&timer, flags, in_a_day) {
            // After a step, `timerfd_settime` arms the timer and still returns ECANCELED.
            Err(error) if Errno::from_io_error(&error) == Some(Errno::CANCELED) => {}
            outcome => outcome?,
        }
        report();
        timer.next().await?;
    }
}

fn new_timer(clock: TimerfdClockId) -> io::Result<EventSource> {
    EventSource::new(timerfd_create(clock, TimerfdFlags::NONBLOCK | TimerfdFlags::CLOEXEC)?)
}

fn set_timer(timer: &EventSource, flags: TimerfdTimerFlags, time: Duration) -> io::Result<()> {
    let it_value = Timespec::try_from(time).map_err(io::Error::other)?;
    timerfd_settime(
        timer.descriptor(),
        flags,
        &Itimerspec { it_interval: Timespec::default(), it_value },
    )?;
    Ok(())
}
