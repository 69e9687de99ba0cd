//! The thread that runs a driver, so that a slow or hung bus never holds up the main loop.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use frontpanel_model::frame::Frame;
use frontpanel_model::time::Time;

use super::driver::{Driver, DriverSettings, REFRESH_INTERVAL, Report};
use super::link::{Link, SystemClock};
use crate::system::latch::{Latch, LatchGuard};
use crate::system::sleep::SleepGuard;
use crate::system::{clock, lock};

/// A thread that takes longer than this for one iteration counts as stuck. A whole frame and a key
/// read at 1 kHz take a fraction of it.
const STUCK_THREAD_TIMEOUT: Duration = Duration::from_secs(2);

pub struct DriverThread {
    mailbox: Arc<Mailbox>,
}

/// What a new thread waits for before it moves a line.
pub struct Start {
    stopping: Latch,
    opening: Latch,
    own_opening: LatchGuard,
}

struct Mailbox {
    requests: Mutex<Requests>,
    changed: Condvar,
}

/// The main loop's requests to the thread. Only the newest frame is kept, so a slow link skips frames.
struct Requests {
    frame: Frame,
    asleep: bool,
    fall_asleep: Option<SleepGuard>,
    /// Tells the thread to exit. It drops the guard once it has released its device.
    stop: Option<LatchGuard>,
    unread: bool,
    /// The time by which the thread will next have finished an iteration, unless it is stuck.
    stuck_at: Time,
}

impl Start {
    /// `stopping` is held by the old threads, which may still have the lines. `opening` is shared
    /// by the new ones, because chips that share CLK must all be deselected before any is clocked.
    pub fn new(stopping: &Latch, opening: &Latch) -> Start {
        Start { stopping: stopping.clone(), opening: opening.clone(), own_opening: opening.hold() }
    }

    fn open(self, link: &mut dyn Link) {
        self.stopping.wait_until_open(STUCK_THREAD_TIMEOUT);
        link.open();
        drop(self.own_opening);
        self.opening.wait_until_open(STUCK_THREAD_TIMEOUT);
    }
}

impl DriverThread {
    pub fn spawn(
        settings: DriverSettings,
        mut link: Box<dyn Link>,
        start: Start,
        frame: Frame,
        report: impl FnMut(Report) + Send + 'static,
    ) -> io::Result<DriverThread> {
        let stuck_at = clock::now() + STUCK_THREAD_TIMEOUT;
        let requests = Requests {
            frame,
            asleep: false,
            fall_asleep: None,
            stop: None,
            unread: true,
            stuck_at,
        };
        let mailbox = Arc::new(Mailbox { requests: Mutex::new(requests), changed: Condvar::new() });
        let shared = Arc::clone(&mailbox);
        std::thread::Builder::new().name(format!("panel-{}", settings.panel)).spawn(move || {
            start.open(link.as_mut());
            let stopping = run(Driver::new(settings, link, SystemClock, Box::new(report)), &shared);
            drop(stopping);
        })?;
        Ok(DriverThread { mailbox })
    }

    pub fn show(&self, frame: Frame) {
        self.request(|requests| requests.frame = frame);
    }

    pub fn sleep(&self, guard: SleepGuard) {
        self.request(|requests| (requests.asleep, requests.fall_asleep) = (true, Some(guard)));
    }

    pub fn wake(&self) {
        self.request(|requests| requests.asleep = false);
    }

    /// Whether the thread is stuck, for instance in a GPIO driver.
    pub fn is_stuck(&self, now: Time) -> bool {
        now > lock(&self.mailbox.requests).stuck_at
    }

    /// Tells the thread to exit, without waiting. The thread holds `stopping` until it has finished
    /// the current transfer, written `last`, and released its device.
    pub fn stop(self, last: Frame, stopping: &Latch) {
        self.request(|requests| (requests.frame, requests.stop) = (last, Some(stopping.hold())));
    }

    fn request(&self, change: impl FnOnce(&mut Requests)) {
        let mut requests = lock(&self.mailbox.requests);
        change(&mut requests);
        requests.unread = true;
        drop(requests);
        self.mailbox.changed.notify_one();
    }
}

impl Mailbox {
    fn wait_until(&self, deadline: Time) -> MutexGuard<'_, Requests> {
        let mut requests = lock(&self.requests);
        let now = clock::now();
        requests.stuck_at = deadline.max(now) + STUCK_THREAD_TIMEOUT;
        let waited =
            self.changed.wait_timeout_while(requests, deadline.saturating_sub(now), |requests| {
                !requests.unread
            });
        let (mut requests, _) = waited.unwrap_or_else(PoisonError::into_inner);
        requests.unread = false;
        requests
    }
}

fn run(mut driver: Driver<SystemClock>, mailbox: &Mailbox) -> LatchGuard {
    let mut deadline = Time::ZERO;
    loop {
        let mut requests = mailbox.wait_until(deadline);
        let (frame, asleep) = (requests.frame, requests.asleep);
        let (stop, fall_asleep) = (requests.stop.take(), requests.fall_asleep.take());
        drop(requests);
        if let Some(stopping) = stop {
            driver.leave(&frame);
            return stopping;
        }
        if let Some(guard) = fall_asleep {
            driver.leave(&Frame::dark(frame.scan_mode));
            drop(guard);
        }
        deadline = if asleep { clock::now() + REFRESH_INTERVAL } else { driver.serve(&frame) };
    }
}
