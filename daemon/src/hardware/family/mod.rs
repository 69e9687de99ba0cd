//! The chip families. Each has one file, with both sides of its command set: what the daemon sends,
//! and how the simulator's software chip responds.

mod ht16k33;
mod max7219;
mod ram;
mod tm1628;
mod tm1637;
mod tm1650;

use frontpanel_model::chip::{Chip, Family};
use frontpanel_model::frame::Frame;

use super::error::LinkError;
use super::link::{Link, Transfer};

/// Turns frames into a family's commands, and its replies into keys.
pub trait CommandSet: Send {
    /// The commands that set up the whole chip, whatever state it is in, without a flicker.
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer>;

    /// The commands for the last frame before exit or sleep, after which no keys are read.
    fn rewrite_for_shutdown(&self, frame: &Frame) -> Vec<Transfer> {
        self.rewrite(frame)
    }

    /// The fewest commands between two frames that differ only in their LEDs.
    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer>;

    /// Reads the keys. `held` has those that counted as down before this read.
    fn read_keys(&self, link: &mut dyn Link, held: u64) -> Result<KeyReading, LinkError>;

    /// A chip of this family as it is at power-on, for the simulator.
    fn software_chip(&self) -> Box<dyn Registers>;
}

/// The result of a key read. Keys are given as the bits of the chip's `KeyMatrix`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyReading {
    /// The keys that read as down. A change needs a second read to confirm it.
    Down(u64),
    /// The chip's flag has confirmed these keys, so a press needs no second read.
    Confirmed(u64),
    /// The chip has lost power, so the reading says nothing about the held keys.
    ChipWasReset,
}

/// The registers of a software chip, behind its serial port.
pub trait Registers: Send {
    /// Handles the newest byte of `transfer`, and returns the bytes to send back, if the command
    /// asks for any.
    fn receive(&mut self, transfer: &[u8], keys_down: u64) -> Vec<u8>;

    fn frame(&self) -> Frame;
}

/// The command set for a chip. `keys` has a bit for each key of the board, and `address` is for
/// chips that have one.
pub fn command_set(chip: &'static Chip, keys: u64, address: Option<u8>) -> Box<dyn CommandSet> {
    match chip.family {
        Family::Tm1628 { mode_commands, has_fixed_address } => {
            Box::new(tm1628::Tm1628::new(chip, mode_commands, has_fixed_address, keys))
        }
        Family::Tm1637 => Box::new(tm1637::Tm1637 { chip }),
        Family::Tm1650 { control_bytes, loads_only_when_on, keeps_key_code } => {
            Box::new(tm1650::Tm1650 {
                chip,
                control_bytes,
                loads_only_when_on,
                keeps_key_code,
                has_keys: keys != 0,
            })
        }
        Family::Ht16k33 => {
            Box::new(ht16k33::Ht16k33 { chip, addresses: chip.i2c_addresses(address) })
        }
        Family::Max7219 => Box::new(max7219::Max7219 { chip }),
    }
}

/// The nearest of sixteen duties, counted from 0, for a brightness from 1 to 8.
fn sixteen_step_duty(brightness: u8) -> u8 {
    [0, 2, 4, 6, 9, 11, 13, 15][usize::from(brightness.saturating_sub(1))]
}
