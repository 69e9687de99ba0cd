//! The commands that do one thing and end. Each has a module.

pub mod boards;
pub mod boxes;
mod follow;
pub mod hide;
pub mod keys;
pub mod progress;
pub mod settings;
pub mod show;
pub mod status;
pub mod text;
pub mod timer;
mod visibility;
pub mod watch;
