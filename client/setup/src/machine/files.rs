//! Reading and writing files, each whole or not at all. A user's file is changed only through `user_file`.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use frontpanel_files::paths::is_stream;
use frontpanel_files::replace::replace;
use frontpanel_files::source::{FileError, Source};
use frontpanel_support::failure::Failure;

/// Reads a config. One that does not exist yet reads as empty.
pub fn read_config(path: &Path) -> Result<Source, FileError> {
    read_or(path, "")
}

pub fn read_or(path: &Path, first_text: &str) -> Result<Source, FileError> {
    // A stream, as in `--output /dev/stdout`, is not read.
    if path.is_file() || (path.exists() && !is_stream(path)) {
        Source::read(path)
    } else {
        Ok(Source::new(path, first_text))
    }
}

/// Creates a folder and its parents, readable by the daemon's user whatever the umask.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    if folder.exists() {
        return Ok(());
    }
    folder.parent().map_or(Ok(()), create_folder)?;
    match fs::create_dir(folder) {
        // Another edit has just created it.
        Err(_) if folder.is_dir() => Ok(()),
        created => {
            created.and_then(|()| fs::set_permissions(folder, Permissions::from_mode(0o755)))
        }
    }
}

/// Creates the folder of an absolute path. A relative path's missing folder is more likely a typo.
pub fn create_folder_of(path: &Path) -> io::Result<()> {
    path.parent().filter(|folder| folder.is_absolute()).map_or(Ok(()), create_folder)
}

/// Writes a file atomically. A new file, and its folder, are readable by the daemon's user.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    create_folder_of(path)
        .and_then(|()| replace(path, contents, 0o644))
        .map_err(|error| cannot_write(path, &error))
}

/// Fails if the file could not be written, without touching it.
pub fn check_writable(path: &Path) -> Result<(), Failure> {
    let target = path.canonicalize().unwrap_or(path.to_owned());
    let folder =
        target.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(Path::new("."));
    tempfile::tempfile_in(folder).map(drop).map_err(|error| cannot_write(path, &error))
}

pub fn remove_file(path: &Path) -> Result<(), Failure> {
    match fs::remove_file(path) {
        Err(error) if path.exists() => Err(cannot_write(path, &error)),
        _ => Ok(()),
    }
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::CannotWrite { path: path.into(), reason: error.to_string() }
}
