//! Characters to the shapes that a digit can show.

use crate::board::Board;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Glyph(u16),
    Dot,
    Colon,
}

/// The ways in which one character is drawn.
#[derive(Clone, Copy)]
struct Forms {
    usual: Shape,
    /// A letter that looks like a digit is drawn in another way next to one.
    beside_digit: Option<u16>,
}

/// Gives one shape for each character.
pub fn shapes(text: &[char], board: &Board) -> Vec<Shape> {
    // Most characters of a long text are repeats, so the forms of ASCII characters are cached.
    let mut known: [Option<Forms>; 128] = [None; 128];
    let shape = |(index, &c): (usize, &char)| {
        let forms = match known.get_mut(c as usize) {
            Some(slot) => *slot.get_or_insert_with(|| forms(c, board)),
            None => forms(c, board),
        };
        match forms.beside_digit {
            Some(mask) if is_beside_digit(text, index) => Shape::Glyph(mask),
            _ => forms.usual,
        }
    };
    text.iter().enumerate().map(shape).collect()
}

fn forms(c: char, board: &Board) -> Forms {
    let (face, always) = (board.face, |usual: Shape| Forms { usual, beside_digit: None });
    let mask = match (board.glyph(c), c) {
        (Some(own), _) => return always(Shape::Glyph(own)),
        (None, '.' | ',') => return always(Shape::Dot),
        (None, ':') => return always(Shape::Colon),
        (None, _) => face.glyph(c).unwrap_or(face.placeholder()),
    };
    if c.is_ascii_digit() || !looks_like_digit(mask, board) {
        return always(Shape::Glyph(mask));
    }
    let other = face.glyph_beside_digit(c).filter(|&other| !looks_like_digit(other, board));
    Forms { usual: Shape::Glyph(mask), beside_digit: Some(other.unwrap_or(face.placeholder())) }
}

/// Whether the character has a digit next to it on the panel. Dots and colons are skipped, as they
/// take no cell. So is one space before a single letter, which is probably a unit, as in `30 s`.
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
