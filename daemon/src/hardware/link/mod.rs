//! Links move bytes between a controller and its chip. Each kind of bus has one file here.

mod i2c;
mod pacer;
mod pins;
mod spi;
mod three_wire;
mod two_wire;

pub use i2c::I2c;
pub use pacer::{Clock, SystemClock};
pub use pins::{Pins, PinsTask, Port};
pub use spi::{ReplyPin, Spi};
pub use three_wire::ThreeWire;
pub use two_wire::TwoWireLink;

use super::error::LinkError;

/// The bytes that a chip takes as one message: a command, and any data for it.
pub type Transfer = Vec<u8>;

/// What to read after a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    pub bytes: u8,
    /// The bits that matter, with the first byte lowest. The others may be left as 0.
    pub wanted: u64,
}

impl Reply {
    pub fn whole_bytes(bytes: u8) -> Reply {
        Reply { bytes, wanted: u64::MAX }
    }
}

pub trait Link: Send {
    /// Takes the device now if it can. If it cannot, the next transfer tries again and says why.
    fn open(&mut self) {}

    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError>;

    /// Sends `command`, and reads the reply within the same transfer.
    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError>;

    /// Fails if the data line floats, since what is read from it then means nothing.
    fn check_pull_up(&mut self) -> Result<(), LinkError> {
        Ok(())
    }
}
