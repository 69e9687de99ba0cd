//! Links move bytes between a command set and its chip. Each kind of bus has one file here.

mod i2c;
mod pacer;
mod pins;
mod spi;
mod three_wire;
mod two_wire;

use frontpanel_files::config::PanelConfig;
use frontpanel_model::chip::{Framing, HardwareBus, SPI};
pub use pacer::{Clock, SystemClock};
pub use pins::{Pins, PinsTask, Port};

pub use three_wire::ThreeWireLink;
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
    /// Opens the device now if possible. Otherwise the next transfer tries again, and returns the error.
    fn open(&mut self) {}

    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError>;

    /// Sends `command`, and reads the reply within the same transfer.
    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError>;

    /// Fails if the data line floats, since what is read from it then means nothing.
    fn check_pull_up(&mut self) -> Result<(), LinkError> {
        Ok(())
    }
}

/// The link for a panel on a kernel bus. The config has already checked that the chip supports that bus.
pub fn on_device(bus: &HardwareBus, device: &str, panel: &PanelConfig) -> Box<dyn Link> {
    match panel.chip().framing {
        Framing::ThreeWire(wires) if *bus == SPI => Box::new(spi::Spi::new(device, wires, panel)),
        _ => Box::new(i2c::I2c::new(device, panel)),
    }
}
