//! What else may be inside, when the first try reads wrongly.

use frontpanel_files::boxes::TvBox;
use frontpanel_model::board::{Board, GENERIC};

use super::mapped_boards;
use crate::hardware::{Hardware, INLINE, boards_of_boxes, module_boards};

/// The likeliest comes first.
pub fn of(hardware: &Hardware, is_module: bool) -> Vec<Hardware> {
    let mapped =
        mapped_boards::left_over().into_iter().filter(|board| board.chip == hardware.board.chip);
    mapped.map(|board| hardware.with_board(board)).chain(known(hardware, is_module)).collect()
}

fn known(hardware: &Hardware, is_module: bool) -> Vec<Hardware> {
    if let Some(tv_box) = hardware.as_box().filter(|tv_box| tv_box.board.name != GENERIC) {
        return relatives(tv_box);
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
        boards.extend(doubts_about(own));
    }
    if !is_module || own.name == GENERIC {
        boards.extend(boards_of_boxes(chip));
    }
    let others = boards.into_iter().filter(|board| board != own);
    let mut variants: Vec<Hardware> = others.map(|board| hardware.with_board(board)).collect();
    // A box whose board is unknown may still have relatives. They come after its likeliest board.
    let relatives = hardware.as_box().map(relatives).unwrap_or_default();
    let place = variants.len().min(1);
    variants.splice(place..place, relatives);
    variants
}

/// The boards to try on the same lines for the known boxes that are wired like an imported board.
fn doubts_about(own: &Board) -> Vec<Board> {
    let mut boards: Vec<Board> = Vec::new();
    for alike in TvBox::all().filter(|known| known.board.is_wired_like(own)) {
        for other in variants_of(&alike).filter(|other| other.lines == alike.lines) {
            boards.extend((!boards.contains(&other.board)).then_some(other.board));
        }
    }
    boards
}

fn relatives(tv_box: &TvBox) -> Vec<Hardware> {
    variants_of(tv_box).map(Hardware::of_box).collect()
}

fn variants_of(tv_box: &TvBox) -> impl Iterator<Item = TvBox> {
    tv_box.variants.iter().filter_map(|name| TvBox::named(name).ok())
}
