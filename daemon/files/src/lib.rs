//! The files that users write, read however their editor saved them, and the built-in boards and
//! boxes. Also the files that the programs keep or follow: saved state and the time zone.

pub mod board;
pub mod boxes;
pub mod config;
pub mod lines;
pub mod replace;
pub mod soc;
pub mod source;
pub mod state;
pub mod watch;
pub mod zone;
