//! TOML through serde, keeping each value's place in the file for error messages.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use frontpanel_model::names::{fold, quote};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, Visitor};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{FileError, Source};

/// A table's place in a file, such as `["panel", "*", "glyphs"]`. The `*` stands for any key of a
/// table whose keys keep their case.
type TablePath<'a> = &'a [&'a str];

/// What the reader needs to know of one kind of file, beyond its serde type.
pub struct Format {
    /// The tables whose keys keep their letter case.
    pub cased: &'static [TablePath<'static>],
    /// Given a line that cannot be read and the reason, names the cure if it is a common mistake.
    pub advise: fn(&Mistake<'_>) -> Option<String>,
}

/// What the parser has refused, for a [`Format`] to advise on.
pub struct Mistake<'a> {
    pub message: &'a str,
    /// The line up to its `=`, or all of it, in lower case.
    pub key: String,
    /// The rest of the line, without its comment.
    pub value: &'a str,
}

/// A string with its place in the file.
pub type Text = Spanned<String>;

/// A table's entries in the order of the file.
pub struct Entries<T>(pub Vec<(Text, T)>);

/// A string, or a list or table. Unlike an untagged enum, it keeps spans and precise errors.
pub enum StringOr<T> {
    String(String),
    Other(T),
}

impl Source {
    /// Parses the file. Keys ignore surrounding spaces, and most ignore letter case.
    pub fn parse<T: DeserializeOwned>(&self, format: &Format) -> Result<T, FileError> {
        let mut root = DeTable::parse(&self.text).map_err(|error| self.explain(&error, format))?;
        self.fold_keys(root.get_mut(), &[], format.cased)?;
        T::deserialize(toml::de::Deserializer::from(root))
            .map_err(|error| self.explain(&error, format))
    }

    fn fold_keys(
        &self,
        table: &mut DeTable<'_>,
        path: TablePath<'_>,
        cased: &[TablePath<'_>],
    ) -> Result<(), FileError> {
        let keeps_case = cased.contains(&path);
        for (mut key, mut value) in std::mem::take(table) {
            let name = match key.get_ref().trim() {
                // A space is a character that a glyph can stand for.
                "" => key.get_ref().to_string(),
                trimmed if keeps_case => trimmed.to_owned(),
                trimmed => fold(trimmed),
            };
            let step = if keeps_case { "*" } else { name.as_str() };
            self.fold_nested_keys(value.get_mut(), &[path, &[step]].concat(), cased)?;
            let span = key.span();
            *key.get_mut() = name.clone().into();
            if table.insert(key, value).is_some() {
                let message = format!("{} is given twice, in other case or spacing", quote(&name));
                return Err(self.error(span, message));
            }
        }
        Ok(())
    }

    fn fold_nested_keys(
        &self,
        value: &mut DeValue<'_>,
        path: TablePath<'_>,
        cased: &[TablePath<'_>],
    ) -> Result<(), FileError> {
        match value {
            DeValue::Table(table) => self.fold_keys(table, path, cased),
            DeValue::Array(items) => items
                .iter_mut()
                .try_for_each(|item| self.fold_nested_keys(item.get_mut(), path, cased)),
            _ => Ok(()),
        }
    }

    fn explain(&self, error: &toml::de::Error, format: &Format) -> FileError {
        let span = error.span().unwrap_or_default();
        let line = self.text.lines().nth(self.line_number(span.start) - 1).unwrap_or_default();
        let (key, rest) = line.split_once('=').unwrap_or((line, ""));
        let message: String = error.message().chars().take(400).collect();
        let message = message.replace("expected i64", "expected a whole number");
        let value = rest.split(" #").next().unwrap_or_default().trim();
        let mistake = Mistake { message: &message, key: fold(key), value };
        let advice = advise_on_spaces(line).or_else(|| (format.advise)(&mistake));
        match advice.or_else(|| advise_on_syntax(line, &mistake)) {
            Some(advice) => self.error(span, format!("{message}; {advice}")),
            None => self.error(span, message),
        }
    }
}

/// Names a no-break space, which a paste from a forum leaves and nobody can see.
pub fn advise_on_spaces(line: &str) -> Option<String> {
    let has_one = outside_quotes(line).contains(['\u{a0}', '\u{2007}', '\u{202f}']);
    has_one.then(|| "this line has a no-break space; type an ordinary space in its place".into())
}

/// The line without its strings and its comment.
fn outside_quotes(line: &str) -> String {
    let unquoted: String = line.split(['"', '\'']).step_by(2).collect();
    unquoted.split('#').next().unwrap_or_default().to_owned()
}

/// Names the cure for the mistakes that people make in any TOML file.
fn advise_on_syntax(line: &str, Mistake { message, key, value }: &Mistake<'_>) -> Option<String> {
    let outside_quotes = &outside_quotes(line);
    let is_bare = !value.is_empty() && !value.starts_with(['"', '\'', '[', '{']);
    let is_about_quotes = !message.starts_with("unknown field")
        && !message.starts_with("duplicate")
        && (!message.starts_with("invalid type") || message.contains("expected a string"));
    if outside_quotes.contains(['“', '”', '„', '‘', '’']) {
        Some("use straight quotes, not typographic ones".into())
    } else if outside_quotes.contains(';') || outside_quotes.trim_start().starts_with("//") {
        Some("a comment starts with #".into())
    } else if is_bare && is_about_quotes {
        Some(format!("put text in quotes: {key} = {}", quote(value)))
    } else if message.contains("invalid type: map, expected a string")
        && has_bare_time(outside_quotes)
    {
        Some("put a time in quotes, like \"22:30\"".into())
    } else {
        None
    }
}

/// TOML's own times, such as 22:30, reach serde as tables.
fn has_bare_time(text: &str) -> bool {
    text.as_bytes().windows(3).any(|bytes| matches!(bytes, [b'0'..=b'9', b':', b'0'..=b'9']))
}

/// Writes `text` as a TOML string.
pub fn toml_string(text: &str) -> String {
    toml_edit::Value::from(text).to_string()
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Entries(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut entries = Vec::from_iter(BTreeMap::<Text, T>::deserialize(deserializer)?);
        entries.sort_by_key(|(key, _)| key.span().start);
        Ok(Entries(entries))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for StringOr<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(StringOrVisitor(PhantomData))
    }
}

struct StringOrVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for StringOrVisitor<T> {
    type Value = StringOr<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string in quotes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Ok(StringOr::String(text.to_owned()))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        T::deserialize(SeqAccessDeserializer::new(items)).map(StringOr::Other)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(StringOr::Other)
    }
}
