//! The board files that are compiled in.

use super::{Board, BoardFile, GENERIC};
use crate::chip::Chip;
use crate::file::{FileError, Source};
use crate::names;

macro_rules! boards {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../boards/", $name, ".toml")))),*]
    };
}

/// Each board's name and file.
pub const BUILT_IN: [(&str, &str); 6] = boards![
    "led-and-key",
    "jy-lkm1638",
    "qyf-tm1638",
    "qyf-tm1638-v1",
    "x96-max",
    "tanix-tx3-mini"
];

/// The file of a built-in board, with the board's name for a path. The generic board has none.
pub fn built_in_source(name: &str) -> Result<Option<Source>, String> {
    let files = BUILT_IN.map(|(name, text)| (name, Some((name, text))));
    let found = names::choose("board", name, [(GENERIC, None)].into_iter().chain(files))?;
    Ok(found.map(|(name, text)| Source::new(name, text)))
}

impl Board {
    /// Reads a whole board file. `chip` overrides the chip that it names.
    pub fn from_source(source: &Source, chip: Option<&'static Chip>) -> Result<Board, FileError> {
        let name = source.path.to_string_lossy();
        source.parse::<BoardFile>()?.build(source, 0..0, &name, chip)
    }
}
