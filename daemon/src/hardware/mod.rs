//! From frames to a chip, and from the chip's replies to keys.
//!
//! A command set (`family`) knows a chip family's commands. A link (`link`) moves their bytes over
//! one kind of bus. The driver joins the two, on a thread per panel, and recovers from faults.

mod connect;
mod driver;
mod error;
mod family;
mod gpio;
mod link;
mod software;
#[cfg(test)]
mod tests;
mod thread;

pub use connect::{Devices, survey};
pub use driver::{DriverSettings, Report};
pub use error::LinkError;
pub use software::SoftwareChip;
pub use thread::{DriverThread, Start};
