//! Writes a file whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

/// Replaces the file, or the one that a link leads to, in one step, and waits until it is stored.
///
/// An existing file keeps its owner and its permissions. A new one gets `mode`, whatever the umask.
pub fn replace(path: &Path, contents: &[u8], mode: u32) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe, such as /dev/stdout, cannot be replaced.
        return fs::write(path, contents);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(Path::new("/"));
    let mut new = tempfile::Builder::new().prefix(".frontpanel").tempfile_in(folder)?;
    new.write_all(contents)?;
    new.as_file().set_permissions(
        old.as_ref().map_or(Permissions::from_mode(mode), fs::Metadata::permissions),
    )?;
    if let Some(old) = old {
        // Only root may give a file away. Anyone else's new file stays their own.
        _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()));
    }
    new.as_file().sync_all()?;
    new.persist(&path)?;
    fs::File::open(folder)?.sync_all()
}
