//! The thread that runs a driver, so that a slow wire never holds up D-Bus.

use std::io;
use std::os::fd::OwnedFd;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::bits::SystemClock;
use super::driver::{Driver, DriverSettings, REFRESH, Report};
use super::{Frame, Port};
use crate::time::{self, Time};

/// Several times the longest piece of work: a whole frame and a key read at 1 kHz.
const GRACE: Duration = Duration::from_secs(2);

/// The machine stays awake until every panel has dropped its copy.
pub type SleepGuard = Option<Arc<OwnedFd>>;

pub struct WireThread {
    mailbox: Arc<Mailbox>,
    thread: JoinHandle<()>,
}

struct Mailbox {
    orders: Mutex<Orders>,
    changed: Condvar,
}

/// One slot, not a queue: frames that the wire has no time for are never sent.
struct Orders {
    frame: Frame,
    asleep: bool,
    fall_asleep: Option<SleepGuard>,
    stop: bool,
    unread: bool,
    /// Written by the thread: when it will next have finished some work.
    back_by: Time,
}

impl WireThread {
    pub fn spawn(
        settings: DriverSettings,
        port: Box<dyn Port>,
        frame: Frame,
        report: impl FnMut(Report) + Send + 'static,
    ) -> io::Result<WireThread> {
        let back_by = time::now() + GRACE;
        let orders =
            Orders { frame, asleep: false, fall_asleep: None, stop: false, unread: true, back_by };
        let mailbox = Arc::new(Mailbox { orders: Mutex::new(orders), changed: Condvar::new() });
        let builder = std::thread::Builder::new().name(format!("wire-{}", settings.panel));
        let driver = Driver::new(settings, port, SystemClock, Box::new(report));
        let shared = Arc::clone(&mailbox);
        Ok(WireThread { mailbox, thread: builder.spawn(move || run(driver, &shared))? })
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

    /// False while the thread is stuck, in a GPIO driver for one.
    pub fn is_serving(&self, now: Time) -> bool {
        now <= self.mailbox.lock().back_by
    }

    /// Finishes the transfer under way, writes `last`, and frees the lines.
    pub fn stop(self, last: Frame) {
        self.order(|orders| (orders.frame, orders.stop) = (last, true));
        // A panic there has been printed already.
        _ = self.thread.join();
    }

    fn order(&self, change: impl FnOnce(&mut Orders)) {
        let mut orders = self.mailbox.lock();
        change(&mut orders);
        orders.unread = true;
        drop(orders);
        self.mailbox.changed.notify_one();
    }
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, Orders> {
        self.orders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_until(&self, deadline: Time) -> MutexGuard<'_, Orders> {
        let mut orders = self.lock();
        let now = time::now();
        orders.back_by = deadline.max(now) + GRACE;
        let waited =
            self.changed
                .wait_timeout_while(orders, deadline.saturating_sub(now), |orders| !orders.unread);
        let (mut orders, _) = waited.unwrap_or_else(PoisonError::into_inner);
        orders.unread = false;
        orders
    }
}

fn run(mut driver: Driver<SystemClock>, mailbox: &Mailbox) {
    let mut deadline = Time::ZERO;
    loop {
        let mut orders = mailbox.wait_until(deadline);
        let (frame, asleep, stop) = (orders.frame, orders.asleep, orders.stop);
        let fall_asleep = orders.fall_asleep.take();
        drop(orders);
        if stop {
            return driver.leave(&frame);
        }
        if let Some(guard) = fall_asleep {
            driver.leave(&Frame::dark(frame.scan_mode));
            drop(guard);
        }
        deadline = if asleep { time::now() + REFRESH } else { driver.serve(&frame) };
    }
}
