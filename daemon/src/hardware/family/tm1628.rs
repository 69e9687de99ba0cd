//! The TM1628 and its three-wire relatives.
//!
//! The top two bits of a command say what kind it is: scan mode, data, display control or address.

use frontpanel_model::chip::{Chip, KeyMatrix, ScanMode};
use frontpanel_model::frame::Frame;

use super::ram::{self, Width};
use super::{CommandSet, KeyReading, Registers};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Link, Reply, Transfer};

pub const WRITE_AUTO_INCREMENT: u8 = 0x40;
pub const READ_KEYS: u8 = 0x42;
const WRITE_FIXED_ADDRESS: u8 = 0x44;
const DISPLAY_OFF: u8 = 0x80;
/// Switches the display on. The low three bits are the brightness step.
const DISPLAY_ON: u8 = 0x88;
/// Sets the RAM address, which is in the low four bits.
const ADDRESS: u8 = 0xc0;

pub struct Tm1628 {
    chip: &'static Chip,
    mode_commands: &'static [u8],
    has_fixed_address: bool,
    /// The board has keys, and only display-on starts this chip's scan of them.
    must_start_key_scan: bool,
    /// The bits of a key read: the board's keys, and one more that a working chip pulls low.
    reply: Reply,
}

/// The registers behind the data, display control and address commands.
pub struct DisplayRegisters {
    pub ram: [u8; 16],
    pub brightness: u8,
    data_command: u8,
}

struct SoftwareTm1628 {
    chip: &'static Chip,
    mode_commands: &'static [u8],
    scan_mode: ScanMode,
    display: DisplayRegisters,
}

/// Writes all of RAM and then the display control command. In that order, a chip that has reset
/// unnoticed never lights garbage.
pub fn write_all(ram: &[u8], brightness: u8) -> [Transfer; 3] {
    let control = if brightness == 0 { DISPLAY_OFF } else { DISPLAY_ON | (brightness - 1) };
    [vec![WRITE_AUTO_INCREMENT], [&[ADDRESS], ram].concat(), vec![control]]
}

/// Writes only the bytes that differ. The data command is always sent, because a key read leaves
/// the chip in read mode.
pub fn write_changes(old: &[u8], new: &[u8], has_fixed_address: bool) -> Vec<Transfer> {
    let runs = ram::changed_runs(old, new);
    if runs.is_empty() {
        return Vec::new();
    }
    let lone_bytes_only = runs.iter().all(|(_, bytes)| bytes.len() == 1);
    let data_command = if lone_bytes_only && has_fixed_address {
        WRITE_FIXED_ADDRESS
    } else {
        WRITE_AUTO_INCREMENT
    };
    let writes = runs.into_iter().map(|(address, bytes)| [&[ADDRESS | address], bytes].concat());
    [vec![data_command]].into_iter().chain(writes).collect()
}

/// Plans the shortest read that covers `keys` and can also detect a missing chip.
///
/// With no chip every bit reads 1, so one extra bit is read that a chip would pull low. The best is
/// one that the datasheet promises is 0, and the next best is a key that the board lacks. An
/// undefined bit is the last resort: if that reads 1, the keys alone decide.
fn plan_key_read(matrix: &KeyMatrix, keys: u64) -> Reply {
    let missing_keys = matrix.pins().fold(0, |bits, pin| bits | pin.mask()) & !keys;
    let undefined_bits = !keys & 0xff;
    let candidates = [matrix.zero_bits.into(), missing_keys, undefined_bits];
    let best = candidates.into_iter().find(|&bits| bits != 0);
    let wanted = keys | best.map_or(0, |bits: u64| 1 << bits.trailing_zeros());
    Reply { bytes: (1..8).find(|bytes| wanted >> (8 * bytes) == 0).unwrap_or(8), wanted }
}

