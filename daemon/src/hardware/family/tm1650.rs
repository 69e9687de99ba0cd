//! The TM1650, FD650, AiP650, CH455, FD655 and FD6551. A transfer is a command and one byte.

use frontpanel_model::chip::{Chip, KeyPin};
use frontpanel_model::frame::Frame;

use super::ram::{self, Width};
use super::{CommandSet, KeyReading, Registers};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Link, Reply, Transfer};

const CONTROL: u8 = 0x48;
const DISPLAY_OFF: u8 = 0x00;
const READ_KEY: u8 = 0x4f;
/// The digits' commands are two apart, and on every chip the last one is two below this.
const AFTER_LAST_DIGIT: u8 = 0x70;

/// The bit of a key code that is set while the key is down. The DIG pin is in bits 0 and 1, and the
/// KI pin in bits 3 to 5, both counted from 0.
const PRESSED: u8 = 0x40;
/// In every key code, bit 7 is clear and bit 2 is set.
const FIXED_BITS: u8 = 0x84;
const FIXED_BITS_VALUE: u8 = 0x04;
/// In the KI field of a key code, this value means that the first two keys are both down.
const FIRST_TWO_KEYS: u8 = 0x38;
const CODE_AT_POWER_ON: u8 = 0x2e;

#[derive(Clone, Copy)]
pub struct Tm1650 {
    pub chip: &'static Chip,
    pub control_bytes: &'static [u8; 8],
    pub loads_only_when_on: bool,
    pub keeps_key_code: bool,
    pub has_keys: bool,
}

struct SoftwareTm1650 {
    kind: Tm1650,
    ram: [u8; 16],
    brightness: u8,
    key_code: u8,
}

/// The code of a pressed key. The chip's `KeyMatrix` gives each DIG pin a byte, with a bit for each KI pin.
fn key_code(key: KeyPin) -> u8 {
    PRESSED | FIXED_BITS_VALUE | ((key.bit % 8) << 3) | (key.bit / 8)
}

fn keys_of(code: u8) -> u64 {
    let on_that_digit: u64 =
        if code & FIRST_TWO_KEYS == FIRST_TWO_KEYS { 0b11 } else { 1 << ((code >> 3) & 7) };
    on_that_digit << (8 * (code & 3))
}

impl Tm1650 {
    fn digit_commands(&self) -> impl Iterator<Item = u8> {
        (AFTER_LAST_DIGIT - 2 * self.chip.grids.1..AFTER_LAST_DIGIT).step_by(2)
    }

    fn digits(&self, frame: &Frame) -> Vec<Transfer> {
        let bytes = ram::to_bytes(&frame.grids, self.chip, Width::OneByte);
        self.digit_commands().zip(bytes).map(|(command, byte)| vec![command, byte]).collect()
    }

    /// The digits go first, so that a chip that has reset never lights garbage.
    fn write_all(&self, frame: &Frame, brightness: u8) -> Vec<Transfer> {
        let control = if brightness == 0 {
            DISPLAY_OFF
        } else {
            self.control_bytes[usize::from(brightness) - 1]
        };
        let mut transfers = self.digits(frame);
        transfers.push(vec![CONTROL, control]);
        if self.loads_only_when_on && brightness > 0 {
            transfers.extend(self.digits(frame));
        }
        transfers
    }
}

impl CommandSet for Tm1650 {
    /// The key scan stops with the display. So a dark panel with keys stays on, with no LED lit.
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer> {
        if frame.brightness == 0 && self.has_keys {
            return self.write_all(&Frame::dark(frame.scan_mode), 1);
        }
        self.write_all(frame, frame.brightness)
    }

    fn rewrite_for_shutdown(&self, frame: &Frame) -> Vec<Transfer> {
        self.write_all(frame, frame.brightness)
    }

    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer> {
        let (old, mut new) = (self.digits(shown), self.digits(next));
        new.retain(|digit| next.brightness > 0 && !old.contains(digit));
        new
    }

    fn read_keys(&self, link: &mut dyn Link, held: u64) -> Result<KeyReading, LinkError> {
        let [code, ..] = link.read(READ_KEY, Reply::whole_bytes(1))?.to_le_bytes();
        if code & PRESSED != 0 && code & FIXED_BITS != FIXED_BITS_VALUE {
            return Err(LinkError::NoAnswer);
        }
        // On these chips a release leaves the key's own code, so the power-on code means a reset,
        // unless it is also the code of the held key.
        if self.keeps_key_code && code == CODE_AT_POWER_ON && held & !keys_of(code) != 0 {
            return Ok(KeyReading::ChipWasReset);
        }
        Ok(KeyReading::Down(if code & PRESSED == 0 { 0 } else { keys_of(code) }))
    }

    fn software_chip(&self) -> Box<dyn Registers> {
        Box::new(SoftwareTm1650 {
            kind: *self,
            ram: ram::garbage(),
            brightness: 0,
            key_code: CODE_AT_POWER_ON,
        })
    }
}

impl Registers for SoftwareTm1650 {
    fn receive(&mut self, transfer: &[u8], keys_down: u64) -> Vec<u8> {
        let is_on = self.brightness > 0;
        match *transfer {
            [READ_KEY] => {
                let key =
                    self.kind.chip.keys.pins().find(|key| is_on && keys_down & key.mask() != 0);
                let released = if self.kind.keeps_key_code {
                    self.key_code & !PRESSED
                } else {
                    CODE_AT_POWER_ON
                };
                self.key_code = key.map_or(released, key_code);
                return vec![self.key_code];
            }
            [CONTROL, byte] => {
                let level =
                    (1..).zip(self.kind.control_bytes).filter(|&(_, &known)| known == byte).last();
                self.brightness = level.map_or(0, |(level, _)| level);
            }
            [command, byte] if is_on || !self.kind.loads_only_when_on => {
                if let Some(digit) = self.kind.digit_commands().position(|known| known == command) {
                    self.ram[digit] = byte;
                }
            }
            _ => {}
        }
        Vec::new()
    }

    fn frame(&self) -> Frame {
        let scan_mode = self.kind.chip.scanning(self.kind.chip.grids.1);
        Frame {
            scan_mode,
            grids: ram::to_grids(&self.ram, scan_mode, Width::OneByte),
            brightness: self.brightness,
        }
    }
}
