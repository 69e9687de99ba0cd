//! Makes edges no sooner than a datasheet allows.
//!
//! An edge happens somewhere inside the call that makes it, so every wait runs from the return of
//! one call to the start of the next. That holds however fast or slow the GPIO is.

use std::io;
use std::time::Duration;

use frontpanel_files::config::Role;

use super::pins::Pins;
use crate::system::clock;

/// Shorter waits spin, because a sleep would overshoot them many times over.
const MAX_SPIN_NS: u64 = 40_000;

/// After a pause this long, the bus to the GPIO controller may have entered a sleep state. Writes
/// then queue while it wakes and arrive too close together, as over PCIe on a Raspberry Pi 5.
const BUS_MAY_SLEEP_NS: u64 = 4000;

pub trait Clock: Clone + Send {
    fn now_ns(&self) -> u64;
    /// Waits until the deadline, and returns the time at which the wait ended.
    fn wait_until(&self, deadline_ns: u64) -> u64;
}

#[derive(Clone, Copy)]
pub struct SystemClock;

/// Drives and samples pins, each no earlier than a given time. All times are in ns.
pub struct Pacer<'a, C> {
    pins: &'a mut dyn Pins,
    clock: &'a C,
    /// When the last call on the pins returned, or `None` before the first.
    last_call: Option<u64>,
}

/// Scales a minimum time by the factor by which `clock_khz` is below 1000.
pub fn stretch(ns: u64, clock_khz: u32) -> u64 {
    (ns * 1000).div_ceil(clock_khz.into())
}

impl<'a, C: Clock> Pacer<'a, C> {
    pub fn new(pins: &'a mut dyn Pins, clock: &'a C) -> Self {
        Pacer { pins, clock, last_call: None }
    }

    pub fn now(&self) -> u64 {
        self.clock.now_ns()
    }

    /// Waits for `ns`, and returns the time at which the wait ended, which after a sleep may be much later.
    pub fn pause(&self, ns: u64) -> u64 {
        self.clock.wait_until(self.now() + ns)
    }

    /// Drives a pin no earlier than `not_before`, and returns a time by which the edge has surely happened.
    #[inline]
    pub fn drive(&mut self, pin: Role, high: bool, not_before: u64) -> io::Result<u64> {
        let after_pause = self.wait_until(not_before);
        self.pins.drive(pin, high)?;
        self.finish_write(pin, after_pause)
    }

    /// Releases DIO no earlier than `not_before`, and returns a time by which that has surely happened.
    pub fn release_data(&mut self, not_before: u64) -> io::Result<u64> {
        let after_pause = self.wait_until(not_before);
        self.pins.release_data()?;
        self.finish_write(Role::Dio, after_pause)
    }

    pub fn sample(&mut self, pin: Role, not_before: u64) -> io::Result<bool> {
        self.wait_until(not_before);
        let level = self.pins.sample(pin)?;
        self.last_call = Some(self.now());
        Ok(level)
    }

    /// Waits until the deadline, and returns whether the pins have been idle for so long that their
    /// bus may be asleep.
    #[inline]
    fn wait_until(&self, deadline: u64) -> bool {
        match self.last_call {
            Some(last_call) if deadline <= last_call => false,
            Some(last_call) => self.clock.wait_until(deadline) - last_call > BUS_MAY_SLEEP_NS,
            None => {
                self.clock.wait_until(deadline);
                true
            }
        }
    }

    #[inline]
    fn finish_write(&mut self, pin: Role, after_pause: bool) -> io::Result<u64> {
        if after_pause {
            // Reading flushes a posted write: when the read returns, the edge has happened.
            self.pins.sample(pin)?;
        }
        let now = self.now();
        self.last_call = Some(now);
        Ok(now)
    }
}

impl Clock for SystemClock {
    #[inline]
    fn now_ns(&self) -> u64 {
        clock::now_ns()
    }

    #[inline]
    fn wait_until(&self, deadline_ns: u64) -> u64 {
        loop {
            let now = clock::now_ns();
            match deadline_ns.saturating_sub(now) {
                0 => return now,
                1..MAX_SPIN_NS => {}
                left => std::thread::sleep(Duration::from_nanos(left)),
            }
        }
    }
}
