//! A bit-banging link for chips with STB, CLK and DIO.

use std::io;

use frontpanel_files::config::Role;
use frontpanel_model::chip::ThreeWire;

use super::pacer::{Clock, Pacer, stretch};
use super::pins::Port;
use super::{Link, Reply, Transfer};
use crate::hardware::error::LinkError;

/// Minimum times in ns. Apart from `pulse`, each is the longest that any three-wire chip asks for.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// CLK high or low.
    pub pulse: u64,
    /// From one CLK edge to the next of its kind.
    pub period: u64,
    /// The setup and hold time: how long DIO must be steady before CLK rises, and again after.
    pub data_steady: u64,
    /// STB high, and also from the last CLK rise to STB's rise.
    pub strobe: u64,
    /// From the read command's last CLK rise to the next fall.
    pub read_wait: u64,
    /// From CLK's fall to a valid bit: 300 ns of output delay, 1.4 µs for 10 kΩ to charge 100 pF,
    /// and a margin for their tolerances.
    pub data_valid: u64,
}

pub struct ThreeWireLink<C> {
    port: Box<dyn Port>,
    clock: C,
    timing: Timing,
    msb_first: bool,
    /// The pin that the chip answers on: DIO, or DOUT if that has a line of its own.
    reply_pin: Role,
}

/// One transfer, from STB's fall to its rise.
struct Selection<'a, C> {
    pins: Pacer<'a, C>,
    timing: &'a Timing,
    data: Option<bool>,
    rose_at: u64,
    fell_at: u64,
}

impl Timing {
    pub const READ_WAIT_NS: u64 = 2000;

    pub fn at(clock_khz: u32, chip: ThreeWire) -> Timing {
        Timing {
            pulse: stretch(chip.clock_pulse_ns, clock_khz),
            period: stretch(1000, clock_khz),
            data_steady: stretch(100, clock_khz),
            strobe: stretch(1000, clock_khz),
            read_wait: stretch(Timing::READ_WAIT_NS, clock_khz),
            data_valid: stretch(2000, clock_khz),
        }
    }
}

impl<C: Clock> ThreeWireLink<C> {
    pub fn new(
        port: Box<dyn Port>,
        clock: C,
        chip: ThreeWire,
        clock_khz: u32,
        reply_pin: Role,
    ) -> Self {
        ThreeWireLink {
            port,
            clock,
            timing: Timing::at(clock_khz, chip),
            msb_first: chip.msb_first,
            reply_pin,
        }
    }
}

impl<C: Clock> Link for ThreeWireLink<C> {
    fn open(&mut self) {
        self.port.open();
    }

    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError> {
        self.port.with_pins(&mut |pins| {
            let mut pins = Pacer::new(pins, &self.clock);
            for transfer in transfers {
                let mut chip = Selection::begin(pins, &self.timing)?;
                chip.write(transfer, self.msb_first)?;
                pins = chip.end()?;
            }
            Ok(())
        })
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        let mut bits: u64 = 0;
        self.port.with_pins(&mut |pins| {
            let mut chip = Selection::begin(Pacer::new(pins, &self.clock), &self.timing)?;
            chip.write(&[command], self.msb_first)?;
            bits = chip.read(reply, self.reply_pin)?;
            chip.end().map(drop)
        })?;
        Ok(bits)
    }

    fn check_pull_up(&mut self) -> Result<(), LinkError> {
        // A separate DOUT may come through a one-way level shifter, so it is never driven.
        if self.reply_pin == Role::Dout {
            return Ok(());
        }
        let mut rose = false;
        self.port.with_pins(&mut |pins| {
            // No chip is selected, so moving DIO has no effect on any.
            let mut pins = Pacer::new(pins, &self.clock);
            let fell_at = pins.drive(Role::Dio, false, 0)?;
            let released_at = pins.release_data(fell_at + self.timing.pulse)?;
            rose = pins.sample(Role::Dio, released_at + 2 * self.timing.data_valid)?;
            Ok(())
        })?;
        if rose { Ok(()) } else { Err(LinkError::NoPullUp) }
    }
}

impl<'a, C: Clock> Selection<'a, C> {
    fn begin(mut pins: Pacer<'a, C>, timing: &'a Timing) -> io::Result<Self> {
        // The wait counts from now, as the last transfer on these lines may have been another panel's.
        let selected_at = pins.drive(Role::Stb, false, pins.now() + timing.strobe)?;
        Ok(Selection { pins, timing, data: None, rose_at: selected_at, fell_at: 0 })
    }

    fn write(&mut self, bytes: &[u8], msb_first: bool) -> io::Result<()> {
        for &byte in bytes {
            let byte = if msb_first { byte.reverse_bits() } else { byte };
            for index in 0..8 {
                let bit = byte & (1 << index) != 0;
                self.fall(0)?;
                let mut steady_at: u64 = 0;
                if self.data != Some(bit) {
                    self.data = Some(bit);
                    steady_at = self.pins.drive(Role::Dio, bit, 0)? + self.timing.data_steady;
                }
                self.rise(steady_at)?;
            }
        }
        Ok(())
    }

    /// Clocks out whole bytes, but samples only the wanted bits, since each sample costs an ioctl.
    fn read(&mut self, reply: Reply, pin: Role) -> io::Result<u64> {
        if pin == Role::Dio {
            // DIO is driven high before it is released. Without a pull-up it keeps that level,
            // which reads as a missing chip and not as keys.
            self.pins.drive(Role::Dio, true, self.rose_at + self.timing.data_steady)?;
            self.pins.release_data(0)?;
        }
        let chip_is_ready_at = self.rose_at + self.timing.read_wait;
        let mut bits: u64 = 0;
        for index in 0..8 * reply.bytes {
            self.fall(chip_is_ready_at)?;
            self.rise(0)?;
            if reply.wanted & (1 << index) != 0 {
                let level = self.pins.sample(pin, self.fell_at + self.timing.data_valid)?;
                bits |= u64::from(level) << index;
            }
        }
        Ok(bits)
    }

    fn end(mut self) -> io::Result<Pacer<'a, C>> {
        self.pins.drive(Role::Stb, true, self.rose_at + self.timing.strobe)?;
        Ok(self.pins)
    }

    #[inline]
    fn fall(&mut self, not_before: u64) -> io::Result<()> {
        let due = (self.rose_at + self.timing.pulse).max(self.fell_at + self.timing.period);
        self.fell_at = self.pins.drive(Role::Clk, false, due.max(not_before))?;
        Ok(())
    }

    #[inline]
    fn rise(&mut self, not_before: u64) -> io::Result<()> {
        let due = (self.fell_at + self.timing.pulse).max(self.rose_at + self.timing.period);
        self.rose_at = self.pins.drive(Role::Clk, true, due.max(not_before))?;
        Ok(())
    }
}
