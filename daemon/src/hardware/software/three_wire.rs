//! The serial port of a three-wire chip.

use std::collections::VecDeque;

use frontpanel_files::config::Role;

use super::{Core, Levels, SerialPort};

#[derive(Default)]
pub struct ThreeWirePort {
    msb_first: bool,
    /// The whole bytes since STB fell.
    transfer: Vec<u8>,
    byte: u8,
    bit_count: u8,
    /// The reply bits that are still to be sent, or `None` while the chip is receiving.
    reply: Option<VecDeque<bool>>,
    pulls_low: bool,
}

impl SerialPort for ThreeWirePort {
    fn pin_changed(&mut self, pin: Role, levels: Levels, core: &mut Core) {
        if levels.stb {
            *self = ThreeWirePort::new(self.msb_first);
            return;
        }
        match (pin, levels.clk, &mut self.reply) {
            (Role::Clk, false, Some(reply)) => self.pulls_low = reply.pop_front() != Some(true),
            (Role::Clk, true, None) => self.take_bit(levels.dio, core),
            _ => {}
        }
    }

    fn pulls_data_low(&self) -> bool {
        self.pulls_low
    }
}

impl ThreeWirePort {
    pub fn new(msb_first: bool) -> ThreeWirePort {
        ThreeWirePort { msb_first, ..ThreeWirePort::default() }
    }

    fn take_bit(&mut self, bit: bool, core: &mut Core) {
        self.byte = (self.byte >> 1) | (u8::from(bit) << 7);
        self.bit_count = (self.bit_count + 1) % 8;
        if self.bit_count > 0 {
            return;
        }
        self.transfer.push(if self.msb_first { self.byte.reverse_bits() } else { self.byte });
        let reply = core.receive(&self.transfer);
        if !reply.is_empty() {
            let bits = |byte: u8| (0..8).map(move |index| byte & (1 << index) != 0);
            self.reply = Some(reply.into_iter().flat_map(bits).collect());
        }
    }
}
