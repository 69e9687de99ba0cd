//! Writes a file whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use crate::paths::is_stream;

/// Replaces the file, or the one that a link leads to, in one step, and waits until it is stored.
///
/// An existing file keeps its owner and its permissions. A new one gets `mode`, whatever the umask.
pub fn replace(path: &Path, contents: &[u8], mode: u32) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|old| !old.is_file()) {
        // A pipe cannot be replaced, and writing to a FIFO that nobody reads would block.
        let refusal = || Err(io::Error::other("it is not a regular file"));
        return if is_stream(path) { fs::write(path, contents) } else { refusal() };
    }
    let path = path.canonicalize().unwrap_or(path.to_owned());
    replace_like(&path, contents, &path, mode).map(drop)
}

/// Writes `path` atomically, with the owner and permissions of `model`, or with `mode` if there is
/// no such file. Returns the new file, still open.
pub fn replace_like(path: &Path, contents: &[u8], model: &Path, mode: u32) -> io::Result<File> {
    let (path, model) = (std::path::absolute(path)?, fs::metadata(model).ok());
    let folder = path.parent().unwrap_or(Path::new("/"));
    let mut new = tempfile::Builder::new().prefix(".frontpanel").tempfile_in(folder)?;
    new.write_all(contents)?;
    new.as_file().set_permissions(
        model.as_ref().map_or(Permissions::from_mode(mode), fs::Metadata::permissions),
    )?;
    if let Some(model) = model {
        // Only root may give a file away. Anyone else's new file stays their own.
        _ = fchown(new.as_file(), Some(model.uid()), Some(model.gid()));
    }
    new.as_file().sync_all()?;
    let file = new.persist(&path)?;
    File::open(folder)?.sync_all()?;
    Ok(file)
}
