//! TOML through serde, keeping each value's place in the file for error messages.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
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

pub type Text = Spanned<String>;

/// A table's entries in the order of the file.
pub struct Entries<T>(pub Vec<(Text, T)>);

/// A string, or a list or table. Unlike an untagged enum, it keeps spans and precise errors.
pub enum StringOr<T> {
    String(String),
    Other(T),
}

impl Source {
    /// Parses the file. Keys ignore surrounding spaces, and also letter case unless their table is
    /// one of `cased`.
    pub fn parse<T: DeserializeOwned>(&self, cased: &[TablePath<'_>]) -> Result<T, FileError> {
        let mut root = DeTable::parse(&self.text).map_err(|error| self.explain(&error))?;
        self.fold_keys(root.get_mut(), &[], cased)?;
        T::deserialize(toml::de::Deserializer::from(root)).map_err(|error| self.explain(&error))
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

    fn explain(&self, error: &toml::de::Error) -> FileError {
        let span = error.span().unwrap_or_default();
        let found = self.text.get(span.start..).and_then(|rest| rest.chars().next());
        let hint = match found {
            Some('“' | '”' | '„' | '‘' | '’') => {
                " (use straight quotes, not typographic ones)"
            }
            Some('\u{a0}') => " (there is a no-break space here)",
            _ => "",
        };
        let message: String = error.message().chars().take(400).collect();
        self.error(span, message.replace("expected i64", "expected a whole number") + hint)
    }
}

/// Writes `text` as a TOML string.
pub fn toml_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            _ if c.is_control() => _ = write!(quoted, "\\u{:04x}", u32::from(c)),
            _ => quoted.push(c),
        }
    }
    quoted + "\""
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
