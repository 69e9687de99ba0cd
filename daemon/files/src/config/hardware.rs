//! The settings that say which chip and board a panel has.

use std::path::Path;

use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip};
use frontpanel_model::names::{fold, list};

use super::table::Reader;
use crate::board;
use crate::source::{FileError, Source, StringOr};

pub fn board(reader: &mut Reader<'_>) -> Result<Board, FileError> {
    let (source, table) = (reader.source, reader.table);
    let chip = source.check_optional(&table.chip, |name| Chip::named(name))?;
    let file = match table.board.as_ref().map(|board| (board.get_ref(), board.span())) {
        Some((StringOr::Other(inline), span)) => return inline.build(source, span, "inline", chip),
        Some((StringOr::String(name), span)) => {
            let path = source.path.parent().unwrap_or(Path::new("")).join(name.trim());
            let is_first_name = board::FIRST_NAMES.contains(&fold(name).as_str());
            match board::built_in_source(name) {
                _ if path.is_file() && !is_first_name => Some(Source::read(&path)?),
                Ok(built_in) => built_in,
                Err(_) if path.exists() => Some(Source::read(&path)?),
                Err(unknown) => {
                    let message = match Chip::named(name) {
                        Ok(chip) => chip_as_board(chip),
                        Err(_) => format!("{unknown}, or a file ({} is none)", path.display()),
                    };
                    return Err(source.error(span, message));
                }
            }
        }
        None => None,
    };
    match (file, chip) {
        (Some(file), chip) => board::read(&file, chip),
        (None, Some(chip)) => Ok(Board::generic(chip)),
        (None, None) => {
            let chips = list(CHIPS.iter().map(|chip| chip.name));
            let message = format!("this panel needs a board, or a chip: one of {chips}");
            Err(source.error(reader.name.span(), message))
        }
    }
}

fn chip_as_board(chip: &Chip) -> String {
    let with_chip = board::built_in_boards().filter(|board| board.chip == chip);
    format!(
        "{0} is a chip, not a board; write chip = \"{0}\", or name a board with that chip: {1}",
        chip.name,
        list(with_chip.map(|board| board.name))
    )
}
