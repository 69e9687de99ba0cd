//! The TM1637, TM1640 and HBS658. They take the TM1628's display commands, with a byte per GRID,
//! and report one key at a time as a code.

use frontpanel_model::chip::{Chip, KeyPin};
use frontpanel_model::frame::Frame;

use super::ram::{self, Width};
use super::tm1628::{self, DisplayRegisters, READ_KEYS, WRITE_AUTO_INCREMENT};
use super::{CommandSet, KeyReading, Registers};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Link, Reply, Transfer};

const NO_KEY: u8 = 0xff;

pub struct Tm1637 {
    pub chip: &'static Chip,
}

struct SoftwareTm1637 {
    chip: &'static Chip,
    display: DisplayRegisters,
}

/// The code that the chip reports for a key. Inverted, it has the SG pin minus one in bits 0 to 2,
/// K1 in bit 3 and K2 in bit 4.
fn key_code(key: KeyPin) -> u8 {
    !((key.ks - 1) | (1 << (2 + key.k)))
}

impl Tm1637 {
    fn ram(&self, frame: &Frame) -> Vec<u8> {
        ram::to_bytes(&frame.grids, self.chip, Width::OneByte)
    }
}

impl CommandSet for Tm1637 {
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer> {
        tm1628::write_all(&self.ram(frame), frame.brightness).into()
    }

    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer> {
        tm1628::write_changes(&self.ram(shown), &self.ram(next), true)
    }

    fn read_keys(&self, link: &mut dyn Link, _: u64) -> Result<KeyReading, LinkError> {
        let [code, ..] = link.read(READ_KEYS, Reply::whole_bytes(1))?.to_le_bytes();
        // Some chips are reported to miss a held key unless another command comes between reads.
        link.write(&[vec![WRITE_AUTO_INCREMENT]])?;
        // The code for two keys at once is not documented, so any unknown one counts as no key.
        let key = self.chip.keys.pins().find(|&key| key_code(key) == code);
        Ok(KeyReading::Down(key.map_or(0, KeyPin::mask)))
    }

    fn software_chip(&self) -> Box<dyn Registers> {
        Box::new(SoftwareTm1637 { chip: self.chip, display: DisplayRegisters::at_power_on() })
    }
}

impl Registers for SoftwareTm1637 {
    fn receive(&mut self, transfer: &[u8], keys_down: u64) -> Vec<u8> {
        self.display.receive(transfer);
        if transfer != [READ_KEYS] {
            return Vec::new();
        }
        vec![self.chip.keys.pins().find(|key| keys_down & key.mask() != 0).map_or(NO_KEY, key_code)]
    }

    fn frame(&self) -> Frame {
        let scan_mode = self.chip.scanning(self.chip.grids.1);
        let grids = ram::to_grids(&self.display.ram, scan_mode, Width::OneByte);
        Frame { scan_mode, grids, brightness: self.display.brightness }
    }
}
