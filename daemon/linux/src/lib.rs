//! What the programs ask of Linux: events without polling, the time zone, and finding the lines and
//! devices that a config names.

pub mod events;
pub mod lookup;
pub mod netlink;
pub mod nss;
pub mod sysfs;
pub mod take_over;
pub mod timer;
pub mod watch;
pub mod zone;
