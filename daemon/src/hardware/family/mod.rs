//! The chip families. Each has one file, which holds its command set twice over: as the daemon
//! sends it, and as the simulator's software chip obeys it.

mod ram;
mod tm1628;

use frontpanel_model::chip::{Chip, Family};
use frontpanel_model::frame::Frame;

use super::error::LinkError;
use super::link::{Link, Transfer};

/// Turns frames into a family's commands, and its replies into keys.
pub trait Controller: Send {
    /// The commands that set up the whole chip, whatever state it is in, without a flicker.
    fn rewrite(&self, frame: &Frame) -> Vec<Transfer>;

    /// The fewest commands between two frames that differ only in their LEDs.
    fn update(&self, shown: &Frame, next: &Frame) -> Vec<Transfer>;

    /// Returns the keys that are down, as the bits of the chip's `KeyMatrix`.
    fn read_keys(&self, link: &mut dyn Link) -> Result<u64, LinkError>;

    /// A chip of this family as it is at power-on, for the simulator.
    fn software_chip(&self) -> Box<dyn Registers>;
}

/// The inside of a software chip.
pub trait Registers: Send {
    /// Obeys the last byte of `transfer`. Returns the bytes to send back, if it asks for any.
    fn receive(&mut self, transfer: &[u8], keys_down: u64) -> Vec<u8>;

    fn frame(&self) -> Frame;
}

/// `keys` has a bit for each key that the board has.
pub fn controller(chip: &'static Chip, keys: u64) -> Box<dyn Controller> {
    match chip.family {
        Family::Tm1628 { mode_commands } => {
            Box::new(tm1628::Tm1628::new(chip, mode_commands, keys))
        }
    }
}
