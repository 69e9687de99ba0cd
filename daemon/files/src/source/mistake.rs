//! Explains a TOML error from what the parser found at its position. The error's message is never parsed.

use std::ops::Range;

use frontpanel_model::names::{fold, quote};
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};
use toml_parser::lexer::TokenKind;

use super::toml::tokens;
use super::{FileError, Format, Source};

/// The setting that an error is about, for a [`Format`] to advise on.
pub struct Mistake<'a> {
    /// The keys that lead to the setting, in lower case, such as `["panel", "main", "clk"]`.
    pub keys: &'a [&'a str],
    pub value: &'a DeValue<'a>,
    /// The error is about the key, which is unknown in that table, and not about its value.
    pub is_unknown: bool,
}

impl Source {
    pub(super) fn explain<T: DeserializeOwned>(
        &self,
        error: &toml::de::Error,
        format: &Format,
    ) -> FileError {
        let span = error.span().unwrap_or_default();
        let message: String = error.message().chars().take(400).collect();
        let root = &self.recover_up_to(span.start, format);
        let setting = setting_at(root.get_ref(), span.start);
        let advice = self.advise_on_characters(self.line_number(span.start)).or_else(|| {
            let (keys, value) = setting.as_ref()?;
            let is_unknown = !value.span().contains(&span.start);
            let keys: Vec<&str> = keys.iter().map(String::as_str).collect();
            (format.advise)(&Mistake { keys: &keys, value: value.get_ref(), is_unknown })
        });
        let message = match advice {
            Some(advice) => format!("{message}; {advice}"),
            None => self.expected_kind::<T>(root, span.start).unwrap_or(message),
        };
        self.error(span, message)
    }

    /// The keys that lead to the setting that an error of this file is about, in lower case.
    pub fn keys_at_fault(&self, error: &FileError) -> Option<Vec<String>> {
        self.check_size(Format::PLAIN.max_tables).ok()?;
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        Some(setting_at(&root, error.position?)?.0)
    }

    /// Advice on a character that a paste or another format's syntax has left on this line, outside
    /// its strings and its comment.
    pub fn advise_on_characters(&self, line: usize) -> Option<String> {
        let is_bare_on_line = |(kind, span): &(TokenKind, Range<usize>)| {
            *kind == TokenKind::Atom && self.line_number(span.start) == line
        };
        // A semicolon starts a comment only after a complete value. Elsewhere it may be part of an
        // unquoted shell command.
        let ends_value =
            |(before, _): (&str, &str)| before.is_empty() || DeValue::parse(before).is_ok();
        let advice = tokens(&self.text).filter(is_bare_on_line).find_map(|(_, span)| {
            let word = &self.text[span];
            if word.contains(['\u{a0}', '\u{2007}', '\u{202f}']) {
                Some("this line has a no-break space; type an ordinary space in its place")
            } else if word.contains(['“', '”', '„', '‘', '’']) {
                Some("use straight quotes, not typographic ones")
            } else if word.starts_with("//") || word.split_once(';').is_some_and(ends_value) {
                Some("a comment starts with #")
            } else {
                None
            }
        });
        advice.map(str::to_owned)
    }

    /// Says what kind of value belongs at `position`, if another kind stands there. Each kind is
    /// tried in that place, so the advice is given only where following it helps.
    fn expected_kind<T: DeserializeOwned>(
        &self,
        root: &Spanned<DeValue<'_>>,
        position: usize,
    ) -> Option<String> {
        let mut accepted: Vec<&str> = Vec::new();
        for sample in ["''", "0", "true"] {
            let (alone, old) =
                replace_alone(root, position, DeValue::parse(sample).ok()?.get_ref())?;
            let refusal = T::deserialize(ValueDeserializer::from(alone)).err();
            accepted.extend(
                (refusal.and_then(|error| error.span()) != Some(old.span())).then_some(sample),
            );
        }
        let (_, old) = replace_alone(root, position, &DeValue::Boolean(true))?;
        let written = self.text.get(old.span())?;
        let is_quoted = written.starts_with(['"', '\'']);
        let unquote = if is_quoted { ", without quotes" } else { "" };
        match accepted[..] {
            // A value that contains a quote probably lacks the matching one, so advice to add
            // quotes would mislead.
            ["''"] if !written.is_empty() && !written.contains(['"', '\'', '[', '{']) => {
                let (keys, value) = setting_at(root.get_ref(), position)?;
                let key = if value.span() == old.span() {
                    format!("{} = ", keys.last()?)
                } else {
                    String::new()
                };
                Some(format!("expected text in quotes: {key}{}", quote(written)))
            }
            ["0"] if !old.get_ref().is_integer() => {
                Some(format!("expected a whole number{unquote}"))
            }
            ["true"] if !old.get_ref().is_bool() => {
                Some(format!("expected true or false{unquote}"))
            }
            _ => None,
        }
    }
}

/// The keys and the value of the innermost setting whose key or value lies at `position`.
fn setting_at<'a>(
    parent: &'a DeValue<'a>,
    position: usize,
) -> Option<(Vec<String>, &'a Spanned<DeValue<'a>>)> {
    if let Some(items) = parent.as_array() {
        return items.iter().find_map(|item| setting_at(item.get_ref(), position));
    }
    parent.as_table()?.iter().find_map(|(key, value)| {
        let itself = (Vec::new(), value);
        let (mut keys, found) = if key.span().contains(&position) {
            itself
        } else {
            setting_at(value.get_ref(), position).or(touches(value, position).then_some(itself))?
        };
        keys.insert(0, fold(key.get_ref()));
        Some((keys, found))
    })
}

/// Returns a tree that has only the path to `position`, with `new` as the value there, and also the
/// value that was replaced.
fn replace_alone<'a>(
    parent: &'a Spanned<DeValue<'a>>,
    position: usize,
    new: &DeValue<'a>,
) -> Option<(Spanned<DeValue<'a>>, &'a Spanned<DeValue<'a>>)> {
    let (copy, old) = match parent.get_ref() {
        _ if parent.span().start == position => (new.clone(), parent),
        DeValue::Table(table) => table.iter().find_map(|(key, value)| {
            let (copy, old) = replace_alone(value, position, new)?;
            Some((DeValue::Table([(key.clone(), copy)].into_iter().collect()), old))
        })?,
        DeValue::Array(items) => items.iter().find_map(|item| {
            let (copy, old) = replace_alone(item, position, new)?;
            Some((DeValue::Array([copy].into_iter().collect()), old))
        })?,
        _ => touches(parent, position).then(|| (new.clone(), parent))?,
    };
    Some((Spanned::new(parent.span(), copy), old))
}

/// Whether `position` is in the value or just after it, where the parser points when it cannot read a value.
fn touches(value: &Spanned<DeValue<'_>>, position: usize) -> bool {
    (value.span().start..=value.span().end).contains(&position)
}
