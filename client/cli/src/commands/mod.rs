//! The commands that do one thing and end. Each has a module.

pub mod ask;
pub mod boards;
pub mod boxes;
mod darkness;
mod follow;
pub mod hide;
mod holder;
pub mod keys;
pub mod menu;
pub mod progress;
pub mod settings;
pub mod show;
pub mod status;
pub mod text;
pub mod timer;
mod visibility;
pub mod watch;

use std::time::Duration;

/// A timeout of 0 means none, as it does for the method `Ask`.
fn unless_zero(timeout: Option<Duration>) -> Option<Duration> {
    timeout.filter(|timeout| !timeout.is_zero())
}
