//! From frames to pin levels and from pin levels to keys, on a thread per panel.

mod bits;
mod commands;
mod driver;
mod key_read;
#[cfg(test)]
mod tests;
mod thread;

use std::io;

use frontpanel_common::chip::{Grids, ScanMode};

pub use driver::{DriverSettings, Report};
pub use thread::{SleepGuard, WireThread};

/// The whole state of a chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub scan_mode: ScanMode,
    pub grids: Grids,
    /// 0 is dark; 1 to 8 are the chip's steps.
    pub brightness: u8,
}

/// A chip's pins, for the length of one transfer. They start and end with STB and CLK high.
pub trait Pins {
    fn set_strobe(&mut self, high: bool) -> io::Result<()>;
    fn set_clock(&mut self, high: bool) -> io::Result<()>;
    /// Push-pull: a pull-up alone is too slow for writing.
    fn drive_data(&mut self, high: bool) -> io::Result<()>;
    /// Lets the chip drive the line that [`Pins::sample`] reads.
    fn release_data(&mut self) -> io::Result<()>;
    fn sample(&mut self) -> io::Result<bool>;
}

pub type Transfer<'a> = &'a mut dyn FnMut(&mut dyn Pins) -> io::Result<()>;

/// The way to a chip: GPIO lines, which other panels may share, or the software chip.
pub trait Port: Send {
    fn transfer(&mut self, transfer: Transfer<'_>) -> Result<(), PortFault>;
}

/// Why the pins cannot be reached just now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortFault {
    pub message: String,
    /// The controller is gone or yet to come, so waiting is all there is to do.
    pub absent: bool,
}

impl Frame {
    pub fn dark(scan_mode: ScanMode) -> Frame {
        Frame { scan_mode, grids: Grids::default(), brightness: 0 }
    }
}
