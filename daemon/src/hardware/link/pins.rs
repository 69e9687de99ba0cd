//! The pins under a link that makes each edge itself: GPIO lines, or the software chip.

use std::io;

use frontpanel_files::config::Role;

use crate::hardware::error::LinkError;

pub trait Pins {
    /// Drives the pin both ways, because a pull-up alone is too slow for writing.
    fn drive(&mut self, pin: Role, high: bool) -> io::Result<()>;
    /// Stops driving DIO, so that the chip may.
    fn release_data(&mut self) -> io::Result<()>;
    fn sample(&mut self, pin: Role) -> io::Result<bool>;
}

pub type PinsTask<'a> = &'a mut dyn FnMut(&mut dyn Pins) -> io::Result<()>;

/// Lends out the pins, which other panels may share.
pub trait Port: Send {
    /// Takes the pins now if it can.
    fn open(&mut self) {}

    /// Runs `task` while nobody else uses the pins. It starts and ends with STB and CLK high.
    fn with_pins(&mut self, task: PinsTask<'_>) -> Result<(), LinkError>;
}
