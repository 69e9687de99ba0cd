//! Characters to the shapes that a digit can show.

use crate::board::Board;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Glyph(u16),
    Dot,
    Colon,
}

/// Gives one shape for each character.
pub fn shapes(text: &[char], board: &Board) -> Vec<Shape> {
    (0..text.len()).map(|index| shape(text, index, board)).collect()
}

fn shape(text: &[char], index: usize, board: &Board) -> Shape {
    let (c, face) = (text[index], board.face);
    if let Some(own) = board.glyph(c) {
        return Shape::Glyph(own);
    }
    let mask = match c {
        '.' | ',' => return Shape::Dot,
        ':' => return Shape::Colon,
        _ => face.glyph(c).unwrap_or(face.placeholder()),
    };
    if c.is_ascii_digit() || !is_beside_digit(text, index) || !looks_like_digit(mask, board) {
        return Shape::Glyph(mask);
    }
    match face.glyph_beside_digit(c) {
        Some(other) if !looks_like_digit(other, board) => Shape::Glyph(other),
        _ => Shape::Glyph(face.placeholder()),
    }
}

/// Dots and colons do not separate, as they take no cell. Nor does one space before a lone letter,
/// which is most likely a unit, as in `30 s`.
fn is_beside_digit(text: &[char], index: usize) -> bool {
    let takes_cell = |c: &&char| !matches!(c, '.' | ',' | ':');
    let mut before = text[..index].iter().rev().filter(takes_cell);
    let after = text[index + 1..].iter().find(takes_cell);
    let nearest_before = match before.next() {
        Some(' ') if after.is_none_or(|c| !c.is_alphabetic()) => before.next(),
        other => other,
    };
    nearest_before.into_iter().chain(after).any(char::is_ascii_digit)
}

fn looks_like_digit(mask: u16, board: &Board) -> bool {
    let is_own_digit = |&(c, own): &(char, u16)| c.is_ascii_digit() && own == mask;
    board.face.looks_like_digit(mask) || board.glyphs.iter().any(is_own_digit)
}
