//! A bit-banging link for chips with only CLK and DIO.
//!
//! DIO falling while CLK is high starts a transfer, and DIO rising while CLK is high stops one. So
//! each edge must have arrived before the other line moves, and some modules slow the edges with 10
//! nF. The link therefore measures how long DIO takes to rise, and chooses its waits from that.

mod wires;

use std::io;

use frontpanel_model::chip::{Acknowledge, TwoWire};
use wires::{MAX_RISE_NS, SLOW_RISE_NS, Timing, Wires};

use super::pacer::{Clock, Pacer, stretch};
use super::pins::Port;
use super::{Link, Reply, Transfer};
use crate::hardware::error::LinkError;
use crate::system::log;

/// A low `clock_khz` lengthens the wait for DIO to rise, but no further than this.
const MAX_STRETCHED_RISE_NS: u64 = 20_000_000;
/// The rise time is measured again this often, in case the module has been swapped or has come loose.
const CHECK_INTERVAL_NS: u64 = 1_000_000_000;

pub struct TwoWireLink<C> {
    panel: String,
    port: Box<dyn Port>,
    clock: C,
    chip: TwoWire,
    clock_khz: u32,
    /// The measured rise time of DIO. `None` at start, after a fault, and while the line does not rise.
    rise_ns: Option<u64>,
    logged_period_ns: u64,
    check_at: u64,
}

impl<C: Clock> TwoWireLink<C> {
    pub fn new(panel: &str, port: Box<dyn Port>, clock: C, chip: TwoWire, clock_khz: u32) -> Self {
        let panel = panel.to_owned();
        TwoWireLink {
            panel,
            port,
            clock,
            chip,
            clock_khz,
            rise_ns: None,
            logged_period_ns: 0,
            check_at: 0,
        }
    }

    /// Runs `transfers`, which returns whether the chip acknowledged.
    ///
    /// The transfers run even if DIO does not rise, because a chip without a pull-up still shows
    /// what it is sent.
    fn run(
        &mut self,
        transfers: &mut dyn FnMut(&mut Wires<'_, C>) -> io::Result<bool>,
    ) -> Result<(), LinkError> {
        let (chip, clock_khz) = (self.chip, self.clock_khz);
        let mut rise_ns = self.rise_ns.take();
        let needs_check = self.clock.now_ns() >= self.check_at;
        let mut acknowledged = false;
        let outcome = self.port.with_pins(&mut |pins| {
            let mut wires =
                Wires::idle(Pacer::new(pins, &self.clock), Timing::new(chip, clock_khz, rise_ns));
            if needs_check {
                let limit = stretch(MAX_RISE_NS, clock_khz).min(MAX_STRETCHED_RISE_NS);
                rise_ns = wires.measure_rise(rise_ns, limit)?;
                wires.timing = Timing::new(chip, clock_khz, rise_ns);
                wires.finish_stop(self.clock.now_ns())?;
            }
            acknowledged = transfers(&mut wires)?;
            Ok(())
        });
        let expects_answer = chip.acknowledge.is_expected();
        let outcome = outcome.and(match (rise_ns, acknowledged) {
            (None, _) if expects_answer => Err(LinkError::NoPullUp),
            (_, false) if chip.acknowledge == Acknowledge::Unreliable => {
                Err(LinkError::Unacknowledged)
            }
            (_, false) if expects_answer => Err(LinkError::NoAnswer),
            _ => Ok(()),
        });
        if outcome.is_err() {
            self.check_at = 0;
            return outcome;
        }
        self.rise_ns = rise_ns;
        if needs_check {
            self.check_at = self.clock.now_ns() + CHECK_INTERVAL_NS;
            self.log_speed();
        }
        outcome
    }

    /// Logs the first speed, and a later one if it has doubled or halved.
    fn log_speed(&mut self) {
        let Timing { chip, driven_edge, .. } = Timing::new(self.chip, self.clock_khz, self.rise_ns);
        let period = chip.period_ns.max(chip.clock_high_ns + chip.clock_low_ns + 2 * driven_edge);
        if period.max(self.logged_period_ns) < 2 * period.min(self.logged_period_ns) {
            return;
        }
        self.logged_period_ns = period;
        let finding = match self.rise_ns {
            Some(rise) => format!("DIO rises within {} µs", rise.div_ceil(1000)),
            None => "DIO has no pull-up to measure its speed by".into(),
        };
        log::recovery(&format!(
            "panel {}: {finding}, so CLK runs at up to {} kHz",
            self.panel,
            1_000_000_u64.div_ceil(period)
        ));
    }
}

impl<C: Clock> Link for TwoWireLink<C> {
    fn open(&mut self) {
        self.port.open();
    }

    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError> {
        self.run(&mut |wires| {
            let mut acknowledged = true;
            for transfer in transfers {
                wires.start()?;
                // Checking an ACK can take a whole rise time, so only that of the first byte is checked.
                for (index, &byte) in transfer.iter().enumerate() {
                    acknowledged &= wires.write_byte(byte, index == 0)?;
                }
                wires.stop()?;
            }
            Ok(acknowledged)
        })
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        let mut bits: u64 = 0;
        self.run(&mut |wires| {
            wires.start()?;
            let acknowledged = wires.write_byte(command, true)?;
            for index in 0..reply.bytes {
                bits |= u64::from(wires.read_byte(index + 1 < reply.bytes)?) << (8 * index);
            }
            wires.stop()?;
            Ok(acknowledged)
        })?;
        Ok(bits)
    }

    fn check_pull_up(&mut self) -> Result<(), LinkError> {
        let rise_before = self.rise_ns;
        self.check_at = 0;
        self.run(&mut |_| Ok(true))?;
        match (rise_before, self.rise_ns) {
            // If the rise has become much slower than the timing allowed for, the last key read
            // sampled too early.
            (Some(before), Some(now)) if now <= 2 * before.max(SLOW_RISE_NS / 10) => Ok(()),
            _ => Err(LinkError::NoPullUp),
        }
    }
}
