//! The kernel's netlink notifications about network interfaces and devices.

use std::io;

use rustix::io::Errno;
use rustix::net::netlink::{self, SocketAddrNetlink};
use rustix::net::{AddressFamily, Protocol, SocketFlags, SocketType};

use crate::events::EventSource;

/// rustix has no name for this protocol, whose number is 0.
const NETLINK_ROUTE: Option<Protocol> = None;
const RTMGRP_LINK: u32 = 1;
/// The multicast group of the kernel's own uevents, as opposed to udev's.
const KERNEL_UEVENTS: u32 = 1;

/// A netlink socket that is used only as a wake-up: its messages are not parsed.
pub struct Netlink(EventSource);

impl Netlink {
    /// A socket that is notified when a network interface changes.
    pub fn interface_changes() -> io::Result<Netlink> {
        Netlink::join(NETLINK_ROUTE, RTMGRP_LINK)
    }

    /// A socket that is notified when a device appears or disappears.
    pub fn uevents() -> io::Result<Netlink> {
        Netlink::join(Some(netlink::KOBJECT_UEVENT), KERNEL_UEVENTS)
    }

    /// Waits for a message since the last call. Cancel safe.
    pub async fn next(&self) -> io::Result<()> {
        self.0.next().await
    }

    /// Drops the messages that are waiting.
    pub fn drain(&self) {
        // A socket that has overflowed returns ENOBUFS once, and can then be read again.
        while matches!(
            rustix::io::read(self.0.descriptor(), &mut [0; 1]),
            Ok(_) | Err(Errno::NOBUFS)
        ) {}
    }

    fn join(protocol: Option<Protocol>, groups: u32) -> io::Result<Netlink> {
        let flags = SocketFlags::NONBLOCK | SocketFlags::CLOEXEC;
        let socket =
            rustix::net::socket_with(AddressFamily::NETLINK, SocketType::RAW, flags, protocol)?;
        rustix::net::bind(&socket, &SocketAddrNetlink::new(0, groups))?;
        EventSource::new(socket).map(Netlink)
    }
}
