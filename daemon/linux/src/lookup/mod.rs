//! Finding the lines and devices that a config names, for both the daemon and `setup`.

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

/// The consumer name under which the daemon requests lines.
pub const CONSUMER: &str = "frontpaneld";
