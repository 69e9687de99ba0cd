//! The numbers in a text: where they are, and how they are rounded.

use core::ops::Range;

use crate::prelude::*;

/// Whether the character is a digit, or a sign or mark that belongs to the digit after it.
fn is_in_number(text: &[char], index: usize) -> bool {
    let is_digit = |index: usize| text.get(index).is_some_and(char::is_ascii_digit);
    let is_signed =
        |index: usize| matches!(text.get(index), Some('-' | '+' | '−')) && is_digit(index + 1);
    let follows_digit = index > 0 && is_digit(index - 1);
    match text.get(index) {
        Some('0'..='9') => true,
        Some('-' | '+' | '−') => {
            is_digit(index + 1) || (text.get(index + 1) == Some(&'.') && is_digit(index + 2))
        }
        Some('.' | ',') => is_digit(index + 1),
        Some(':' | '/' | '^' | 'e' | 'E') => {
            follows_digit && (is_digit(index + 1) || is_signed(index + 1))
        }
        _ => false,
    }
}

/// Whether a cut just before `index` would leave a part of a number on each side.
pub fn cuts_number(text: &[char], index: usize) -> bool {
    index > 0 && is_in_number(text, index - 1) && is_in_number(text, index)
}

/// Whether two texts are equal apart from their numbers. The spaces that pad a number count as a part of it.
pub fn differs_only_in_numbers(a: &str, b: &str) -> bool {
    let without_numbers = |text: &str| {
        let text: Vec<char> = text.chars().collect();
        let mut rest: Vec<Option<char>> = Vec::new();
        for (index, &c) in text.iter().enumerate() {
            if !is_in_number(&text, index) && !c.is_numeric() {
                rest.push(Some(c));
                continue;
            }
            while rest.last() == Some(&Some(' ')) {
                rest.pop();
            }
            if rest.last() != Some(&None) {
                rest.push(None);
            }
        }
        rest
    };
    without_numbers(a) == without_numbers(b)
}

/// Rounds every decimal number to at most that many decimals, half away from zero. Addresses,
/// versions and times, which have more than one mark, stay as they are. So does the whole text if
/// it may have a thousands separator.
pub fn round(text: &[char], decimals: usize) -> Vec<char> {
    let places = number_places(text);
    if places.iter().any(|place| may_group_thousands(text, place)) {
        return text.to_vec();
    }
    let mut rounded: Vec<char> = Vec::with_capacity(text.len());
    let mut copied: usize = 0;
    for place in places {
        if let Some(shorter) = round_one(&text[place.clone()], decimals) {
            rounded.extend(&text[copied..place.start]);
            rounded.extend(shorter);
            copied = place.end;
        }
    }
    rounded.extend(&text[copied..]);
    rounded
}

/// Whether the number may have a thousands separator, which makes rounding unsafe: the comma of
/// `12,345`, or the space of `1 999,9`, which a carry would have to cross.
fn may_group_thousands(text: &[char], place: &Range<usize>) -> bool {
    let number = &text[place.clone()];
    let follows_group = matches!(text[..place.start], [.., '0'..='9', ' ' | '\'']);
    if follows_group && number.starts_with(&['9'; 3]) {
        return true;
    }
    match number.strip_prefix(&['-']).or(number.strip_prefix(&['+'])).unwrap_or(number) {
        [whole @ .., ',', '0'..='9', '0'..='9', '0'..='9'] => {
            whole.len() <= 3 && whole.iter().any(|digit| matches!(digit, '1'..='9'))
        }
        _ => false,
    }
}

fn number_places(text: &[char]) -> Vec<Range<usize>> {
    let mut places: Vec<Range<usize>> = Vec::new();
    for index in (0..text.len()).filter(|&index| is_in_number(text, index)) {
        match places.last_mut() {
            Some(place) if place.end == index => place.end += 1,
            _ => places.push(index..index + 1),
        }
    }
    places
}

/// Rounds one number as a string of digits, so that no number overflows or loses precision.
fn round_one(number: &[char], decimals: usize) -> Option<Vec<char>> {
    let (sign, unsigned) = number.split_at(usize::from(matches!(number[0], '-' | '+')));
    let mark = unsigned.iter().position(|c| matches!(c, '.' | ','))?;
    let (whole, fraction) = (&unsigned[..mark], &unsigned[mark + 1..]);
    if !whole.iter().chain(fraction).all(char::is_ascii_digit) {
        return None;
    }
    let first_dropped = *fraction.get(decimals)?;
    let mut digits: Vec<char> = [whole, &fraction[..decimals]].concat();
    if first_dropped >= '5' {
        add_one(&mut digits);
    }
    if digits.is_empty() {
        digits.push('0');
    }
    let is_zero = digits.iter().all(|&digit| digit == '0');
    if decimals > 0 {
        digits.insert(digits.len() - decimals, unsigned[mark]);
    }
    Some([if is_zero { &[] } else { sign }, &digits].concat())
}

fn add_one(digits: &mut Vec<char>) {
    for digit in digits.iter_mut().rev() {
        if let Some(next) = (*digit..='9').nth(1) {
            *digit = next;
            return;
        }
        *digit = '0';
    }
    digits.insert(0, '1');
}
