//! Keeps the answers of `map` in a board file until the config has them, so that stopping loses none.

use std::path::PathBuf;

use frontpanel_files::board;
use frontpanel_files::paths::paths;
use frontpanel_files::source::Source;
use frontpanel_model::board::Board;
use frontpanel_support::failure::Failure;

use crate::dialogue::{Dialogue, Notice};
use crate::hardware::INLINE;
use crate::machine::files;
use crate::machine::user_file::UserFile;

pub struct MappedBoard(PathBuf);

impl MappedBoard {
    /// Writes the board to a file. The file of an `earlier` board of this run is reused.
    pub fn save(
        dialogue: &Dialogue,
        board: &Board,
        earlier: Option<MappedBoard>,
    ) -> Result<MappedBoard, Failure> {
        let free = || file_names().find(|path| !path.exists()).unwrap_or_default();
        let path = earlier.map_or_else(free, |earlier| earlier.0);
        UserFile::lock(&path)?.replace(&board::to_toml(board))?;
        dialogue.tell(&Notice::MappedBoardSaved(&path));
        Ok(MappedBoard(path))
    }

    pub fn discard(self) -> Result<(), Failure> {
        files::remove_file(&self.0)
    }
}

/// The boards that earlier runs have left, the newest first.
pub fn left_over() -> Vec<Board> {
    let read = |path: PathBuf| {
        let board = board::read(&Source::read(&path).ok()?, None).ok()?;
        Some(Board { name: INLINE.into(), ..board })
    };
    let mut boards: Vec<Board> =
        file_names().take_while(|path| path.exists()).filter_map(read).collect();
    boards.reverse();
    boards
}

fn file_names() -> impl Iterator<Item = PathBuf> {
    (1..).map(|number: u32| paths().user_file(&format!("mapped-board-{number}.toml")))
}
