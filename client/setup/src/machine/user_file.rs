//! The one way to change a user's file: lock it, read it, and replace it whole.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use frontpanel_files::paths::{is_stream, printable};
use frontpanel_files::replace::replace_like;
use frontpanel_files::source::{FileError, Source};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;
use rustix::fs::{Mode, OFlags};

use super::files::{self, cannot_write};

/// An edit takes milliseconds, so only one that is stuck holds the lock for this long.
const LOCK_TIMEOUT: Duration = Duration::from_secs(10);
const WAIT_NOTICE_DELAY: Duration = Duration::from_secs(1);
const RETRY_INTERVAL: Duration = Duration::from_millis(10);

/// A file that no other edit can change until this is dropped.
pub struct UserFile {
    path: PathBuf,
    /// A stream such as `/dev/stdout` has no lock.
    _lock: Option<Lock>,
}

/// A lock file beside the user's file. Only someone who may write in that folder can create it, and
/// only its creator can open it. The lock ends with its process, so a file that a kill leaves
/// blocks nobody.
struct Lock {
    path: PathBuf,
    _file: File,
}

impl UserFile {
    /// Locks the file, waiting for other edits. Its folder is created if it is missing.
    pub fn lock(path: &Path) -> Result<UserFile, Failure> {
        let lock = if is_stream(path) { None } else { Some(Lock::wait_for(path)?) };
        Ok(UserFile { path: path.into(), _lock: lock })
    }

    /// Reads the file, or `first_text` if it is missing.
    pub fn read(&self, first_text: &str) -> Result<Source, FileError> {
        let source = files::read_or(&self.path, first_text)?;
        source.check_editable()?;
        Ok(source)
    }

    pub fn replace(&self, text: &str) -> Result<(), Failure> {
        files::write_file(&self.path, text.as_bytes())
    }

    /// Replaces the file. If its text differs, the old one becomes `.old`, and the one before that `.old2`.
    pub fn replace_with_backup(&self, text: &str) -> Result<(), Failure> {
        let old = if self.path.is_file() { fs::read(&self.path)? } else { Vec::new() };
        if !old.is_empty() && old != text.as_bytes() {
            let newer = self.with_suffix("old");
            let back_up = || {
                if newer.is_file() && fs::read(&newer).is_ok_and(|kept| kept != old) {
                    fs::rename(&newer, self.with_suffix("old2"))?;
                }
                replace_like(&newer, &old, &self.path, 0o600)
            };
            back_up().map_err(|error| cannot_write(&newer, &error))?;
            tell(&format!("The old file is kept as {}.", printable(&newer)));
        }
        self.replace(text)
    }

    /// Keeps a copy of a file with a mistake, under a name that no later backup takes.
    pub fn keep_broken(&self) -> Result<PathBuf, Failure> {
        let has_same_bytes = |copy: &Path| fs::read(copy).ok() == fs::read(&self.path).ok();
        let mut names = (1..u32::MAX).map(|number| self.with_suffix(&format!("broken{number}")));
        if !self.path.is_file() {
            // A FIFO or a folder cannot be copied.
            let name = names.find(|name| !name.exists()).unwrap_or_default();
            fs::rename(&self.path, &name).map_err(|error| cannot_write(&name, &error))?;
            return Ok(name);
        }
        let is_free = |copy: &PathBuf| !copy.exists() || (copy.is_file() && has_same_bytes(copy));
        let copy = names.find(is_free).unwrap_or_default();
        replace_like(&copy, &fs::read(&self.path)?, &self.path, 0o600)
            .map_err(|error| cannot_write(&copy, &error))?;
        Ok(copy)
    }

    /// Takes the file out of use, and returns its new path. One that was set aside earlier becomes `.old`.
    pub fn set_aside(&self) -> Result<PathBuf, Failure> {
        let aside = self.with_suffix("off");
        if aside.exists() {
            fs::rename(&aside, self.with_suffix("old"))?;
        }
        fs::rename(&self.path, &aside).map_err(|error| cannot_write(&aside, &error))?;
        Ok(aside)
    }

    /// Unless the file exists, brings back the one that was set aside, or else writes `first_text`.
    pub fn restore_or_create(&self, first_text: &str) -> Result<(), Failure> {
        if self.path.exists() || fs::rename(self.with_suffix("off"), &self.path).is_ok() {
            return Ok(());
        }
        self.replace(first_text)
    }

    /// Writes a file that must not exist yet.
    pub fn create(&self, text: &str) -> Result<(), Failure> {
        if self.path.is_file() {
            return Err(cannot_write(&self.path, &io::ErrorKind::AlreadyExists.into()));
        }
        self.replace(text)
    }

    fn with_suffix(&self, suffix: &str) -> PathBuf {
        let mut name = self.path.clone().into_os_string();
        name.extend([".".as_ref(), std::ffi::OsStr::new(suffix)]);
        name.into()
    }
}

impl Lock {
    fn wait_for(file: &Path) -> Result<Lock, Failure> {
        let path = Lock::path_for(file).map_err(|error| cannot_write(file, &error))?;
        let (start, mut has_told) = (Instant::now(), false);
        loop {
            if let Some(lock) = Lock::try_take(&path).map_err(|error| cannot_write(file, &error))? {
                return Ok(lock);
            }
            if start.elapsed() > LOCK_TIMEOUT {
                return Err(Failure::Locked { path: file.into(), lock: path });
            }
            if start.elapsed() > WAIT_NOTICE_DELAY && !std::mem::replace(&mut has_told, true) {
                tell(&format!("Waiting for another program that edits {}.", printable(file)));
            }
            std::thread::sleep(RETRY_INTERVAL);
        }
    }

    /// The lock file's path, which is the same for every link to the file.
    fn path_for(file: &Path) -> io::Result<PathBuf> {
        let target = file.canonicalize().or_else(|_| std::path::absolute(file))?;
        files::create_folder_of(file)?;
        let name = [".".as_ref(), target.file_name().unwrap_or_default(), ".lock".as_ref()];
        Ok(target.with_file_name(OsString::from_iter(name)))
    }

    /// Takes the lock, or returns `None` if another edit has it.
    fn try_take(path: &Path) -> io::Result<Option<Lock>> {
        let flags = OFlags::WRONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
        let file = match rustix::fs::open(path, flags | OFlags::CREATE, Mode::RUSR | Mode::WUSR) {
            Ok(file) => File::from(file),
            Err(rustix::io::Errno::ACCESS) if path.exists() => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return Ok(None),
            outcome => outcome?,
        }
        // The previous edit may have deleted the lock file since it was opened, which makes this
        // lock worthless.
        let inode = file.metadata()?.ino();
        let is_current = path.symlink_metadata().is_ok_and(|current| current.ino() == inode);
        Ok(if is_current { Some(Lock { path: path.into(), _file: file }) } else { None })
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}
