//! Any Unicode text to the characters that a board can show.

use alloc::borrow::Cow;
use core::ops::Range;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfkc_quick};

use crate::board::Board;
use crate::font::OHM;
use crate::prelude::*;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
const GREEK_MU: char = '\u{3bc}';
const MICRO: char = '\u{b5}';

const RECENT_SLOTS: usize = 128;

/// A cache of characters that have been transliterated, with the range of each in the result.
/// Copying is much cheaper.
type RecentSpellings = [Option<(char, Range<usize>)>; RECENT_SLOTS];

/// Transliterates a text into characters that the board can show. A character with no plainer form
/// is kept, and shows as the placeholder.
pub fn spell(text: &str, board: &Board) -> Vec<char> {
    let text = text.trim_end_matches(['\n', '\r']);
    if text.is_ascii() {
        let has_no_shape = |c: char| c.is_ascii_control() && board.glyph(c).is_none();
        return text
            .bytes()
            .map(char::from)
            .map(|c| if has_no_shape(c) { ' ' } else { c })
            .collect();
    }
    let is_composed = is_nfc_quick(text.chars()) == IsNormalized::Yes;
    let text: Vec<char> = if is_composed { text.chars().collect() } else { text.nfc().collect() };
    let mut recent: RecentSpellings = core::array::from_fn(|_| None);
    let mut spelled: Vec<char> = Vec::with_capacity(text.len());
    let mut previous = ' ';
    for (index, &c) in text.iter().enumerate() {
        let start = spelled.len();
        let in_greek_word =
            is_greek(previous) || text.get(index + 1).copied().is_some_and(is_greek);
        match c {
            _ if board.glyph(c).is_some() => spelled.push(c),
            GREEK_MU if in_greek_word => spelled.push('m'),
            OHM if in_greek_word => spelled.push('O'),
            _ => push_recent_spelling(c, board, &mut spelled, &mut recent),
        }
        if spelled.len() > start {
            let digits_meet =
                start > 0 && spelled[start - 1..=start].iter().all(char::is_ascii_digit);
            if let Some(separator) = separator(previous, c, digits_meet) {
                spelled.insert(start, separator);
                // The separator has shifted the range that was just cached, so that entry is dropped.
                recent[slot_of(c)].take_if(|(_, place)| place.start == start);
            }
            previous = c;
        }
    }
    spelled
}

/// Whether this is a Greek letter. µ and Ω do not count, so that the unit `µΩ` is not taken for a word.
fn is_greek(c: char) -> bool {
    matches!(c, 'Ά'..='ώ') && c != GREEK_MU && c != OHM
}

/// The character to insert so that two numerals do not merge: `10²` must not read as 102, nor `1½` as 11/2.
fn separator(left: char, right: char, digits_meet: bool) -> Option<char> {
    if left.is_ascii() && right.is_ascii() {
        return None;
    }
    if !digits_meet && !left.is_numeric() {
        return None;
    }
    let both_are_numerals = digits_meet || right.is_numeric();
    match (SUPERSCRIPTS.contains(left), SUPERSCRIPTS.contains(right)) {
        (true, true) => None,
        (false, true) => Some('^'),
        _ if both_are_numerals && (stands_alone(left) || stands_alone(right)) => Some(' '),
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

fn slot_of(c: char) -> usize {
    c as usize % RECENT_SLOTS
}

fn push_recent_spelling(
    c: char,
    board: &Board,
    spelled: &mut Vec<char>,
    recent: &mut RecentSpellings,
) {
    match &recent[slot_of(c)] {
        _ if matches!(c, ' '..='~') => spelled.push(c),
        Some((known, place)) if *known == c => spelled.extend_from_within(place.clone()),
        _ => {
            let start = spelled.len();
            push_spelling(c, board, spelled);
            recent[slot_of(c)] = Some((c, start..spelled.len()));
        }
    }
}

fn push_spelling(c: char, board: &Board, spelled: &mut Vec<char>) {
    let has_shape = board.glyph(c).is_some() || board.face.glyph(c).is_some();
    match if has_shape { None } else { plainer(c) } {
        Some(plainer) => {
            for c in plainer.chars() {
                push_spelling(c, board, spelled);
            }
        }
        None => spelled.push(c),
    }
}

/// A plainer spelling of a character that the font lacks. It is empty for a zero-width character.
fn plainer(c: char) -> Option<Cow<'static, str>> {
    match c {
        _ if c.is_control() || c.is_whitespace() => return Some(" ".into()),
        MICRO | GREEK_MU => return Some("u".into()),
        // Between digits, the middle dot is a decimal mark.
        '·' => return Some(".".into()),
        // People type these two for a degree sign far more often than for their real meaning.
        'º' | '˚' => return Some("°".into()),
        '\u{ad}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}'
        | '\u{feff}' => return Some("".into()),
        _ => {}
    }
    if is_nfkc_quick([c].into_iter()) != IsNormalized::Yes {
        let compatible: String = [c].into_iter().nfkc().collect();
        if compatible.chars().ne([c]) && !compatible.chars().any(is_combining_mark) {
            return Some(compatible.into());
        }
    }
    let ascii = deunicode::deunicode_char(c).map(str::trim).unwrap_or_default();
    let is_letter_or_number = c.is_alphanumeric();
    if is_combining_mark(c) && (ascii.is_empty() || !is_letter_or_number) {
        return Some("".into());
    }
    // A symbol may become a look-alike, but not its name ("snowman") nor a digit. Nor may it
    // become an asterisk, which seven segments draw as a degree sign.
    let looks_alike =
        (ascii.len() == 1 || !ascii.contains(char::is_alphabetic)) && !ascii.contains('*');
    let invents_digits = ascii.contains(char::is_numeric) && !c.is_numeric();
    let usable = !ascii.is_empty() && !invents_digits && (is_letter_or_number || looks_alike);
    if usable { Some(ascii.into()) } else { None }
}
