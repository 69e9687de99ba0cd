//! Finds a panel in a device tree.

mod blob;
mod file;
mod leds;
mod lines;
mod node;
mod panel;

use std::path::Path;

use frontpanel_files::paths::paths;
use frontpanel_files::source::FileError;
use frontpanel_linux::sysfs::DEVICE_TREE;
use node::Tree;

use crate::hardware::Hardware;

/// It is `None` if there is no tree, or no panel in it.
pub fn running_tree() -> Result<Option<Hardware>, FileError> {
    let folder = Path::new(DEVICE_TREE);
    if !folder.exists() {
        return Ok(None);
    }
    let found = Tree::from_folder(folder).and_then(|tree| panel::find(&tree));
    found.map_err(|error| FileError::new(folder, &error.to_string()))
}

/// It is `None` if the file is no kind of device tree.
pub fn from_file(path: &Path, bytes: &[u8]) -> Option<Result<Hardware, FileError>> {
    let found = file::trees_in(path, bytes)?
        .and_then(|trees| trees.iter().map(panel::find).collect::<Result<Vec<_>, _>>());
    let mut panels = match found {
        Ok(panels) => panels.into_iter().flatten(),
        Err(error) => return Some(Err(FileError::new(path, &error.to_string()))),
    };
    let Some(mut first) = panels.next() else { return Some(Err(no_panel(path))) };
    if panels.any(|other| (&other.wiring, &other.board) != (&first.wiring, &first.board)) {
        first.notes.push(
            "The file holds several trees, whose panels differ. This is the first one's.".into(),
        );
    }
    Some(Ok(first))
}

pub fn no_panel(path: &Path) -> FileError {
    let reason = if path.exists() {
        "this device tree describes no panel"
    } else {
        "this machine has no device tree, so it describes no panel"
    };
    FileError::new(path, &format!("{reason}; {} lists the known boxes", paths().setup_command()))
}
