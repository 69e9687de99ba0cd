//! The thread that runs a driver, so that a slow or hung bus never holds up the main loop.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use frontpanel_model::frame::Frame;
use frontpanel_model::time::Time;

use super::driver::{Driver, DriverSettings, REFRESH, Report};
use super::link::{Link, SystemClock};
use crate::system::latch::{Hold, Latch};
use crate::system::sleep::SleepGuard;
use crate::system::{clock, lock};

/// A thread that takes longer than this for one iteration counts as stuck. A whole frame and a key
/// read at 1 kHz take a fraction of it.
const LONGEST_WORK: Duration = Duration::from_secs(2);

pub struct DriverThread {
    mailbox: Arc<Mailbox>,
}

/// What a new thread waits for before it moves a line.
pub struct Start {
    stopping: Latch,
    opening: Latch,
    own_opening: Hold,
}

struct Mailbox {
    orders: Mutex<Orders>,
    changed: Condvar,
}

/// The main loop's requests to the thread. Only the newest frame is kept, so a slow link skips frames.
struct Orders {
    frame: Frame,
    asleep: bool,
    fall_asleep: Option<SleepGuard>,
    /// Tells the thread to exit. It drops the guard once it has released its device.
    stop: Option<Hold>,
    unread: bool,
    /// The time by which the thread will next have finished an iteration, unless it is stuck.
    back_by: Time,
}

impl Start {
    /// `stopping` is held by the old threads, which may still have the lines. `opening` is shared
    /// by the new ones, because chips that share CLK must all be deselected before any is clocked.
    pub fn new(stopping: &Latch, opening: &Latch) -> Start {
        Start { stopping: stopping.clone(), opening: opening.clone(), own_opening: opening.hold() }
    }

    fn open(self, link: &mut dyn Link) {
        self.stopping.wait_until_open(LONGEST_WORK);
        link.open();
        drop(self.own_opening);
        self.opening.wait_until_open(LONGEST_WORK);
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
        let back_by = clock::now() + LONGEST_WORK;
        let orders =
            Orders { frame, asleep: false, fall_asleep: None, stop: None, unread: true, back_by };
        let mailbox = Arc::new(Mailbox { orders: Mutex::new(orders), changed: Condvar::new() });
        let shared = Arc::clone(&mailbox);
        std::thread::Builder::new().name(format!("panel-{}", settings.panel)).spawn(move || {
            start.open(link.as_mut());
            let stopping = run(Driver::new(settings, link, SystemClock, Box::new(report)), &shared);
            drop(stopping);
        })?;
        Ok(DriverThread { mailbox })
    }

    pub fn show(&self, frame: Frame) {
        self.order(|orders| orders.frame = frame);
    }

    pub fn sleep(&self, guard: SleepGuard) {
        self.order(|orders| (orders.asleep, orders.fall_asleep) = (true, Some(guard)));
    }

    pub fn wake(&self) {
        self.order(|orders| orders.asleep = false);
    }

    /// Whether the thread is stuck, for instance in a GPIO driver.
    pub fn is_stuck(&self, now: Time) -> bool {
        now > lock(&self.mailbox.orders).back_by
    }

    /// Tells the thread to exit, without waiting. The thread holds `stopping` until it has finished
    /// the current transfer, written `last`, and released its device.
    pub fn stop(self, last: Frame, stopping: &Latch) {
        self.order(|orders| (orders.frame, orders.stop) = (last, Some(stopping.hold())));
    }

    fn order(&self, change: impl FnOnce(&mut Orders)) {
        let mut orders = lock(&self.mailbox.orders);
        change(&mut orders);
        orders.unread = true;
        drop(orders);
        self.mailbox.changed.notify_one();
    }
}

impl Mailbox {
    fn wait_until(&self, deadline: Time) -> MutexGuard<'_, Orders> {
        let mut orders = lock(&self.orders);
        let now = clock::now();
        orders.back_by = deadline.max(now) + LONGEST_WORK;
        let waited =
            self.changed
                .wait_timeout_while(orders, deadline.saturating_sub(now), |orders| !orders.unread);
        let (mut orders, _) = waited.unwrap_or_else(PoisonError::into_inner);
        orders.unread = false;
        orders
    }
}

fn run(mut driver: Driver<SystemClock>, mailbox: &Mailbox) -> Hold {
    let mut deadline = Time::ZERO;
    loop {
        let mut orders = mailbox.wait_until(deadline);
        let (frame, asleep) = (orders.frame, orders.asleep);
        let (stop, fall_asleep) = (orders.stop.take(), orders.fall_asleep.take());
        drop(orders);
        if let Some(stopping) = stop {
            driver.leave(&frame);
            return stopping;
        }
        if let Some(guard) = fall_asleep {
            driver.leave(&Frame::dark(frame.scan_mode));
            drop(guard);
        }
        deadline = if asleep { clock::now() + REFRESH } else { driver.serve(&frame) };
    }
}
