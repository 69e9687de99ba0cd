//! Runs a zbus connection on tokio, and watches its socket for room only while it is full.
//!
//! zbus's own glue always watches for room. The kernel then wakes the program once more for every
//! message, when the bus reads it, and that is a third of an idle clock's wake-ups.

use std::io;
use std::net::SocketAddr;
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::pin::Pin;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::net::unix::pipe::{Receiver, Sender};
use tokio::net::{TcpStream, UnixStream};
use tokio::runtime::Handle;
use tokio::task::JoinHandle;
use zbus::runtime::traits::{PollIo, Runtime, TaskHandle};
use zbus::runtime::{Interest, IoSource};

/// How often a bus is tried again while its queue of new connections is full.
const CONNECT_RETRY: Duration = Duration::from_millis(20);

/// A connection stays on the runtime that opened it, whichever thread uses it later.
pub struct QuietRuntime(Handle);

/// tokio's pipes can watch any descriptor, each in one direction.
pub struct Socket {
    reading: Receiver,
    writing: Mutex<Option<Sender>>,
    runtime: Handle,
}

/// The task is cancelled when this is dropped, unless it has been detached.
pub struct Task<T> {
    handle: JoinHandle<T>,
    is_detached: bool,
}

impl QuietRuntime {
    pub fn current() -> QuietRuntime {
        QuietRuntime(Handle::current())
    }
}

impl Runtime for QuietRuntime {
    type RegisteredIoSource = Socket;
    type Sleep = tokio::time::Sleep;
    type Task<T: Send + 'static> = Task<T>;

    fn register_io_source(&self, source: IoSource) -> io::Result<Socket> {
        let _entered = self.0.enter();
        let reading = Receiver::from_owned_fd_unchecked(source.as_fd().try_clone_to_owned()?)?;
        Ok(Socket { reading, writing: Mutex::new(None), runtime: self.0.clone() })
    }

    fn sleep(&self, duration: Duration) -> Self::Sleep {
        let _entered = self.0.enter();
        tokio::time::sleep(duration)
    }

    fn spawn<T: Send + 'static>(
        &self,
        _: &str,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Task<T> {
        Task { handle: self.0.spawn(work), is_detached: false }
    }

    async fn connect_tcp(&self, address: SocketAddr) -> io::Result<IoSource> {
        Ok(OwnedFd::from(TcpStream::connect(address).await?.into_std()?).into())
    }

    async fn connect_unix(&self, path: &Path) -> io::Result<IoSource> {
        loop {
            match UnixStream::connect(path).await {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    self.sleep(CONNECT_RETRY).await;
                }
                connected => return Ok(OwnedFd::from(connected?.into_std()?).into()),
            }
        }
    }

    /// Only kinds of address that this program is built without need a process.
    fn spawn_process(
        &self,
        _: Command,
        _: Stdio,
        _: Stdio,
        _: Stdio,
    ) -> io::Result<Pin<Box<dyn Future<Output = io::Result<ExitStatus>> + Send>>> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

impl PollIo for Socket {
    fn poll_io<T>(
        &self,
        context: &mut Context<'_>,
        interest: Interest,
        mut operation: impl FnMut() -> io::Result<T>,
    ) -> Poll<io::Result<T>> {
        loop {
            let outcome = match interest {
                Interest::Readable => {
                    ready!(self.reading.poll_read_ready(context))?;
                    self.reading.try_io(&mut operation)
                }
                Interest::Writable => ready!(self.poll_write(context, &mut operation)),
                _ => Err(io::ErrorKind::Unsupported.into()),
            };
            if !would_block(&outcome) {
                return Poll::Ready(outcome);
            }
        }
    }
}

impl Socket {
    fn poll_write<T>(
        &self,
        context: &mut Context<'_>,
        mut write: impl FnMut() -> io::Result<T>,
    ) -> Poll<io::Result<T>> {
        let mut writing = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = match &*writing {
            Some(watch) => {
                ready!(watch.poll_write_ready(context))?;
                watch.try_io(write)
            }
            None => write(),
        };
        if !would_block(&outcome) {
            *writing = None;
        } else if writing.is_none() {
            let _entered = self.runtime.enter();
            *writing =
                Some(Sender::from_owned_fd_unchecked(self.reading.as_fd().try_clone_to_owned()?)?);
        }
        Poll::Ready(outcome)
    }
}

fn would_block<T>(outcome: &io::Result<T>) -> bool {
    outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
}

impl<T: Send + 'static> TaskHandle<T> for Task<T> {
    fn detach(mut self) {
        self.is_detached = true;
    }
}

impl<T> Future for Task<T> {
    type Output = io::Result<T>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<T>> {
        Pin::new(&mut self.handle).poll(context).map_err(io::Error::other)
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        if !self.is_detached {
            self.handle.abort();
        }
    }
}
