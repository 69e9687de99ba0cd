//! Any Unicode text to the shapes that a digit can show.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::board::Board;
use crate::font::DEGREE;
use crate::prelude::*;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Glyph(u16),
    Dot,
    Colon,
}

pub fn shapes(text: &str, board: &Board) -> Vec<Shape> {
    let mut shaper = Shaper { board, shapes: Vec::with_capacity(text.len()) };
    let mut previous = ' ';
    for c in text.trim_end_matches(['\n', '\r']).nfc() {
        if let Some(separator) = separator(previous, c) {
            shaper.push(separator);
        }
        shaper.push(c);
        previous = c;
    }
    shaper.shapes
}

/// What keeps two numerals from merging: `10²` must not read as 102, nor `1½` as 11/2.
fn separator(left: char, right: char) -> Option<char> {
    match (SUPERSCRIPTS.contains(left), SUPERSCRIPTS.contains(right)) {
        (true, true) => None,
        (false, true) => left.is_numeric().then_some('^'),
        _ if left.is_numeric() && right.is_numeric() => {
            (stands_alone(left) || stands_alone(right)).then_some(' ')
        }
        _ => None,
    }
}

/// Whether a numeral is a number of its own, like ½ or ②, rather than one of a number's digits.
fn stands_alone(numeral: char) -> bool {
    let full_size_forms = matches!(numeral, '０'..='９' | '\u{1d7ce}'..='\u{1d7ff}');
    let one_digit = deunicode::deunicode_char(numeral).is_some_and(|ascii| ascii.len() == 1);
    let decorated = [numeral].into_iter().nfkc().ne([numeral]) || ('⓫'..='➓').contains(&numeral);
    !full_size_forms && (decorated || !one_digit)
}

struct Shaper<'a> {
    board: &'a Board,
    shapes: Vec<Shape>,
}

impl Shaper<'_> {
    fn push(&mut self, c: char) {
        if let Some(shape) = self.shape(c) {
            return self.shapes.push(shape);
        }
        match spelling(c) {
            Some(plainer) => plainer.chars().for_each(|c| self.push(c)),
            None => self.shapes.push(Shape::Glyph(self.board.face.placeholder())),
        }
    }

    fn shape(&self, c: char) -> Option<Shape> {
        let own = self.board.glyphs.iter().find(|(character, _)| *character == c);
        match (own, c) {
            (Some(&(_, mask)), _) => Some(Shape::Glyph(mask)),
            (None, '.' | ',') => Some(Shape::Dot),
            (None, ':') => Some(Shape::Colon),
            (None, _) => self.board.face.glyph(c).map(Shape::Glyph),
        }
    }
}

/// Plainer characters for one that the font lacks. Empty for what has no width of its own.
fn spelling(c: char) -> Option<String> {
    match c {
        _ if c.is_control() || c.is_whitespace() => return Some(" ".into()),
        // Typed for a degree sign far more often than meant as themselves.
        'º' | '˚' => return Some(DEGREE.into()),
        '\u{ad}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}'
        | '\u{feff}' => return Some(String::new()),
        _ => {}
    }
    let compatible: String = [c].into_iter().nfkc().collect();
    if compatible.chars().ne([c]) && !compatible.chars().any(is_combining_mark) {
        return Some(compatible);
    }
    let ascii = deunicode::deunicode_char(c).map(str::trim).unwrap_or_default();
    let is_letter_or_number = c.is_alphanumeric();
    if is_combining_mark(c) && (ascii.is_empty() || !is_letter_or_number) {
        return Some(String::new());
    }
    // A symbol may become a look-alike, but not its name ("snowman") nor a digit.
    let looks_alike = ascii.len() == 1 || !ascii.contains(char::is_alphabetic);
    let invents_digits = !c.is_numeric() && ascii.contains(char::is_numeric);
    let usable = !ascii.is_empty() && !invents_digits && (is_letter_or_number || looks_alike);
    usable.then(|| ascii.to_owned())
}
