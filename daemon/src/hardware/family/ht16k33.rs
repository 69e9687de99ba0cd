//! The HT16K33, a true I²C chip. Each transfer starts with its address. Several chips at successive
//! addresses can form one display, which uses the first one's keys.

use frontpanel_model::chip::Chip;
use frontpanel_model::frame::Frame;

use super::ram::{self, Width};
use super::{CommandSet, KeyReading, Registers};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Link, Reply, Transfer};

/// Starts the oscillator. The chip powers up in standby, where it accepts no other command.
const WAKE: u8 = 0x21;
const KEY_RAM: u8 = 0x40;
const KEY_FLAG: u8 = 0x60;
const DISPLAY_OFF: u8 = 0x80;
const DISPLAY_ON: u8 = 0x81;
/// Makes the last ROW pin a row driver, and not an interrupt output.
const ALL_ROWS: u8 = 0xa0;
/// Sets the duty. The low four bits are its sixteenths, minus one.
const DIMMING: u8 = 0xe0;
const RAM_BYTES: usize = 16;
/// Each of the three KS pins has a word, with a bit for each of the thirteen K pins.
const KEY_BITS: u64 = 0x1fff_1fff_1fff;
const KEY_BYTES: u8 = 6;

pub struct Ht16k33 {
    pub chip: &'static Chip,
    /// The address of each module, from left to right.
    pub addresses: Vec<u8>,
}

struct SoftwareHt16k33 {
    chip: &'static Chip,
    modules: Vec<SoftwareModule>,
}

struct SoftwareModule {
    address: u8,
    ram: [u8; RAM_BYTES],
    pointer: u8,
    duty: u8,
    is_awake: bool,
    is_on: bool,
}

fn write(address: u8, command: u8, data: &[u8]) -> Transfer {
    [&[address << 1, command], data].concat()
}

impl Ht16k33 {
    fn read(&self, link: &mut dyn Link, pointer: u8, bytes: u8) -> Result<u64, LinkError> {
        link.write(&[write(self.addresses[0], pointer, &[])])?;
        link.read((self.addresses[0] << 1) | 1, Reply::whole_bytes(bytes))
    }

    fn ram(&self, frame: &Frame) -> Vec<u8> {
        ram::to_bytes(&frame.grids, self.chip, Width::TwoBytes)
    }
}

impl CommandSet for Ht16k33 {
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer> {
        let duty = super::sixteen_step_duty(frame.brightness);
        let switch = if frame.brightness > 0 { DISPLAY_ON } else { DISPLAY_OFF };
        let mut transfers: Vec<Transfer> = Vec::new();
        for (&address, ram) in self.addresses.iter().zip(self.ram(frame).chunks(RAM_BYTES)) {
            transfers.extend([write(address, WAKE, &[]), write(address, 0, ram)]);
            transfers.extend(
                [ALL_ROWS, DIMMING | duty, switch].map(|command| write(address, command, &[])),
            );
        }
        transfers
    }

    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer> {
        let (old, new) = (self.ram(shown), self.ram(next));
        let mut transfers: Vec<Transfer> = Vec::new();
        for (&address, (old, new)) in
            self.addresses.iter().zip(old.chunks(RAM_BYTES).zip(new.chunks(RAM_BYTES)))
        {
            let runs = ram::changed_runs(old, new).into_iter();
            transfers.extend(runs.map(|(start, bytes)| write(address, start, bytes)));
        }
        transfers
    }

    /// Reading clears the key RAM, so a short tap shows in one read only. The chip's "key down"
    /// flag confirms it in place of a second read.
    fn read_keys(&self, link: &mut dyn Link, _: u64) -> Result<KeyReading, LinkError> {
        // A chip that has reset would ignore the pointer, and send its display RAM as keys.
        link.write(&[write(self.addresses[0], WAKE, &[])])?;
        let is_flagged = self.read(link, KEY_FLAG, 1)? == 0xff;
        let keys = self.read(link, KEY_RAM, KEY_BYTES)?;
        if keys & !KEY_BITS != 0 {
            return Err(LinkError::NoAnswer);
        }
        Ok(if is_flagged { KeyReading::Confirmed(keys) } else { KeyReading::Down(keys) })
    }

    fn software_chip(&self) -> Box<dyn Registers> {
        let module = |&address: &u8| SoftwareModule {
            address,
            ram: ram::garbage(),
            pointer: 0,
            duty: 15,
            is_awake: false,
            is_on: false,
        };
        Box::new(SoftwareHt16k33 {
            chip: self.chip,
            modules: self.addresses.iter().map(module).collect(),
        })
    }
}

impl Registers for SoftwareHt16k33 {
    fn receive(&mut self, transfer: &[u8], keys_down: u64) -> Vec<u8> {
        let address = transfer.first().map(|byte| byte >> 1);
        let module = self.modules.iter_mut().find(|module| Some(module.address) == address);
        module.map(|module| module.receive(transfer, keys_down)).unwrap_or_default()
    }

    fn frame(&self) -> Frame {
        let (scan_mode, first) = (self.chip.scanning(self.chip.grids.1), &self.modules[0]);
        let brightness = if first.is_on { first.duty / 2 + 1 } else { 0 };
        let ram: Vec<u8> = self.modules.iter().flat_map(|module| module.ram).collect();
        Frame { scan_mode, grids: ram::to_grids(&ram, scan_mode, Width::TwoBytes), brightness }
    }
}

impl SoftwareModule {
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
                self.ram[(usize::from(start) + earlier.len()) % RAM_BYTES] = byte;
            }
            _ => {}
        }
        Vec::new()
    }
}
