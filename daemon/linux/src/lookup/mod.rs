//! Finding the lines and devices that a config names. The daemon and `setup` share the findings.

pub mod bitbang;
mod device;
mod error;
mod gpio;
mod line_id;
mod survey;

pub use device::{adapter_name, class_entry, devices_on, find_adapter, find_device, open_i2c};
pub use error::{AccessError, Holder};
pub use gpio::{Controllers, os_error};
pub use line_id::LineId;
pub use survey::{FoundLines, Place, WifiLine, find_free_lines, survey};

/// What the daemon calls itself when it requests a line.
pub const CONSUMER: &str = "frontpaneld";
