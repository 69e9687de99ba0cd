//! The files that users write, read however their editor saved them; the built-in boards and boxes;
//! saved state; and where all of these live.

pub mod board;
pub mod boxes;
pub mod config;
pub mod host;
pub mod lines;
pub mod paths;
pub mod replace;
pub mod soc;
pub mod source;
pub mod state;
pub mod trial;
