//! `boards`

use frontpanel_common::board::{BUILT_IN, Board, GENERIC, built_in_source};
use frontpanel_common::chip::CHIPS;
use frontpanel_common::file::Source;

use crate::failure::Failure;
use crate::stdio::say;

const GENERIC_DESCRIPTION: &str = "The datasheets' common-cathode circuit";

pub fn run(name: Option<String>) -> Result<(), Failure> {
    let Some(name) = name else { return list() };
    let text = match built_in_source(&name).map_err(Failure::Refused)? {
        Some(source) => source.text,
        None => Board { description: GENERIC_DESCRIPTION.into(), ..Board::generic(&CHIPS[0]) }
            .to_toml(""),
    };
    Ok(say(text.trim_end())?)
}

fn list() -> Result<(), Failure> {
    let row = |name: &str, chip: &str, description: &str| {
        say(&format!("{name:<16}{chip:<8}{description}"))
    };
    row(GENERIC, "any", GENERIC_DESCRIPTION)?;
    for (name, text) in BUILT_IN {
        let board = Board::from_source(&Source::new(name, text), None)?;
        row(name, board.chip.name, &board.description)?;
    }
    Ok(())
}
