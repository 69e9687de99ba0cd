//! A config that `setup` is trying out, in place of the stored one.
//!
//! The trial file is in `/run`, and counts only while `setup` holds a write lock on it. So a trial
//! survives neither a reboot nor the death of `setup`.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;

use crate::host;
use crate::paths::{SETUP_FOLDER, paths};
use crate::replace::replace_like;
use crate::source::{FileError, Source};

/// The trial ends when this is dropped.
pub struct Trial {
    _locked: File,
}

impl Trial {
    /// Writes and locks the trial file, with the stored config's owner and permissions.
    pub fn begin(text: &str) -> io::Result<Trial> {
        let file = replace_like(&path(), text.as_bytes(), &paths().config(), 0o644)?;
        fcntl_lock(&file, FlockOperation::LockExclusive)?;
        Ok(Trial { _locked: file })
    }
}

impl Drop for Trial {
    fn drop(&mut self) {
        // A failure is harmless, because the file is ignored once its lock is gone.
        _ = std::fs::remove_file(path());
    }
}

/// The config that is in force: the one on trial, or else the stored one.
///
/// `setup` itself must not call this, since closing any descriptor of a file drops its lock.
pub fn config_in_force() -> Result<Source, FileError> {
    let is_locked = |file: File| {
        let outcome = fcntl_lock(&file, FlockOperation::NonBlockingLockShared);
        matches!(outcome, Err(Errno::AGAIN | Errno::ACCESS))
    };
    let stored = paths().config();
    if File::open(path()).is_ok_and(is_locked) {
        // Board files are found from the stored config's folder.
        return Ok(Source::new(stored, &Source::read(&path())?.text));
    }
    if matches!(stored.try_exists(), Ok(false)) {
        let advice = format!(
            "no such file; run {}, name another with --config, or try --simulate",
            host::setup_command()
        );
        return Err(FileError::new(&stored, &advice));
    }
    Source::read(&stored)
}

fn path() -> PathBuf {
    Path::new(SETUP_FOLDER).join("trial.toml")
}
