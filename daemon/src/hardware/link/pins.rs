//! The pins that a bit-banging link drives: GPIO lines, or the software chip.

use std::io;

use frontpanel_files::config::Role;

use crate::hardware::error::LinkError;

pub trait Pins {
    /// Drives the pin push-pull, because a pull-up alone is too slow for writing.
    fn drive(&mut self, pin: Role, high: bool) -> io::Result<()>;
    /// Stops driving DIO, so that the chip may.
    fn release_data(&mut self) -> io::Result<()>;
    fn sample(&mut self, pin: Role) -> io::Result<bool>;
}

pub type PinsTask<'a> = &'a mut dyn FnMut(&mut dyn Pins) -> io::Result<()>;

/// Gives exclusive access to pins that other panels may share.
pub trait Port: Send {
    /// Requests the pins now if possible.
    fn open(&mut self) {}

    /// Runs `task` with exclusive use of the pins. STB and CLK are high when it starts, and must be
    /// when it ends.
    fn with_pins(&mut self, task: PinsTask<'_>) -> Result<(), LinkError>;
}
