//! Board files: reading them, writing them, and those that are built in.

mod built_in;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use built_in::{BUILT_IN, RESERVED_NAMES, built_in_boards, built_in_source};
pub use read::{BoardFile, glyphs, read};
pub use write::{to_table, to_toml};
