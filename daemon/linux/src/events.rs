//! Waiting on a descriptor that tokio does not know.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use tokio::net::unix::pipe::Receiver;

/// A descriptor on which the kernel tells of events: inotify, a timer or netlink.
pub struct EventSource(Receiver);

impl EventSource {
    /// Wraps a descriptor, which must be non-blocking.
    pub fn new(descriptor: OwnedFd) -> io::Result<EventSource> {
        // tokio's pipe takes any descriptor that can be polled, and needs no unsafe code for it.
        Receiver::from_owned_fd_unchecked(descriptor).map(EventSource)
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }

    /// Waits for an event since the last call, and reads nothing. Cancel safe.
    pub async fn next(&self) -> io::Result<()> {
        self.0.readable().await?;
        // Returning `WouldBlock` clears tokio's readiness flag, so that the next call waits.
        _ = self.0.try_io(|| Err::<(), _>(io::ErrorKind::WouldBlock.into()));
        Ok(())
    }
}
