//! A line as the kernel knows it, however the config spelled it.

use std::fmt;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineId {
    pub device: String,
    pub offset: u32,
}

impl LineId {
    pub fn path(&self) -> PathBuf {
        Path::new("/dev").join(&self.device)
    }
}

impl fmt::Display for LineId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.device, self.offset)
    }
}
