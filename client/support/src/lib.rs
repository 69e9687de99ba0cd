//! What the commands, the services and the set-up tools of `frontpanelctl` share.
//!
//! The services depend only on this crate and the public one. So this crate also re-exports the few
//! general helpers that they need from the daemon's crates, and nothing about chips, boards or
//! layers.

pub mod adjustment;
pub mod bar;
pub mod dbus;
pub mod failure;
pub mod forms;
pub mod input;
pub mod log;
pub mod programs;
pub mod readers;
pub mod signals;
pub mod slot;
pub mod stdio;
pub mod systemd;
pub mod target;
pub mod users;

pub use frontpanel_files::{host, paths, source};
pub use frontpanel_linux::{netlink, sysfs, timer, watch, zone};
pub use frontpanel_model::error::ValueError;
pub use frontpanel_model::{invalid, limits, names, token_bucket};
