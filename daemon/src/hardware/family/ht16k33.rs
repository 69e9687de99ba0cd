//! The HT16K33, a true I²C chip. Each transfer starts with its address.

use frontpanel_model::chip::Chip;
use frontpanel_model::frame::Frame;

use super::ram::{self, Width};
use super::{Controller, KeyReading, Registers};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Link, Reply, Transfer};

/// In standby, which is how it starts, the chip accepts nothing else.
const WAKE: u8 = 0x21;
const KEY_RAM: u8 = 0x40;
const KEY_FLAG: u8 = 0x60;
const DISPLAY_OFF: u8 = 0x80;
const DISPLAY_ON: u8 = 0x81;
/// It makes the last ROW pin a row, and not an interrupt output.
const ALL_ROWS: u8 = 0xa0;
/// The low four bits are the duty, in sixteenths less one.
const DIMMING: u8 = 0xe0;
/// The nearest of the sixteen duties for each brightness from 1 to 8.
const DUTIES: [u8; 8] = [0, 2, 4, 6, 9, 11, 13, 15];
/// Each of the three KS pins has a word, with a bit for each of the thirteen K pins.
const KEY_BITS: u64 = 0x1fff_1fff_1fff;
const KEY_BYTES: u8 = 6;

#[derive(Clone, Copy)]
pub struct Ht16k33 {
    pub chip: &'static Chip,
    pub address: u8,
}

struct SoftwareHt16k33 {
    chip: &'static Chip,
    ram: [u8; 16],
    pointer: u8,
    duty: u8,
    is_awake: bool,
    is_on: bool,
}

impl Ht16k33 {
    fn write(&self, command: u8, data: &[u8]) -> Transfer {
        [&[self.address << 1, command], data].concat()
    }

    fn read(&self, link: &mut dyn Link, pointer: u8, bytes: u8) -> Result<u64, LinkError> {
        link.write(&[self.write(pointer, &[])])?;
        link.read((self.address << 1) | 1, Reply::whole_bytes(bytes))
    }

    fn ram(&self, frame: &Frame) -> Vec<u8> {
        ram::to_bytes(&frame.grids, self.chip, Width::TwoBytes)
    }
}

impl Controller for Ht16k33 {
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer> {
        let duty = DUTIES[usize::from(frame.brightness.saturating_sub(1))];
        let switch = if frame.brightness > 0 { DISPLAY_ON } else { DISPLAY_OFF };
        let settings = [ALL_ROWS, DIMMING | duty, switch].map(|command| self.write(command, &[]));
        [self.write(WAKE, &[]), self.write(0, &self.ram(frame))]
            .into_iter()
            .chain(settings)
            .collect()
    }

    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer> {
        let (old, new) = (self.ram(shown), self.ram(next));
        ram::changed_runs(&old, &new)
            .into_iter()
            .map(|(address, bytes)| self.write(address, bytes))
            .collect()
    }

    /// A read clears the keys, so a short tap shows in one read only. The chip's flag for "some key
    /// is down" confirms it in place of a second read.
    fn read_keys(&self, link: &mut dyn Link, _: u64) -> Result<KeyReading, LinkError> {
        // A chip that has reset would ignore the pointer, and send its display RAM as keys.
        link.write(&[self.write(WAKE, &[])])?;
        let is_flagged = self.read(link, KEY_FLAG, 1)? == 0xff;
        let keys = self.read(link, KEY_RAM, KEY_BYTES)?;
        if keys & !KEY_BITS != 0 {
            return Err(LinkError::NoAnswer);
        }
        Ok(if is_flagged { KeyReading::Confirmed(keys) } else { KeyReading::Down(keys) })
    }

    fn software_chip(&self) -> Box<dyn Registers> {
        Box::new(SoftwareHt16k33 {
            chip: self.chip,
            ram: ram::garbage(),
            pointer: 0,
            duty: 15,
            is_awake: false,
            is_on: false,
        })
    }
}

/// It is alone on its wires, so it answers to any address.
impl Registers for SoftwareHt16k33 {
    fn receive(&mut self, transfer: &[u8], keys_down: u64) -> Vec<u8> {
        match *transfer {
            [address] if address & 1 != 0 && self.pointer == KEY_FLAG => {
                return vec![if keys_down == 0 { 0 } else { 0xff }];
            }
            [address] if address & 1 != 0 => {
                return keys_down.to_le_bytes()[..KEY_BYTES.into()].to_vec();
            }
            [_, WAKE] => self.is_awake = true,
            _ if !self.is_awake => {}
            [_, pointer @ (KEY_RAM | KEY_FLAG)] => self.pointer = pointer,
            [_, switch @ (DISPLAY_OFF | DISPLAY_ON)] => self.is_on = switch == DISPLAY_ON,
            [_, command @ DIMMING..=0xef] => self.duty = command - DIMMING,
            [_, start @ 0..=0x0f, ref earlier @ .., byte] => {
                self.ram[(usize::from(start) + earlier.len()) % 16] = byte;
            }
            _ => {}
        }
        Vec::new()
    }

    fn frame(&self) -> Frame {
        let scan_mode = self.chip.scanning(self.chip.grids.1);
        let brightness = if self.is_on { self.duty / 2 + 1 } else { 0 };
        Frame { scan_mode, grids: ram::to_grids(&self.ram, scan_mode, Width::TwoBytes), brightness }
    }
}
