//! Finds a panel in a device tree.

mod blob;
mod bus;
mod file;
mod leds;
mod lines;
mod macros;
mod node;
mod panel;
mod source;
mod vendor;

use std::path::Path;

use frontpanel_files::host;
use frontpanel_files::soc::Soc;
use frontpanel_files::source::FileError;
use frontpanel_linux::sysfs::DEVICE_TREE;
use node::Tree;

use super::error::ImportError;
use crate::hardware::Hardware;

/// The likeliest panels of the running machine's device tree, or none if it has no tree.
pub fn running_tree() -> Result<Vec<Hardware>, FileError> {
    let folder = Path::new(DEVICE_TREE);
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let find = || panel::likeliest(&[Tree::from_folder(folder)?], None);
    find().map_err(|error: ImportError| FileError::new(folder, &error.to_string()))
}

/// The likeliest panels in a file, or `None` if it is not a device tree.
pub fn from_file(
    path: &Path,
    bytes: &[u8],
    soc: Option<&Soc>,
) -> Option<Result<Vec<Hardware>, ImportError>> {
    let trees = file::trees_in(path, bytes, soc).transpose()?;
    Some(trees.and_then(|trees| panel::likeliest(&trees, soc)))
}

pub fn no_panel(path: &Path) -> FileError {
    let reason = if path.exists() {
        "this device tree describes no panel"
    } else {
        "this machine has no device tree, so it describes no panel"
    };
    FileError::new(path, &format!("{reason}; {} lists the known boxes", host::setup_command()))
}
