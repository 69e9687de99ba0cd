//! Host names to addresses.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::process::Stdio;

use tokio::process::Command;

/// The machine's own `getent` knows every source of names that it has, such as mDNS for `.local`.
/// Without one, this program's C library reads /etc/hosts and asks DNS.
pub async fn look_up(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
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
