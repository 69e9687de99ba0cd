//! The parts of messages: quoting outside text safely, listing choices, and suggesting a near name.

use core::fmt::{Display, Write};

use crate::prelude::*;

const MAX_QUOTE_CHARS: usize = 60;
const MAX_LIST_ITEMS: usize = 48;

/// A suffix for a message about `wanted`: " (did you mean …?)", or nothing.
pub fn suggestion(wanted: &str, candidates: &[impl AsRef<str>]) -> String {
    did_you_mean(nearest(wanted, candidates).map(|index| candidates[index].as_ref()))
}

/// The same suffix as [`suggestion`] gives, for a name that the caller has chosen.
pub fn did_you_mean(name: Option<&str>) -> String {
    name.map(|name| format!(" (did you mean {}?)", quote(name))).unwrap_or_default()
}

/// The index of the candidate that `wanted` is most likely a typo of.
pub fn nearest(wanted: &str, candidates: &[impl AsRef<str>]) -> Option<usize> {
    let wanted = wanted.trim().chars().take(MAX_QUOTE_CHARS).collect::<String>().to_lowercase();
    let close = candidates.iter().zip(0..).filter_map(|(name, index)| {
        let percent = percent_different(&wanted, name.as_ref())?;
        Some((percent, index))
    });
    close.min().map(|(_, index)| index)
}

/// How much of the longer name must be retyped to make the two equal, if that is at most half.
fn percent_different(folded: &str, candidate: &str) -> Option<usize> {
    let lengths = [folded, candidate.trim()].map(|name| name.chars().count());
    let longer = lengths[0].max(lengths[1]).max(1);
    let is_close = |edits: usize| 2 * edits <= longer;
    // The edit distance is costly to compute, and is at least the difference in length.
    if !is_close(lengths[0].abs_diff(lengths[1])) {
        return None;
    }
    let edits = strsim::osa_distance(folded, &candidate.trim().to_lowercase());
    is_close(edits).then_some(100 * edits / longer)
}

/// Joins items with commas, cutting a long list short.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items = items.into_iter();
    let Some(first) = items.next() else { return "none".into() };
    let mut joined = first.to_string();
    for item in items.by_ref().take(MAX_LIST_ITEMS - 1) {
        _ = write!(joined, ", {item}");
    }
    match items.count() {
        0 => joined,
        rest => format!("{joined}, and {rest} more"),
    }
}

/// Quotes outside text for a message: escaped, and cut short if long.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTE_CHARS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Cuts outside text short for a message that adds its own quotes, or needs none.
pub fn shorten(text: &str) -> String {
    shorten_to(text, MAX_QUOTE_CHARS)
}

/// Like [`shorten`], with the limit as an argument.
pub fn shorten_to(text: &str, max_chars: usize) -> String {
    match text.char_indices().nth(max_chars) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Whether a character would steer a terminal or forge a log line.
pub fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces each character that [`needs_escape`] with an escape sequence such as `\n`.
pub fn escape(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.to_owned();
    }
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if needs_escape(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_name_is_suggested_if_half_of_it_is_right() {
        let names = ["on", "off", "blink", "blink_indicators"];
        for (wanted, near) in [
            ("blnik", Some("blink")),
            ("Blink-Indicator", Some("blink_indicators")),
            ("of", Some("off")),
            ("in", Some("on")),
            ("bl", None),
            ("", None),
        ] {
            assert_eq!(nearest(wanted, &names).map(|index| names[index]), near, "{wanted}");
        }
    }

    #[test]
    fn a_long_list_is_cut_short() {
        assert_eq!(list(0..0), "none");
        assert!(list(1..=48).ends_with(", 47, 48"));
        assert!(list(1..=50).ends_with(", 47, 48, and 2 more"));
    }

    #[test]
    fn outside_text_cannot_steer_a_terminal() {
        assert_eq!(escape("a\x1b[2J\n\u{202e}°"), r"a\u{1b}[2J\n\u{202e}°");
        assert_eq!(quote("\x1b"), r#""\u{1b}""#);
        assert!(quote(&"é".repeat(5000)).len() < 200);
    }
}
