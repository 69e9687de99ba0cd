//! `frontpanelctl boards`, which lists the built-in boards or prints one's file.

use frontpanel_files::board::{self, BUILT_IN, built_in_source};
use frontpanel_files::source::Source;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::CHIPS;

use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say;

const GENERIC_DESCRIPTION: &str = "The datasheets' common-cathode circuit";

pub fn run(name: Option<String>) -> Result<(), Failure> {
    let Some(name) = name else { return list() };
    let text = match built_in_source(&name)? {
        Some(source) => source.text,
        None => board::to_toml(&Board {
            description: GENERIC_DESCRIPTION.into(),
            ..Board::generic(&CHIPS[0])
        }),
    };
    Ok(say(text.trim_end())?)
}

fn list() -> Result<(), Failure> {
    let row = |name: &str, chip: &str, description: &str| {
        say(&format!("{name:<24}{chip:<8}{description}"))
    };
    row(GENERIC, "any", GENERIC_DESCRIPTION)?;
    for &(name, text) in BUILT_IN {
        let board = board::read(&Source::new(name, text), None)?;
        row(name, board.chip.name, &board.description)?;
    }
    Ok(())
}
