//! Learning that a file has appeared, changed or gone, without polling it.

use std::ffi::OsStr;
use std::io;
use std::mem::MaybeUninit;

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rustix::fs::inotify::{self, CreateFlags, WatchFlags};

use crate::events::EventSource;

/// The kernel's own limit on symbolic links in one path.
const MAX_SYMLINKS: usize = 40;

/// Tells when any of some files is saved, replaced, deleted or given other permissions.
pub struct FileWatch {
    files: Vec<PathBuf>,
    /// The files, and each path that their symbolic links lead through.
    watched: Vec<PathBuf>,
    events: EventSource,
}

impl FileWatch {
    /// Starts watching. Neither the files nor their folders need exist yet.
    pub fn new(files: Vec<PathBuf>) -> io::Result<FileWatch> {
        let events = inotify::init(CreateFlags::NONBLOCK | CreateFlags::CLOEXEC)?;
        let mut watch = FileWatch { files, watched: Vec::new(), events: EventSource::new(events)? };
        watch.watch_folders();
        Ok(watch)
    }

    /// Waits until one of the files may have changed. Cancel safe.
    pub async fn changed(&mut self) -> io::Result<()> {
        loop {
            self.events.next().await?;
            let mut buffer = [MaybeUninit::uninit(); 1024];
            let mut reader = inotify::Reader::new(self.events.descriptor(), &mut buffer);
            let mut matters = false;
            while let Ok(event) = reader.next() {
                let name = event.file_name().map(|name| OsStr::from_bytes(name.to_bytes()));
                matters |=
                    name.is_none_or(|name| self.watched.iter().flatten().any(|part| part == name));
            }
            if matters {
                self.watch_folders();
                return Ok(());
            }
        }
    }

    /// For each file, watches the nearest folder above it that exists and is readable.
    fn watch_folders(&mut self) {
        let hops = |file: &PathBuf| {
            std::iter::successors(Some(file.clone()), follow_link).take(MAX_SYMLINKS)
        };
        self.watched = self.files.iter().flat_map(hops).collect();
        let flags = WatchFlags::CREATE
            | WatchFlags::DELETE
            | WatchFlags::MOVE
            | WatchFlags::CLOSE_WRITE
            | WatchFlags::ATTRIB
            | WatchFlags::MOVE_SELF;
        for file in &self.watched {
            for folder in file.ancestors().skip(1) {
                if inotify::add_watch(self.events.descriptor(), folder, flags).is_ok() {
                    break;
                }
            }
        }
    }
}

#[expect(clippy::ptr_arg, reason = "successors passes its own item type")]
fn follow_link(path: &PathBuf) -> Option<PathBuf> {
    Some(path.parent()?.join(path.read_link().ok()?))
}
