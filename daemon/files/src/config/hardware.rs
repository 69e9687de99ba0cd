//! The settings that say which chip and board a panel has.

use std::path::Path;

use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip};
use frontpanel_model::names::{fold, list, quote};

use super::table::Reader;
use crate::board;
use crate::boxes::TvBox;
use crate::paths::paths;
use crate::source::{FileError, Source, StringOr};

pub fn board(reader: &mut Reader<'_>) -> Result<Board, FileError> {
    let (source, table) = (reader.source, reader.table);
    let chip = source.check_optional(&table.chip, |name| Chip::named(name))?;
    let chip = chip.or(reader.tv_box.as_ref().map(|tv_box| tv_box.board.chip));
    let file = match table.board.as_ref().map(|board| (board.get_ref(), board.span())) {
        Some((StringOr::Other(inline), span)) => return inline.build(source, span, "inline", chip),
        Some((StringOr::String(name), span)) => {
            let path = source.path.parent().unwrap_or(Path::new("")).join(name.trim());
            if path.exists() && is_hidden(&path, source) {
                reader.warnings.push(source.error(span.clone(), advice_on_hidden()));
            }
            let is_first_name = board::FIRST_NAMES.contains(&fold(name).as_str());
            match board::built_in_source(name) {
                _ if path.is_file() && !is_first_name => Some(Source::read(&path)?),
                Ok(built_in) => built_in,
                Err(_) if path.exists() => Some(Source::read(&path)?),
                Err(unknown) => {
                    let message = match Chip::named(name) {
                        Err(_) if is_hidden(&path, source) => {
                            format!("cannot find {}; {}", path.display(), advice_on_hidden())
                        }
                        Err(_)
                            if TvBox::named(name)
                                .is_ok_and(|known| board::built_in_source(known.name).is_err()) =>
                        {
                            format!("this is a box, not a board; write box = {}", quote(name))
                        }
                        Ok(chip) => chip_as_board(chip),
                        Err(_) => format!("{unknown}, or a file ({} is none)", path.display()),
                    };
                    return Err(source.error(span, message));
                }
            }
        }
        None => reader
            .tv_box
            .as_ref()
            .and_then(|tv_box| board::built_in_source(&tv_box.board.name).ok()?),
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

/// A board beside its config is no more hidden than the config, which is then not the service's.
fn is_hidden(board: &Path, config: &Source) -> bool {
    let real = |path: &Path| path.canonicalize().unwrap_or(path.to_owned());
    let board = real(board);
    let is_beside_config =
        real(&config.path).parent().is_some_and(|folder| board.starts_with(folder));
    let hidden_folders = ["/home", "/root", "/run/user", "/tmp", "/var/tmp"];
    !is_beside_config && hidden_folders.iter().any(|folder| board.starts_with(folder))
}
