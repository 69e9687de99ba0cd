//! The edges of a two-wire transfer, and their timing.
//!
//! Both lines are driven both ways, which is many times faster than a pull-up. DIO is released
//! whenever the chip may pull it low.

use std::io;

use frontpanel_files::config::Role;
use frontpanel_model::chip::{Acknowledge, TwoWire};

use crate::hardware::link::pacer::{Clock, Pacer, stretch};

const DATA_SETUP_NS: u64 = 100;
/// The rise time of 10 kΩ with 10 nF, which is assumed until the rise has been measured, or if it cannot be.
pub const SLOW_RISE_NS: u64 = 120_000;
/// A line that is still low after this long has no pull-up, or is being held low.
pub const MAX_RISE_NS: u64 = 1_000_000;
/// A measured rise includes the calls that released and read the line, which take about this long.
const IOCTL_OVERHEAD_NS: u64 = 4000;

/// Minimum times in ns. The chip's own are scaled by `clock_khz`.
#[derive(Clone, Copy)]
pub struct Timing {
    pub chip: TwoWire,
    data_setup: u64,
    /// How long an edge takes when an output drives it.
    pub driven_edge: u64,
    /// How long a rising edge takes when only the pull-up makes it.
    released_edge: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Data {
    Low,
    High,
    Released,
}

/// CLK and DIO during a transfer. CLK is high between method calls.
pub struct Wires<'a, C> {
    pins: Pacer<'a, C>,
    pub timing: Timing,
    data: Data,
    /// When CLK was last told to rise.
    rose_at: u64,
    /// The earliest time at which CLK may fall.
    may_fall_at: u64,
    /// The chip may start or stop driving DIO when CLK next falls.
    chip_moves_data: bool,
}

impl Timing {
    pub fn new(chip: TwoWire, clock_khz: u32, rise_ns: Option<u64>) -> Timing {
        let stretched = |ns: u64| stretch(ns, clock_khz);
        let rise = rise_ns.unwrap_or(stretched(SLOW_RISE_NS).min(MAX_RISE_NS));
        Timing {
            chip: TwoWire {
                clock_high_ns: stretched(chip.clock_high_ns),
                clock_low_ns: stretched(chip.clock_low_ns),
                period_ns: stretched(chip.period_ns),
                read_period_ns: stretched(chip.read_period_ns),
                start_stop_ns: stretched(chip.start_stop_ns),
                bus_free_ns: stretched(chip.bus_free_ns),
                output_delay_ns: stretched(chip.output_delay_ns),
                ..chip
            },
            data_setup: stretched(DATA_SETUP_NS),
            // An output is at least 30 times as strong as a 10 kΩ pull-up, so dividing by 16 leaves a margin.
            driven_edge: (rise - IOCTL_OVERHEAD_NS.min(rise / 2)) / 16,
            // The SoC reads a high at about half the supply, but the chip only at 0.7 of it, so the
            // measured rise is doubled.
            released_edge: 2 * rise,
        }
    }
}

impl<'a, C: Clock> Wires<'a, C> {
    pub fn idle(pins: Pacer<'a, C>, timing: Timing) -> Self {
        Wires { pins, timing, data: Data::High, rose_at: 0, may_fall_at: 0, chip_moves_data: false }
    }

    /// Measures how long DIO takes to rise, or returns `None` if it does not within `limit`. CLK is
    /// left low, so that moving DIO makes no START or STOP.
    pub fn measure_rise(&mut self, expected: Option<u64>, limit: u64) -> io::Result<Option<u64>> {
        self.may_fall_at =
            self.pins.release_data(0)? + self.timing.driven_edge + self.timing.chip.clock_high_ns;
        (self.data, self.chip_moves_data) = (Data::Released, true);
        let mut low_at = self.fall()?;
        // Bus recovery: a chip that was left in mid-transfer may hold DIO low, and releases it
        // within nine clocks.
        let mut clocks_left =
            if self.timing.chip.acknowledge == Acknowledge::NoNinthClock { 0 } else { 9 };
        while self.time_until(true, low_at, limit)?.is_none() {
            if clocks_left == 0 {
                return Ok(None);
            }
            clocks_left -= 1;
            self.rise(0)?;
            low_at = self.fall()?;
        }
        // Preemption can only lengthen a measurement, so the shortest of several is used.
        let mut shortest: Option<u64> = None;
        for _ in 0..4 {
            let driven_at = self.pins.drive(Role::Dio, false, low_at)?;
            self.time_until(false, driven_at, limit)?;
            // The line reads low before it is fully discharged.
            let release_at = self.pins.pause(self.timing.driven_edge);
            self.pins.release_data(0)?;
            let Some(rise) = self.time_until(true, release_at, limit)? else { return Ok(None) };
            if expected
                .is_some_and(|expected| (expected / 2..=expected + expected / 4).contains(&rise))
            {
                return Ok(expected);
            }
            shortest = Some(shortest.map_or(rise, |other| other.min(rise)));
        }
        Ok(shortest)
    }

    /// Polls DIO at growing intervals, and returns how long after `since` it reached that level.
    fn time_until(&mut self, level: bool, since: u64, limit: u64) -> io::Result<Option<u64>> {
        let mut look_at = since;
        loop {
            let has_level = self.pins.sample(Role::Dio, look_at)? == level;
            let elapsed = self.pins.now() - since;
            if has_level || elapsed > limit {
                return Ok(if has_level { Some(elapsed) } else { None });
            }
            look_at = since + elapsed + (elapsed / 16).max(100);
        }
    }

