//! TOML through serde, keeping each value's place in the file for error messages.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Range;

use frontpanel_model::names::{fold, quote};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, MapAccess, Visitor};
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use super::{FileError, Mistake, Source};

/// How far to parse past an error, which is enough for the rest of any real setting.
const RECOVERY_MARGIN: usize = 4096;

/// A table's place in a file, such as `["panel", "*", "glyphs"]`. The `*` stands for any key of a
/// table whose keys keep their case.
type TablePath<'a> = &'a [&'a str];

/// What the reader needs to know of one kind of file, beyond its serde type.
pub struct Format {
    /// The tables whose keys keep their letter case.
    pub cased: &'static [TablePath<'static>],
    /// Given a setting that cannot be read, returns advice if it is a common mistake.
    pub advise: fn(&Mistake<'_>) -> Option<String>,
    /// The file may be as large as this many small tables, which keeps it within 64 MB of memory.
    pub max_tables: usize,
}

impl Format {
    /// A format with no keys that keep their case, and no advice of its own.
    pub const PLAIN: Format = Format { cased: &[], advise: |_| None, max_tables: 12_000 };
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
        self.check_size(format.max_tables)?;
        if self.is_lossy {
            for (_, span) in tokens(&self.text).filter(|(kind, _)| *kind != TokenKind::Comment) {
                self.check_utf8(&self.text[span.clone()], self.line_number(span.start))?;
            }
        }
        let explain = |error: toml::de::Error| self.explain::<T>(&error, format);
        let mut root = DeTable::parse(&self.text).map_err(explain)?;
        self.fold_keys(root.get_mut(), &[], format.cased)?;
        T::deserialize(toml::de::Deserializer::from(root)).map_err(explain)
    }

    /// Parses as much as possible of the file up to a little past `position`. The rest is skipped,
    /// because each further error would cost memory.
    pub(super) fn recover_up_to(&self, position: usize, format: &Format) -> Spanned<DeValue<'_>> {
        let cut = (position + RECOVERY_MARGIN..self.text.len())
            .find(|&at| self.text.is_char_boundary(at));
        let (mut table, _) =
            DeTable::parse_recoverable(&self.text[..cut.unwrap_or(self.text.len())]);
        // A duplicate key is ignored here. It is reported once the first error is fixed.
        _ = self.fold_keys(table.get_mut(), &[], format.cased);
        Spanned::new(table.span(), DeValue::Table(table.into_inner()))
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
}

/// The comments of a TOML text, or of a part of one, each from its `#` to the end of its line.
pub fn comments(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter(|(kind, _)| *kind == TokenKind::Comment).map(|(_, span)| &text[span])
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = (TokenKind, Range<usize>)> {
    let lexer = toml_parser::Source::new(text).lex();
    lexer.map(|token| (token.kind(), token.span().start()..token.span().end()))
}

/// Writes `text` as a TOML string.
pub fn toml_string(text: &str) -> String {
    toml_edit::Value::from(text).to_string()
}

impl StringOr<Vec<String>> {
    /// A string counts as a list of one.
    pub fn as_list(&self) -> &[String] {
        match self {
            StringOr::String(only) => std::slice::from_ref(only),
            StringOr::Other(items) => items,
        }
    }
}

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Entries(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries::default())
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        // With cached keys, every `T` shares one copy of the sorting code, which keeps the programs small.
        self.0.sort_by_cached_key(|(key, _)| key.span().start);
        Ok(self)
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

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(StringOr::Other)
    }
}
