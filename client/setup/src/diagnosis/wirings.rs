//! The lines and chips that known boxes use, for a panel that stays dark.

use std::cmp::Reverse;

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{LineSpec, Lines};
use frontpanel_model::board::GENERIC;
use frontpanel_model::chip::Chip;

use crate::hardware::{Hardware, places, share_a_name};

/// Each distinct wiring of these boxes once, the likeliest first, without the `tried` one that stayed dark.
///
/// All chips on one set of lines follow each other, so that the owner consents to the lines only once.
pub fn guesses(boxes: &[&'static TvBox], tried: Option<&Hardware>) -> Vec<Hardware> {
    let tried_lines = tried.and_then(Hardware::lines);
    let tried_box = tried.and_then(|tried| tried.tv_box);
    let shares_name = |tv_box: &TvBox| tried_box.is_some_and(|tried| share_a_name(tried, tv_box));
    let mut sorted = boxes.to_vec();
    sorted.sort_by_cached_key(|tv_box| {
        let on_lines = || boxes.iter().filter(|other| other.lines == tv_box.lines);
        let weight = |other: &&TvBox| 1 + usize::from(other.confirmed);
        let with_chip =
            || on_lines().filter(|other| drive_alike(other.board.chip, tv_box.board.chip));
        let of_lines = (
            tried_lines.is_some_and(|tried| places(tried) == places(&tv_box.lines)),
            on_lines().any(|other| shares_name(other)),
            tried_lines.is_some_and(|tried| share_a_line(tried, &tv_box.lines)),
            on_lines().map(weight).sum::<usize>(),
        );
        let of_chip = (shares_name(tv_box), with_chip().map(weight).sum::<usize>());
        let of_board = with_chip().filter(|other| other.board == tv_box.board).map(weight);
        let of_board = (tv_box.board.name != GENERIC, of_board.sum::<usize>());
        (Reverse(of_lines), places(&tv_box.lines), Reverse((of_chip, of_board)))
    });
    let mut guesses: Vec<Hardware> = Vec::new();
    for tv_box in sorted {
        // The box's notes are dropped, since the owner may have another box.
        let guess = Hardware { notes: Vec::new(), ..Hardware::of_box(tv_box) };
        let is_same_wiring = |known: &Hardware| {
            known.has_lines_of(&guess) && drive_alike(known.board.chip, guess.board.chip)
        };
        if !tried.into_iter().chain(&guesses).any(is_same_wiring) {
            guesses.push(guess);
        }
    }
    guesses
}

/// Those of the boxes that have their panel on this hardware's lines.
pub fn boxes_on_lines_of(hardware: &Hardware, boxes: &[&'static TvBox]) -> Vec<&'static TvBox> {
    let Some(lines) = hardware.lines() else { return Vec::new() };
    boxes.iter().copied().filter(|tv_box| places(&tv_box.lines) == places(lines)).collect()
}

/// Whether the same RAM contents light the same pins on both chips.
pub fn light_alike(a: &Chip, b: &Chip) -> bool {
    a.is_related_to(b) && (a.grids, a.segments, &a.addresses) == (b.grids, b.segments, &b.addresses)
}

/// Whether a panel that is dark with one of the chips is dark with the other too. Three-wire chips of
/// one family are switched on alike, and two-wire chips are not.
pub fn drive_alike(a: &Chip, b: &Chip) -> bool {
    a == b || (a.is_related_to(b) && a.two_wire().is_none())
}

fn share_a_line(a: &Lines<LineSpec>, b: &Lines<LineSpec>) -> bool {
    places(a).iter().any(|place| places(b).contains(place))
}
