//! The serial port of a two-wire chip.

use std::collections::VecDeque;

use frontpanel_files::config::Role;
use frontpanel_model::chip::{Acknowledge, TwoWire};

use super::{Core, Levels, SerialPort};

pub struct TwoWirePort {
    framing: TwoWire,
    /// The transfer in progress, or `None` between a STOP and the next START.
    transfer: Option<Transfer>,
}

#[derive(Default)]
struct Transfer {
    received: Vec<u8>,
    /// The bits of the current byte, with the first lowest.
    bits: u8,
    /// How many times CLK has risen in the current byte.
    clocks: u8,
    reply: VecDeque<u8>,
    /// The byte that the chip is sending, with the first bit lowest.
    sending: Option<u8>,
    pulls_low: bool,
}

impl TwoWirePort {
    pub fn new(framing: TwoWire) -> TwoWirePort {
        TwoWirePort { framing, transfer: None }
    }
}

impl SerialPort for TwoWirePort {
    fn pin_changed(&mut self, pin: Role, levels: Levels, core: &mut Core) {
        match (pin, levels.clk, &mut self.transfer) {
            // While the chip holds DIO low, the host cannot make a START or a STOP.
            (Role::Dio, true, Some(Transfer { pulls_low: true, .. })) => {}
            (Role::Dio, true, _) => {
                self.transfer = if levels.dio { None } else { Some(Transfer::default()) }
            }
            (Role::Clk, true, Some(transfer)) => {
                transfer.clock_rose(levels.dio, self.framing, core);
            }
            (Role::Clk, false, Some(transfer)) => transfer.clock_fell(self.framing),
            _ => {}
        }
    }

    fn pulls_data_low(&self) -> bool {
        self.transfer.as_ref().is_some_and(|transfer| transfer.pulls_low)
    }
}

impl Transfer {
    fn clock_rose(&mut self, dio: bool, framing: TwoWire, core: &mut Core) {
        if self.clocks == 8 {
            self.clocks = 0;
            return;
        }
        self.bits = (self.bits >> 1) | (u8::from(dio) << 7);
        self.clocks += 1;
        if self.clocks == 8 && self.sending.is_none() {
            self.received.push(in_wire_order(self.bits, framing));
            self.reply = core.receive(&self.received).into();
        }
        if self.clocks == 8 && framing.acknowledge == Acknowledge::NoNinthClock {
            self.clocks = 0;
        }
    }

    fn clock_fell(&mut self, framing: TwoWire) {
        if self.clocks == 0 {
            self.sending = self.reply.pop_front().map(|byte| in_wire_order(byte, framing));
        }
        self.pulls_low = match (self.clocks, self.sending) {
            (8, sending) => sending.is_none() && framing.acknowledge.is_expected(),
            (bit, Some(byte)) => byte & (1 << bit) == 0,
            (_, None) => false,
        };
    }
}

fn in_wire_order(byte: u8, framing: TwoWire) -> u8 {
    if framing.msb_first { byte.reverse_bits() } else { byte }
}
