//! The MAX7219 and MAX7221, alone or in a chain. They cannot be read.
//!
//! A transfer has a word for each chip: a register and its value. The first word travels farthest,
//! to the leftmost module.

use frontpanel_model::chip::Chip;
use frontpanel_model::frame::Frame;

use super::ram::{self, Width};
use super::{CommandSet, KeyReading, Registers};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Link, Transfer};

const DIGITS: u8 = 8;
const FIRST_DIGIT: u8 = 0x01;
const DECODE_MODE: u8 = 0x09;
const INTENSITY: u8 = 0x0a;
const SCAN_LIMIT: u8 = 0x0b;
/// 0 shuts the chip down, and 1 runs it.
const SHUTDOWN: u8 = 0x0c;
const DISPLAY_TEST: u8 = 0x0f;

pub struct Max7219 {
    pub chip: &'static Chip,
}

struct SoftwareMax7219 {
    chip: &'static Chip,
    /// Each chip's registers, by their addresses.
    modules: Vec<[u8; 16]>,
}

/// Converts between a mask and the chip's bit order, which has a in bit 6, g in bit 0, and the dot
/// in bit 7. The conversion is its own inverse.
fn mirror_segments(byte: u8) -> u8 {
    byte.reverse_bits().rotate_right(1)
}

impl Max7219 {
    fn for_every_module(&self, register: u8, value: u8) -> Transfer {
        [register, value].repeat(self.chip.modules.into())
    }

    fn digits(&self, frame: &Frame) -> Vec<Transfer> {
        let bytes = ram::to_bytes(&frame.grids, self.chip, Width::OneByte);
        let transfer = |digit: u8| {
            let of_each_module = bytes.iter().skip(digit.into()).step_by(DIGITS.into());
            of_each_module.flat_map(|&byte| [FIRST_DIGIT + digit, mirror_segments(byte)]).collect()
        };
        (0..DIGITS).map(transfer).collect()
    }
}

impl CommandSet for Max7219 {
    /// The scan limit is written first, since a low one overheats the digit drivers. The registers
    /// that switch the display on are written last, so that no garbage shows.
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer> {
        let mut transfers = vec![self.for_every_module(SCAN_LIMIT, DIGITS - 1)];
        transfers.extend(self.digits(frame));
        let settings = [
            (DECODE_MODE, 0),
            (INTENSITY, super::sixteen_step_duty(frame.brightness)),
            (SHUTDOWN, u8::from(frame.brightness > 0)),
            (DISPLAY_TEST, 0),
        ];
        transfers.extend(settings.map(|(register, value)| self.for_every_module(register, value)));
        transfers
    }

    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer> {
        let (old, mut new) = (self.digits(shown), self.digits(next));
        new.retain(|digit| !old.contains(digit));
        new
    }

    fn read_keys(&self, _: &mut dyn Link, _: u64) -> Result<KeyReading, LinkError> {
        Err(LinkError::NoKeys("this chip scans none"))
    }

    fn software_chip(&self) -> Box<dyn Registers> {
        Box::new(SoftwareMax7219 {
            chip: self.chip,
            modules: vec![ram::garbage(); self.chip.modules.into()],
        })
    }
}

impl Registers for SoftwareMax7219 {
    fn receive(&mut self, transfer: &[u8], _: u64) -> Vec<u8> {
        if transfer.len() == 2 * self.modules.len() {
            for (registers, &[register, value]) in
                self.modules.iter_mut().zip(transfer.as_chunks().0)
            {
                registers[usize::from(register & 0x0f)] = value;
            }
        }
        Vec::new()
    }

    fn frame(&self) -> Frame {
        let shown = |registers: &[u8; 16], digit: u8| {
            let get = |register: u8| registers[usize::from(register)];
            match digit {
                // A digit in decode mode is drawn fully lit too, because the daemon never asks for that mode.
                _ if get(DISPLAY_TEST) & 1 != 0 || get(DECODE_MODE) & (1 << digit) != 0 => u8::MAX,
                _ if digit > get(SCAN_LIMIT) & 7 => 0,
                _ => mirror_segments(get(FIRST_DIGIT + digit)),
            }
        };
        let bytes: Vec<u8> = self
            .modules
            .iter()
            .flat_map(|module| (0..DIGITS).map(|digit| shown(module, digit)))
            .collect();
        let (first, scan_mode) = (&self.modules[0], self.chip.scanning(self.chip.grids.1));
        let runs = first[usize::from(SHUTDOWN)] & 1 != 0;
        let brightness = if runs { (first[usize::from(INTENSITY)] & 0x0f) / 2 + 1 } else { 0 };
        Frame { scan_mode, grids: ram::to_grids(&bytes, scan_mode, Width::OneByte), brightness }
    }
}
