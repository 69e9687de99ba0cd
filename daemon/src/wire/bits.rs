//! Clocking bytes in and out within the datasheets' times.
//!
//! An edge happens somewhere inside the call that makes it, so every wait runs from the return of
//! one call to the start of the next. That holds however fast or slow the GPIO is.

use std::io;
use std::time::Duration;

use frontpanel_common::chip::Chip;

use super::Pins;
use crate::time;

/// Shorter waits spin: a sleep would overshoot them many times over.
const LONGEST_SPIN_NS: u64 = 40_000;

/// Least times in ns. But for the pulse, each is the longest that any supported chip asks for.
#[derive(Clone, Copy)]
pub struct Timing {
    /// CLK high or low. It also covers the data hold time.
    pulse: u64,
    /// From one CLK edge to the next of its kind.
    period: u64,
    data_setup: u64,
    /// STB high, and the last CLK rise to STB's rise.
    strobe: u64,
    /// The read command's last CLK rise to the next fall.
    read_wait: u64,
    /// CLK's fall to a valid bit: 300 ns of output delay, 1.4 µs for 10 kΩ to charge 100 pF, and
    /// a margin for their tolerances.
    data_valid: u64,
}

pub trait Clock {
    fn now_ns(&self) -> u64;
    fn wait_until(&self, deadline_ns: u64);
}

pub struct SystemClock;

/// One transfer, from STB's fall to its rise.
pub struct Selection<'a, C> {
    pins: &'a mut dyn Pins,
    clock: &'a C,
    timing: Timing,
    data: Option<bool>,
    rose_at: u64,
    fell_at: u64,
}

impl Timing {
    pub fn at(clock_khz: u32, chip: &Chip) -> Timing {
        let stretch = |ns: u64| (ns * 1000).div_ceil(clock_khz.into());
        Timing {
            pulse: stretch(chip.clock_pulse_ns),
            period: stretch(1000),
            data_setup: stretch(100),
            strobe: stretch(1000),
            read_wait: stretch(2000),
            data_valid: stretch(2000),
        }
    }
}

impl<'a, C: Clock> Selection<'a, C> {
    pub fn begin(pins: &'a mut dyn Pins, clock: &'a C, timing: Timing) -> io::Result<Self> {
        // Counted from now, as the last transfer on these lines may have been another panel's.
        clock.wait_until(clock.now_ns() + timing.strobe);
        pins.set_strobe(false)?;
        Ok(Selection { pins, clock, timing, data: None, rose_at: clock.now_ns(), fell_at: 0 })
    }

    /// Least significant bit first.
    pub fn write(&mut self, byte: u8) -> io::Result<()> {
        for bit in (0..8).map(|index| byte & 1 << index != 0) {
            let mut ready_at = self.fall()? + self.timing.pulse;
            if self.data.replace(bit) != Some(bit) {
                self.pins.drive_data(bit)?;
                ready_at = ready_at.max(self.clock.now_ns() + self.timing.data_setup);
            }
            self.rise(ready_at)?;
        }
        Ok(())
    }

    /// Clocks out whole bytes after a read command, and looks only at the bits in `wanted`.
    pub fn read(&mut self, bytes: u32, wanted: u64) -> io::Result<u64> {
        self.clock.wait_until(self.rose_at + self.timing.pulse);
        self.pins.release_data()?;
        self.clock.wait_until(self.rose_at + self.timing.read_wait);
        let mut bits: u64 = 0;
        for mask in (0..8 * bytes).map(|index| 1 << index) {
            let fell_at = self.fall()?;
            self.rise(fell_at + self.timing.pulse)?;
            if wanted & mask != 0 {
                self.clock.wait_until(fell_at + self.timing.data_valid);
                bits |= mask * u64::from(self.pins.sample()?);
            }
        }
        Ok(bits)
    }

    pub fn end(self) -> io::Result<()> {
        self.clock.wait_until(self.rose_at + self.timing.strobe);
        self.pins.set_strobe(true)
    }

    fn fall(&mut self) -> io::Result<u64> {
        let high_until = self.rose_at + self.timing.pulse;
        self.clock.wait_until(high_until.max(self.fell_at + self.timing.period));
        self.pins.set_clock(false)?;
        self.fell_at = self.clock.now_ns();
        Ok(self.fell_at)
    }

    fn rise(&mut self, not_before: u64) -> io::Result<()> {
        self.clock.wait_until(not_before.max(self.rose_at + self.timing.period));
        self.pins.set_clock(true)?;
        self.rose_at = self.clock.now_ns();
        Ok(())
    }
}

impl Clock for SystemClock {
    fn now_ns(&self) -> u64 {
        time::now_ns()
    }

    fn wait_until(&self, deadline_ns: u64) {
        loop {
            match deadline_ns.saturating_sub(time::now_ns()) {
                0 => return,
                1..LONGEST_SPIN_NS => {}
                left => std::thread::sleep(Duration::from_nanos(left)),
            }
        }
    }
}
