//! Matching the names that users type, and quoting their text safely in messages.

use core::fmt::Display;

use crate::error::ValueError;
use crate::invalid;
use crate::prelude::*;

const LONGEST_QUOTE: usize = 60;
const LONGEST_LIST: usize = 48;

/// The form in which names are stored and compared.
pub fn fold(name: &str) -> String {
    name.trim().to_lowercase()
}

/// The form in which pin names are compared: upper case, without spaces.
pub fn pin_spelling(name: &str) -> String {
    name.split_whitespace().collect::<String>().to_ascii_uppercase()
}

/// Finds `wanted` among `choices`, or says what is allowed.
pub fn choose<N: AsRef<str>, T>(
    what: &str,
    wanted: &str,
    choices: impl IntoIterator<Item = (N, T)>,
) -> Result<T, ValueError> {
    let mut names: Vec<N> = Vec::new();
    for (name, value) in choices {
        if name.as_ref().eq_ignore_ascii_case(wanted.trim()) {
            return Ok(value);
        }
        names.push(name);
    }
    Err(unknown(what, wanted, &names))
}

/// The error for a name that is not among `allowed`.
pub fn unknown(what: &str, wanted: &str, allowed: &[impl AsRef<str>]) -> ValueError {
    ValueError::UnknownName {
        what: what.to_owned(),
        name: quote(wanted),
        suggestion: suggestion(wanted, allowed),
        allowed: list(allowed.iter().map(|name| escape(name.as_ref()))),
    }
}

/// To follow `wanted` in a message: " (did you mean …?)", or nothing.
pub fn suggestion(wanted: &str, candidates: &[impl AsRef<str>]) -> String {
    nearest(wanted, candidates)
        .map(|name| format!(" (did you mean {}?)", quote(name)))
        .unwrap_or_default()
}

/// The candidate that `wanted` is most likely a slip of.
fn nearest<'a>(wanted: &str, candidates: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let wanted = fold(&wanted.chars().take(LONGEST_QUOTE).collect::<String>());
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&wanted, &fold(name));
    // A name of under half or over twice the length cannot be half alike, and comparing is costly.
    let length = wanted.chars().count();
    let is_of_like_length =
        |name: &str| (length.div_ceil(2)..=2 * length).contains(&name.trim().chars().count());
    candidates
        .iter()
        .filter(|name| is_of_like_length(name.as_ref()))
        .map(|name| (likeness(name.as_ref()), name.as_ref()))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, name)| name)
}

/// Joins items with commas, cutting a long list short.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > LONGEST_LIST {
        let rest = items.split_off(LONGEST_LIST).len();
        items.push(format!("and {rest} more"));
    }
    if items.is_empty() { "none".into() } else { items.join(", ") }
}

/// Quotes outside text for a message: escaped, and cut short if long.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Whether a character would steer a terminal or forge a log line.
pub fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Spells out the characters that need it.
pub fn escape(text: &str) -> String {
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

/// Folds the name of a key or indicator, which must be safe in shells and file names.
pub fn identifier(what: &str, name: &str) -> Result<String, ValueError> {
    let folded = fold(name);
    let allowed = |c: char| c.is_ascii_alphanumeric() || "-_+".contains(c);
    if (1..=32).contains(&folded.len()) && folded.chars().all(allowed) {
        Ok(folded)
    } else {
        Err(invalid!("bad {what} name {}; use 1 to 32 of a-z, 0-9, -, _ and +", quote(name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choosing_ignores_case_and_spaces_and_suggests() {
        let choices = [("text", 1), ("clock", 2)];
        assert_eq!(choose("mode", " CLOCK ", choices), Ok(2));
        assert_eq!(
            choose("mode", "clokc", choices).unwrap_err().to_string(),
            r#"unknown mode "clokc" (did you mean "clock"?); allowed: text, clock"#
        );
    }

    #[test]
    fn outside_text_cannot_steer_a_terminal() {
        assert_eq!(escape("a\x1b[2J\n\u{202e}°"), r"a\u{1b}[2J\n\u{202e}°");
        assert_eq!(quote("\x1b"), r#""\u{1b}""#);
        assert!(quote(&"é".repeat(5000)).len() < 200);
    }
}
