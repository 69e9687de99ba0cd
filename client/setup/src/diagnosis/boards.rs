//! The boards and chips that a panel may have, if it is lit but wrong.

use std::cmp::Reverse;

use frontpanel_files::board;
use frontpanel_files::boxes::TvBox;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::Chip;

use super::wirings::{boxes_on_lines_of, light_alike};
use crate::hardware::{Hardware, INLINE, boards_of_boxes, known_boards, module_boards};

/// Every board that the hardware's chip may drive, the likeliest first.
pub fn candidates(hardware: &Hardware, boxes: &[&'static TvBox], mapped: &[Board]) -> Vec<Board> {
    let (own, chip) = (&hardware.board, hardware.board.chip);
    let mut boards: Vec<Board> =
        mapped.iter().filter(|board| board.chip == chip).cloned().collect();
    if own.name != GENERIC {
        boards.push(own.clone());
    }
    let neighbours = boxes_on_lines_of(hardware, boxes).into_iter().map(|tv_box| &tv_box.board);
    boards.extend(
        neighbours.filter(|board| board.name != GENERIC && light_alike(board.chip, chip)).cloned(),
    );
    if own.name == INLINE {
        // Device trees of one box disagree on the digits' order more than on anything else.
        boards.push(Board { digits: own.digits.iter().rev().cloned().collect(), ..own.clone() });
    }
    let mut built_in = [boards_of_boxes(chip), module_boards()];
    if boxes.is_empty() {
        built_in.reverse();
    }
    for related in built_in.into_iter().flatten().chain(known_boards().iter().cloned()) {
        // A merely related chip's board needs a colon: without one, the pattern could look right on
        // the wrong chip.
        let may_fit = light_alike(related.chip, chip)
            || (related.chip.is_related_to(chip) && !related.colons.is_empty());
        if may_fit && boards.iter().all(|known| known.name != related.name) {
            boards.extend(on_chip(&related, chip));
        }
    }
    boards.retain(|board| board.chained(hardware.modules).is_ok());
    boards
}

/// The other chips of the family that these boxes have, those on the same lines first.
pub fn relatives(hardware: &Hardware, boxes: &[&'static TvBox]) -> Vec<&'static Chip> {
    let own = hardware.board.chip;
    let users =
        |boxes: &[&TvBox], chip: &Chip| boxes.iter().filter(|it| it.board.chip == chip).count();
    let neighbours = boxes_on_lines_of(hardware, boxes);
    let mut chips: Vec<&'static Chip> = boxes.iter().map(|tv_box| tv_box.board.chip).collect();
    chips.sort_by_key(|chip| Reverse((users(&neighbours, chip), users(boxes, chip))));
    let mut relatives: Vec<&'static Chip> = Vec::new();
    for chip in chips.into_iter().filter(|chip| chip.is_related_to(own)) {
        if !relatives.iter().chain([&own]).any(|known| light_alike(known, chip)) {
            relatives.push(chip);
        }
    }
    relatives
}

/// Whether the test pattern of one board also confirms the other.
pub fn have_same_digits(a: &Board, b: &Board) -> bool {
    let look = |board: &Board| Board {
        digits: board.digits.clone(),
        colons: board.colons.clone(),
        mirrors: board.mirrors.clone(),
        ..Board::empty("", board.chip)
    };
    look(a).is_wired_like(&look(b))
}

/// A built-in board as it is read for this `chip`, if the chip has its pins.
fn on_chip(board: &Board, chip: &'static Chip) -> Option<Board> {
    if board.chip == chip {
        return Some(board.clone());
    }
    board::read(&board::built_in_source(&board.name).ok()??, Some(chip)).ok()
}
