//! The files that users write, read however their editor saved them, and the built-in boards.

pub mod board;
pub mod config;
pub mod replace;
pub mod source;
