//! The address of a server as users write it, and connecting to it.

use std::fmt;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::process::Stdio;
use std::time::Duration;

use frontpanel_support::{ValueError, invalid};
use tokio::net::TcpStream;
use tokio::process::Command;
use tokio::time::timeout;

const LOOKUP_TIMEOUT: Duration = Duration::from_secs(15);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, PartialEq)]
pub struct TcpAddress {
    pub host: String,
    pub port: u16,
}

impl TcpAddress {
    /// Reads `HOST` or `HOST:PORT`. No message quotes the text, which may hold a password.
    pub fn parse(text: &str, default_port: u16) -> Result<TcpAddress, ValueError> {
        let text = text.trim();
        let (host, port) = match text.rsplit_once(':') {
            // An IPv6 address has a port only after brackets.
            Some((host, port)) if !host.contains(':') || host.ends_with(']') => {
                (host, port.trim().parse().ok().filter(|&port| port > 0))
            }
            _ => (text, Some(default_port)),
        };
        let host = host.trim().trim_start_matches('[').trim_end_matches(']');
        if host.is_empty()
            || text.contains("//")
            || !host.chars().all(|c| c.is_ascii_alphanumeric() || "-_.:%".contains(c))
        {
            return Err(invalid!("this is no host; write \"localhost\", or \"HOST:PORT\""));
        }
        let port = port.ok_or(invalid!("the port is wrong; allowed: 1 to 65535"))?;
        Ok(TcpAddress { host: host.to_lowercase(), port })
    }

    pub async fn connect(&self) -> io::Result<TcpStream> {
        let stream = if self.host == "localhost" {
            // `localhost` is not looked up, because that would start a process for each retry.
            match TcpStream::connect(("127.0.0.1", self.port)).await {
                Err(error) => TcpStream::connect(("::1", self.port)).await.map_err(|_| error)?,
                Ok(stream) => stream,
            }
        } else {
            connect_to_any(timeout(LOOKUP_TIMEOUT, look_up(&self.host, self.port)).await??).await?
        };
        stream.set_nodelay(true)?;
        Ok(stream)
    }
}

impl fmt::Display for TcpAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}

/// Tries each address with its own timeout, so that an unreachable IPv6 address does not hide the others.
async fn connect_to_any(addresses: Vec<SocketAddr>) -> io::Result<TcpStream> {
    let mut outcome = Err(io::ErrorKind::AddrNotAvailable.into());
    for address in addresses {
        outcome = async { timeout(CONNECT_TIMEOUT, TcpStream::connect(address)).await? }.await;
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}

/// Resolves a host with the machine's `getent`, which knows all of its name sources, such as mDNS
/// for `.local`. Without `getent`, this program's C library reads /etc/hosts and asks DNS.
async fn look_up(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    if let Ok(address) = host.parse::<IpAddr>() {
        return Ok(vec![(address, port).into()]);
    }
    let mut getent = Command::new("getent");
    getent.args(["ahosts", "--", host]).stdin(Stdio::null()).kill_on_drop(true);
    let listing = getent.output().await.map(|output| output.stdout).unwrap_or_default();
    let first_word = |line: &str| line.split_whitespace().next()?.parse::<IpAddr>().ok();
    let mut addresses: Vec<SocketAddr> = String::from_utf8_lossy(&listing)
        .lines()
        .filter_map(first_word)
        .map(|address| (address, port).into())
        .collect();
    addresses.dedup();
    if addresses.is_empty() {
        addresses.extend(tokio::net::lookup_host((host, port)).await?);
    }
    Ok(addresses)
}