impl Tm1628 {
    pub fn new(
        chip: &'static Chip,
        mode_commands: &'static [u8],
        has_fixed_address: bool,
        keys: u64,
    ) -> Tm1628 {
        let must_start_key_scan = chip.key_scan_starts_stopped && keys != 0;
        Tm1628 {
            chip,
            mode_commands,
            has_fixed_address,
            must_start_key_scan,
            reply: plan_key_read(&chip.keys, keys),
        }
    }

    fn set_up(&self, frame: &Frame) -> Vec<Transfer> {
        let mode = self.mode_commands.get(usize::from(frame.scan_mode.grids - self.chip.grids.0));
        let mode = mode.map(|&command| vec![command]);
        mode.into_iter().chain(write_all(&self.ram(frame), frame.brightness)).collect()
    }

    fn ram(&self, frame: &Frame) -> Vec<u8> {
        ram::to_bytes(&frame.grids, self.chip, Width::TwoBytes)
    }
}

impl CommandSet for Tm1628 {
    /// A dark panel's keys must work too. On chips whose key scan starts with display-on, the
    /// display is switched on for a moment with no LED lit. The scan continues after display-off.
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer> {
        if frame.brightness > 0 || !self.must_start_key_scan {
            return self.set_up(frame);
        }
        let mut transfers = self.set_up(&Frame { brightness: 1, ..Frame::dark(frame.scan_mode) });
        transfers.push(vec![DISPLAY_OFF]);
        transfers
    }

    fn rewrite_for_shutdown(&self, frame: &Frame) -> Vec<Transfer> {
        self.set_up(frame)
    }

    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer> {
        write_changes(&self.ram(shown), &self.ram(next), self.has_fixed_address)
    }

    fn read_keys(&self, link: &mut dyn Link, _: u64) -> Result<KeyReading, LinkError> {
        let bits = link.read(READ_KEYS, self.reply)? & self.reply.wanted;
        if bits == self.reply.wanted {
            return Err(LinkError::NoAnswer);
        }
        Ok(KeyReading::Down(bits))
    }

    fn software_chip(&self) -> Box<dyn Registers> {
        Box::new(SoftwareTm1628 {
            chip: self.chip,
            mode_commands: self.mode_commands,
            scan_mode: self.chip.scanning(self.chip.grids.0),
            display: DisplayRegisters::at_power_on(),
        })
    }
}

impl DisplayRegisters {
    pub fn at_power_on() -> DisplayRegisters {
        DisplayRegisters { ram: ram::garbage(), brightness: 0, data_command: WRITE_AUTO_INCREMENT }
    }

    pub fn receive(&mut self, transfer: &[u8]) {
        match *transfer {
            [command @ WRITE_AUTO_INCREMENT..DISPLAY_OFF] => self.data_command = command,
            [DISPLAY_OFF..DISPLAY_ON] => self.brightness = 0,
            [command @ DISPLAY_ON..0x90] => self.brightness = command - DISPLAY_ON + 1,
            [command @ ADDRESS..=0xcf, ref earlier @ .., byte]
                if self.data_command != READ_KEYS =>
            {
                let step = if self.data_command == WRITE_FIXED_ADDRESS { 0 } else { earlier.len() };
                self.ram[(usize::from(command - ADDRESS) + step) % self.ram.len()] = byte;
            }
            _ => {}
        }
    }
}

impl Registers for SoftwareTm1628 {
    fn receive(&mut self, transfer: &[u8], keys_down: u64) -> Vec<u8> {
        let mut modes = self.chip.scan_modes().zip(self.mode_commands);
        if let Some((mode, _)) = modes.find(|&(_, &command)| transfer == [command])
            && mode != self.scan_mode
        {
            // A change of mode switches the display off.
            (self.scan_mode, self.display.brightness) = (mode, 0);
        }
        self.display.receive(transfer);
        if transfer == [READ_KEYS] { keys_down.to_le_bytes().to_vec() } else { Vec::new() }
    }

    fn frame(&self) -> Frame {
        let grids = ram::to_grids(&self.display.ram, self.scan_mode, Width::TwoBytes);
        Frame { scan_mode: self.scan_mode, grids, brightness: self.display.brightness }
    }
}
