//! Waiting on a descriptor that tokio does not know.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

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
