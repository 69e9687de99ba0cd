//! Learning that a file has appeared, changed or gone, without polling it.

use std::ffi::OsStr;
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
use tokio::net::unix::pipe::Receiver;

/// A descriptor on which the kernel tells of events: inotify, a timer or netlink.
pub struct EventSource(Receiver);

impl EventSource {
    /// The descriptor must not block.
    pub fn new(descriptor: OwnedFd) -> io::Result<EventSource> {
        // tokio's pipe takes any descriptor that can be polled, and needs no unsafe code for it.
        Receiver::from_owned_fd_unchecked(descriptor).map(EventSource)
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }

    /// Waits for an event since the last call, and reads nothing. It is cancel safe.
    pub async fn next(&self) -> io::Result<()> {
        self.0.readable().await?;
        // This error is how tokio is told to wait for the next event.
        _ = self.0.try_io(|| Err::<(), _>(io::ErrorKind::WouldBlock.into()));
        Ok(())
    }
}

pub struct FileWatch {
    files: Vec<PathBuf>,
    events: EventSource,
}

impl FileWatch {
    /// Neither the files nor their folders need exist yet.
    pub fn new(files: Vec<PathBuf>) -> io::Result<FileWatch> {
        let events = inotify::init(CreateFlags::NONBLOCK | CreateFlags::CLOEXEC)?;
        let watch = FileWatch { files, events: EventSource::new(events)? };
        watch.watch_folders();
        Ok(watch)
    }

    /// Waits until one of the files may have changed. It is cancel safe.
    pub async fn changed(&mut self) -> io::Result<()> {
        loop {
            self.events.next().await?;
            let mut buffer = [MaybeUninit::uninit(); 1024];
            let mut reader = inotify::Reader::new(self.events.descriptor(), &mut buffer);
            let mut matters = false;
            while let Ok(event) = reader.next() {
                let name = event.file_name().map(|name| OsStr::from_bytes(name.to_bytes()));
                matters |=
                    name.is_none_or(|name| self.files.iter().flatten().any(|part| part == name));
            }
            if matters {
                self.watch_folders();
                return Ok(());
            }
        }
    }

    /// Watches the nearest folder above each file that exists and may be read.
    fn watch_folders(&self) {
        let flags = WatchFlags::CREATE
            | WatchFlags::DELETE
            | WatchFlags::MOVE
            | WatchFlags::CLOSE_WRITE
            | WatchFlags::MOVE_SELF;
        for file in &self.files {
            for folder in file.ancestors().skip(1) {
                if inotify::add_watch(self.events.descriptor(), folder, flags).is_ok() {
                    break;
                }
            }
        }
    }
}
