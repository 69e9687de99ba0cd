//! What else may be inside, when the first try reads wrongly.

use frontpanel_files::boxes::TvBox;
use frontpanel_model::board::{Board, GENERIC};

use crate::hardware::{Hardware, INLINE, boards_of_boxes, module_boards};

/// The likeliest comes first.
pub fn of(hardware: &Hardware, is_module: bool) -> Vec<Hardware> {
    if let Some(tv_box) = hardware.as_box().filter(|tv_box| tv_box.board.name != GENERIC) {
        return tv_box
            .variants
            .iter()
            .filter_map(|name| TvBox::named(name).ok())
            .map(Hardware::of_box)
            .collect();
    }
    let (own, chip) = (&hardware.board, hardware.board.chip);
    let mut boards: Vec<Board> = Vec::new();
    if is_module {
        boards.extend(
            module_boards(&Vec::from_iter(TvBox::all()))
                .into_iter()
                .filter(|board| board.chip == chip),
        );
    }
    if own.name == INLINE {
        // Trees of one box disagree on this more than on anything else.
        let digits = own.digits.iter().rev().cloned().collect();
        boards.push(Board {
            digits,
            description: "The same, digits reversed".into(),
            ..own.clone()
        });
    }
    if !is_module || own.name == GENERIC {
        boards.extend(boards_of_boxes(chip));
    }
    boards
        .into_iter()
        .filter(|board| board != own)
        .map(|board| hardware.with_board(board))
        .collect()
}
