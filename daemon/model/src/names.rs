//! Matching the names that users type.

use crate::error::ValueError;
use crate::invalid;
use crate::prelude::*;
pub use crate::wording::{
    did_you_mean, escape, list, nearest, needs_escape, quote, shorten, shorten_to, suggestion,
};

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
    choices: impl IntoIterator<Item = (N, T), IntoIter: Clone>,
) -> Result<T, ValueError> {
    let (choices, trimmed) = (choices.into_iter(), wanted.trim());
    match choices.clone().find(|(name, _)| name.as_ref().eq_ignore_ascii_case(trimmed)) {
        Some((_, value)) => Ok(value),
        None => Err(unknown(what, wanted, &Vec::from_iter(choices.map(|(name, _)| name)))),
    }
}

/// The error for a name that is not among `allowed`.
pub fn unknown(what: &str, wanted: &str, allowed: &[impl AsRef<str>]) -> ValueError {
    let allowed = allowed.iter().map(|name| name.as_ref().to_owned()).collect();
    ValueError::UnknownName { what: what.to_owned(), name: wanted.to_owned(), allowed }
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
}
