//! Writing the user's files, each whole or not at all.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use frontpanel_files::replace::{replace, replace_like};
use frontpanel_files::source::{FileError, Source};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;

/// A config that does not exist yet is empty.
pub fn read_config(path: &Path) -> Result<Source, FileError> {
    read_or(path, "")
}

fn read_or(path: &Path, first_text: &str) -> Result<Source, FileError> {
    if path.is_file() { Source::read(path) } else { Ok(Source::new(path, first_text)) }
}

/// The daemon's user can read a new folder, whatever the umask.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    if folder.exists() {
        return Ok(());
    }
    folder.parent().map_or(Ok(()), create_folder)?;
    fs::create_dir(folder)?;
    fs::set_permissions(folder, Permissions::from_mode(0o755))
}

/// A new file, and its folder, can be read by the daemon's user.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let folder = path.parent().filter(|folder| folder.is_absolute());
    folder
        .map_or(Ok(()), create_folder)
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

/// Keeps any other edit of a file in the same folder waiting, until the result is dropped.
fn lock_folder_of(path: &Path) -> Option<File> {
    let folder = File::open(std::path::absolute(path).ok()?.parent()?).ok()?;
    // A folder that does not exist yet, or that cannot be locked, is edited all the same.
    folder.lock().ok().map(|()| folder)
}

/// Reads, changes and writes a file, while other edits wait. A missing file starts as `first_text`.
pub fn edit_text(
    path: &Path,
    first_text: &str,
    edit: impl FnOnce(&Source) -> Result<String, Failure>,
) -> Result<(), Failure> {
    let _lock = lock_folder_of(path);
    let old = read_or(path, first_text)?;
    old.check_editable()?;
    write_file(path, edit(&old)?.as_bytes())
}

pub fn remove_file(path: &Path) -> Result<(), Failure> {
    match fs::remove_file(path) {
        Err(error) if path.exists() => Err(cannot_write(path, &error)),
        _ => Ok(()),
    }
}

/// Writes a config. A different one that was there becomes `.old`, and the one before that `.old2`.
pub fn write_config(path: &Path, text: &str) -> Result<(), Failure> {
    let new = text.as_bytes();
    let old = if path.is_file() { fs::read(path)? } else { Vec::new() };
    if !old.is_empty() && old != new {
        let [newer, older] =
            ["old", "old2"].map(|ending| PathBuf::from(format!("{}.{ending}", path.display())));
        let back_up = || {
            if fs::read(&newer).is_ok_and(|kept| kept != old) {
                fs::rename(&newer, &older)?;
            }
            replace_like(&newer, &old, path, 0o600)
        };
        back_up().map_err(|error| cannot_write(&newer, &error))?;
        tell(&format!("The old file is kept as {}.", newer.display()));
    }
    write_file(path, new)
}

/// Keeps a copy of a config with a mistake, under a name that no later backup takes.
pub fn keep_broken(path: &Path) -> Result<PathBuf, Failure> {
    let old = fs::read(path)?;
    let name = |number: u32| PathBuf::from(format!("{}.broken{number}", path.display()));
    let is_free = |copy: &PathBuf| !copy.exists() || fs::read(copy).is_ok_and(|kept| kept == old);
    let copy = (1..u32::MAX).map(name).find(is_free).unwrap_or_default();
    replace_like(&copy, &old, path, 0o600).map_err(|error| cannot_write(&copy, &error))?;
    Ok(copy)
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::CannotWrite { path: path.into(), reason: error.to_string() }
}
