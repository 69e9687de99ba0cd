//! The settings that say which chip and board a panel has.

use std::ops::Range;
use std::path::Path;

use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip};
use frontpanel_model::error::ValueError;
use frontpanel_model::names::{fold, list, quote};

use super::table::Reader;
use crate::board;
use crate::boxes::TvBox;
use crate::paths::{paths, printable};
use crate::source::{FileError, MAX_FILE_BYTES, Source, StringOr};

/// The panel's board: the one that it names, or else its box's, or else its chip's generic one.
pub fn board(reader: &mut Reader<'_>) -> Result<Board, FileError> {
    let (source, table) = (reader.source, reader.table);
    let of_box = reader.tv_box.as_ref().map(|tv_box| &tv_box.board);
    let chip = source.check_optional(&table.chip, |name| Chip::named(name))?;
    let chip = chip.or(of_box.map(|board| board.chip));
    let file = match table.board.as_ref().map(|board| (board.get_ref(), board.span())) {
        Some((StringOr::Other(inline), span)) => return inline.build(source, span, "inline", chip),
        Some((StringOr::String(name), span)) => board_file(reader, name, span)?,
        None => of_box.and_then(|board| board::built_in_source(&board.name).ok()?),
    };
    match (file, chip) {
        (Some(file), chip) => board::read(&file, chip),
        (None, Some(chip)) => Ok(Board::generic(chip)),
        (None, None) => {
            let chips = list(CHIPS.iter().map(|chip| chip.name));
            let message = format!(
                "this panel needs a board, or a chip: one of {chips}; for a TV box, name the box"
            );
            Err(source.error(reader.name.span(), message))
        }
    }
}

/// The user's file or the built-in one that `name` means. The generic board has none.
fn board_file(
    reader: &mut Reader<'_>,
    name: &str,
    span: Range<usize>,
) -> Result<Option<Source>, FileError> {
    let config = reader.source;
    let path = config.path.parent().unwrap_or(Path::new("")).join(name.trim());
    if path.exists() && is_hidden_by_sandbox(&path, config) {
        reader.warnings.push(config.error(span.clone(), advice_on_hidden()));
    }
    let read = |reader: &Reader<'_>| {
        let file = Source::read(&path)?;
        reader.board_bytes.update(|total| total + file.text.len() as u64);
        if reader.board_bytes.get() > MAX_FILE_BYTES {
            let message =
                "the panels' board files are too large; the limit is 1 MB for all of them";
            return Err(config.error(span.clone(), message));
        }
        Ok(Some(file))
    };
    // A board that a later release builds in must not take the place of the user's file of that name.
    let was_always_built_in = board::RESERVED_NAMES.contains(&fold(name).as_str());
    if path.is_file() && !was_always_built_in {
        return read(reader);
    }
    match board::built_in_source(name) {
        Ok(built_in) => Ok(built_in),
        // Something other than a file has this name. Reading it gives the right error.
        Err(_) if path.exists() => read(reader),
        Err(unknown) => {
            Err(config.error(span, explain_unknown_board(name, &path, config, &unknown)))
        }
    }
}

fn explain_unknown_board(name: &str, path: &Path, config: &Source, unknown: &ValueError) -> String {
    let is_only_a_box =
        || TvBox::named(name).is_ok_and(|known| board::built_in_source(known.name).is_err());
    if let Ok(chip) = Chip::named(name) {
        chip_as_board(chip)
    } else if is_hidden_by_sandbox(path, config) {
        format!("cannot find {}; {}", printable(path), advice_on_hidden())
    } else if is_only_a_box() {
        format!("this is a box, not a board; write box = {}", quote(name))
    } else {
        format!("{unknown}, or a file ({} is none)", printable(path))
    }
}

fn advice_on_hidden() -> String {
    format!(
        "the packaged daemon cannot see home and temporary folders; copy the board file to {}, \
         and name it there",
        paths().config_folder
    )
}

fn chip_as_board(chip: &Chip) -> String {
    let with_chip = board::built_in_boards().filter(|board| board.chip == chip);
    format!(
        "{0} is a chip, not a board; write chip = \"{0}\", or name a board with that chip: {1}",
        chip.name,
        list(with_chip.map(|board| board.name))
    )
}

/// Whether the service's sandbox would hide this board file. A config that is itself in such a
/// folder is run by hand, so the boards beside it do not count.
fn is_hidden_by_sandbox(board: &Path, config: &Source) -> bool {
    let real = |path: &Path| path.canonicalize().unwrap_or(path.to_owned());
    let board = real(board);
    let is_beside_config =
        real(&config.path).parent().is_some_and(|folder| board.starts_with(folder));
    let hidden_folders = ["/home", "/root", "/run/user", "/tmp", "/var/tmp"];
    !is_beside_config && hidden_folders.iter().any(|folder| board.starts_with(folder))
}
