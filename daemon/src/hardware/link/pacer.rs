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
const LONGEST_SPIN_NS: u64 = 40_000;

/// After a pause this long, the bus to the GPIO controller may have gone to sleep. Writes then
/// queue while it wakes and arrive in a bunch, as they do over PCIe on a Raspberry Pi 5.
const BUS_MAY_SLEEP_NS: u64 = 4000;

pub trait Clock: Clone + Send {
    fn now_ns(&self) -> u64;
    /// Returns the time at which it stopped waiting.
    fn wait_until(&self, deadline_ns: u64) -> u64;
}

#[derive(Clone, Copy)]
pub struct SystemClock;

/// All times are in ns.
pub struct Pacer<'a, C> {
    pins: &'a mut dyn Pins,
    clock: &'a C,
    /// When the last call on the pins returned. It is `None` before the first.
    last_call: Option<u64>,
}

/// Lengthens a least time by as much as `clock_khz` is below 1000.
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

    /// Returns the time at which it stopped waiting, which after a sleep may be much later.
    pub fn pause(&self, ns: u64) -> u64 {
        self.clock.wait_until(self.now() + ns)
    }

    /// Returns a time by which the pin is surely being driven.
    #[inline]
    pub fn drive(&mut self, pin: Role, high: bool, not_before: u64) -> io::Result<u64> {
        let after_pause = self.wait_until(not_before);
        self.pins.drive(pin, high)?;
        self.finish_write(pin, after_pause)
    }

    /// Returns a time by which DIO is surely released.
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

    /// Returns whether the pins have been left alone for long enough that their bus may sleep.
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
            // A read cannot overtake a write, so when it returns the edge has happened.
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
                1..LONGEST_SPIN_NS => {}
                left => std::thread::sleep(Duration::from_nanos(left)),
            }
        }
    }
}
