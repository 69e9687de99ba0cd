//! A connection to a player, with bounds on what it may send and on how long it may take.

use std::io;
use std::time::Duration;

use rustix::net::sockopt;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::UnixStream;

use super::reporter::SourceError;
use crate::media::file::Endpoint;

const MAX_REPLY_BYTES: usize = 128 << 10;
const REPLY_TIMEOUT: Duration = Duration::from_secs(5);
/// A pause after each event, because events come in bursts, and a flood of them must not keep the CPU busy.
pub const SETTLING_TIME: Duration = Duration::from_millis(50);

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub struct Socket {
    stream: Box<dyn Stream>,
    /// What has been received, and not yet taken.
    pub unread: Vec<u8>,
}

impl Socket {
    pub fn over(stream: impl Stream + 'static) -> Socket {
        Socket { stream: Box::new(stream), unread: Vec::new() }
    }

    pub async fn connect(endpoint: &Endpoint) -> Result<Socket, SourceError> {
        let stream = match endpoint {
            Endpoint::Unix(path) => {
                let path = path.strip_prefix('@').map_or(path.clone(), |name| format!("\0{name}"));
                return Ok(Socket::over(UnixStream::connect(path).await?));
            }
            Endpoint::Tcp(address) => address.connect().await?,
        };
        // Keepalive detects a machine that is switched off while paused, when no other traffic would.
        sockopt::set_socket_keepalive(&stream, true).map_err(io::Error::from)?;
        sockopt::set_tcp_keepidle(&stream, Duration::from_secs(60)).map_err(io::Error::from)?;
        Ok(Socket::over(stream))
    }

    pub async fn send(&mut self, text: &str) -> Result<(), SourceError> {
        Ok(self.stream.write_all(text.as_bytes()).await?)
    }

    /// Reads more bytes into `unread`. Cancel safe.
    pub async fn receive(&mut self) -> Result<(), SourceError> {
        if self.unread.len() >= MAX_REPLY_BYTES {
            return Err(SourceError::ReplyTooLong);
        }
        self.unread.reserve(4096);
        match self.stream.read_buf(&mut self.unread).await? {
            0 => Err(io::Error::other("it closed the connection").into()),
            _ => Ok(()),
        }
    }
}

pub async fn with_timeout<T>(
    answer: impl Future<Output = Result<T, SourceError>>,
) -> Result<T, SourceError> {
    tokio::time::timeout(REPLY_TIMEOUT, answer).await.unwrap_or(Err(SourceError::TimedOut))
}
