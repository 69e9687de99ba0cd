//! The board files that are compiled in: every file of the folder `boards`.

use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::error::ValueError;
use frontpanel_model::names;

use super::read::read;
use crate::source::Source;

/// Each board's name and file.
pub const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/boards.rs"));

/// The built-in boards of the first release. These names always mean the built-in board. For any
/// later name, a user's file of that name wins.
pub const RESERVED_NAMES: [&str; 7] = [
    GENERIC,
    "led-and-key",
    "jy-lkm1638",
    "qyf-tm1638",
    "qyf-tm1638-v1",
    "x96-max",
    "tanix-tx3-mini",
];

/// The file of a built-in board, with the board's name for a path. The generic board has none.
pub fn built_in_source(name: &str) -> Result<Option<Source>, ValueError> {
    let files = BUILT_IN.iter().map(|&(name, text)| (name, Some((name, text))));
    let found = names::choose("board", name, [(GENERIC, None)].into_iter().chain(files))?;
    Ok(found.map(|(name, text)| Source::new(name, text)))
}

/// Every built-in board. A test checks that every file is valid, so none is skipped here.
pub fn built_in_boards() -> impl Iterator<Item = Board> {
    BUILT_IN.iter().filter_map(|&(name, text)| read(&Source::new(name, text), None).ok())
}
