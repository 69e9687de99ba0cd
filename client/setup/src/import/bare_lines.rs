//! The hardware for a file that gives the panel's lines, but not which LED is which.

use frontpanel_files::config::{Connection, LineSpec, Lines, Wiring};
use frontpanel_model::board::Board;
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::names::list;

use crate::hardware::{Hardware, boards_of_boxes};

/// The fastest clock that is known to work on most boxes.
pub const BOX_KHZ: u32 = 100;

/// Builds the hardware. `named` is the chip that the file hints at, which is used if it has that many lines.
pub fn hardware(
    lines: Lines<LineSpec>,
    named: Option<&'static Chip>,
    mut notes: Vec<String>,
) -> Result<Hardware, ValueError> {
    let has_stb = lines.stb.is_some();
    let chip = if let Some(chip) = named.filter(|chip| chip.two_wire().is_none() == has_stb) {
        chip
    } else {
        let guess = Chip::named(if has_stb { "fd628" } else { "fd6551" })?;
        notes.push(format!(
            "The chip is a guess: {} is the commonest with that many lines.",
            guess.name
        ));
        guess
    };
    notes.push(advice_on_boards(chip));
    let wiring = Wiring { clock_khz: Some(BOX_KHZ), ..Wiring::on(Connection::Gpio(lines)) };
    Ok(Hardware { notes, ..Hardware::new(Board::generic(chip), wiring) })
}

pub fn advice_on_boards(chip: &Chip) -> String {
    format!(
        "The file does not say which LED is which. Known boxes with such a chip have the boards {}. With \
         this config in place, `frontpanelctl setup` finds the right one from what you see.",
        list(likeliest_boards(chip))
    )
}

fn likeliest_boards(chip: &Chip) -> Vec<String> {
    let mut boards = boards_of_boxes(chip);
    if boards.iter().any(|board| board.chip == chip) {
        boards.retain(|board| board.chip == chip);
    }
    let mut names: Vec<String> = Vec::new();
    for board in boards {
        if !names.contains(&board.name) {
            names.push(board.name);
        }
    }
    names
}
