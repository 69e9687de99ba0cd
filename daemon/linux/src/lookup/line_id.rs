//! A line as the kernel knows it, however the config spelled it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A GPIO line of this machine: its controller, and its offset there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineId {
    pub device: String,
    pub offset: u32,
}

impl LineId {
    /// The controller's device in `/dev`.
    pub fn path(&self) -> PathBuf {
        Path::new("/dev").join(&self.device)
    }
}

impl fmt::Display for LineId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.device, self.offset)
    }
}
