//! The operating system's side: the log, the time zone, sleep, signals and systemd.

pub mod log;
pub mod signals;
pub mod sleep;
pub mod systemd;
pub mod zone;