    pub fn start(&mut self) -> io::Result<()> {
        // The wait counts from now, as the last STOP on these lines may have been another panel's.
        let free_at = self.pins.now() + self.timing.driven_edge + self.timing.chip.bus_free_ns;
        self.may_fall_at = self.set_data(Data::Low, free_at)? + self.timing.chip.start_stop_ns;
        Ok(())
    }

    pub fn stop(&mut self) -> io::Result<()> {
        let low_at = self.fall()?;
        self.finish_stop(low_at)
    }

    /// Makes a STOP, given that CLK is low by `low_at`.
    pub fn finish_stop(&mut self, low_at: u64) -> io::Result<()> {
        let steady_at = self.set_data(Data::Low, low_at)?;
        self.rise_after(low_at, steady_at)?;
        let stop_at = self.rose_at + self.timing.driven_edge + self.timing.chip.start_stop_ns;
        self.set_data(Data::High, stop_at).map(drop)
    }

    /// Writes a byte. Returns false if `checks` is set and the chip sent no ACK.
    pub fn write_byte(&mut self, byte: u8, checks: bool) -> io::Result<bool> {
        let byte = if self.timing.chip.msb_first { byte.reverse_bits() } else { byte };
        for index in 0..8 {
            self.write_bit(if byte & (1 << index) != 0 { Data::High } else { Data::Low })?;
        }
        if self.timing.chip.acknowledge == Acknowledge::NoNinthClock {
            return Ok(true);
        }
        // The chip pulls DIO low as soon as CLK falls. A driven high would fight that and must be
        // released first, while a driven low may stay.
        if self.data == Data::High {
            self.set_data(Data::Released, 0)?;
        }
        self.chip_moves_data = true;
        let low_at = self.fall()?;
        let mut steady_at = low_at + self.timing.driven_edge;
        if checks && self.data == Data::Low {
            steady_at = self.set_data(Data::Released, steady_at)?;
        }
        self.rise_after(low_at, steady_at)?;
        self.chip_moves_data = true;
        Ok(!checks || !self.pins.sample(Role::Dio, 0)?)
    }

    fn write_bit(&mut self, bit: Data) -> io::Result<()> {
        let low_at = self.fall()?;
        let steady_at = self.set_data(bit, low_at)?;
        self.rise_after(low_at, steady_at)
    }

    pub fn read_byte(&mut self, wants_more: bool) -> io::Result<u8> {
        let mut byte: u8 = 0;
        for index in 0..8 {
            self.read_clock()?;
            byte |= u8::from(self.pins.sample(Role::Dio, 0)?) << index;
        }
        if wants_more {
            self.write_bit(Data::Low)?;
        } else {
            self.read_clock()?;
        }
        Ok(if self.timing.chip.msb_first { byte.reverse_bits() } else { byte })
    }

    /// Sends one clock in which the chip controls DIO, with time for DIO to rise before CLK does.
    fn read_clock(&mut self) -> io::Result<()> {
        self.chip_moves_data = true;
        let low_at = self.fall()?;
        let steady_at =
            self.set_data(Data::Released, low_at)?.max(low_at + self.timing.released_edge);
        let due = (low_at + self.timing.chip.clock_low_ns)
            .max(self.rose_at + self.timing.chip.read_period_ns);
        self.rise(due.max(steady_at + self.timing.data_setup))?;
        self.chip_moves_data = true;
        Ok(())
    }

    /// Sets DIO, and returns a time by which it has its new level.
    fn set_data(&mut self, data: Data, not_before: u64) -> io::Result<u64> {
        let before = std::mem::replace(&mut self.data, data);
        Ok(match (before, data) {
            _ if before == data => not_before,
            (Data::High, Data::Released) => self.pins.release_data(not_before)?,
            (_, Data::Released) => self.pins.release_data(not_before)? + self.timing.released_edge,
            _ => {
                self.pins.drive(Role::Dio, data == Data::High, not_before)?
                    + self.timing.driven_edge
            }
        })
    }

    /// Lowers CLK, and returns a time by which it is low and any change that the chip makes to DIO has begun.
    fn fall(&mut self) -> io::Result<u64> {
        let low_at = self.pins.drive(Role::Clk, false, self.may_fall_at)? + self.timing.driven_edge;
        let chip_moves_data = std::mem::take(&mut self.chip_moves_data);
        Ok(if chip_moves_data { low_at + self.timing.chip.output_delay_ns } else { low_at })
    }

    /// Raises CLK once it has been low, and DIO steady, for their minimum times.
    fn rise_after(&mut self, low_at: u64, steady_at: u64) -> io::Result<()> {
        self.rise((steady_at + self.timing.data_setup).max(low_at + self.timing.chip.clock_low_ns))
    }

    fn rise(&mut self, not_before: u64) -> io::Result<()> {
        let due = not_before.max(self.rose_at + self.timing.chip.period_ns);
        self.rose_at = self.pins.drive(Role::Clk, true, due)?;
        self.may_fall_at = self.rose_at + self.timing.driven_edge + self.timing.chip.clock_high_ns;
        Ok(())
    }
}
