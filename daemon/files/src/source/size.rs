//! Refuses a file that would take too much memory to parse, by an estimate from its tokens.

use toml_parser::lexer::TokenKind;

use super::toml::tokens;
use super::{FileError, Source};

/// The limit for a file that is edited is lower, because an edit also keeps the file's layout and
/// parses its own result.
const MAX_TABLES_TO_EDIT: usize = 6000;
/// Limits are counted in small tables, such as an action with a key and a command.
const BYTES_PER_SMALL_TABLE: usize = 2200;

// The memory that the `toml` crate takes for each kind of token, measured as peak resident size on amd64.
const BYTES_PER_TOKEN: usize = 48;
const BYTES_PER_TABLE: usize = 1010;
const BYTES_PER_LIST: usize = 224;
const BYTES_PER_ITEM: usize = 112;
const BYTES_PER_KEY: usize = 170;
/// A table starts with room for this many keys.
const KEYS_IN_A_NEW_TABLE: usize = 10;

impl Source {
    /// Refuses a file that has too many parts to edit.
    pub fn check_size_to_edit(&self) -> Result<(), FileError> {
        self.check_size(MAX_TABLES_TO_EDIT)
    }

    pub(super) fn check_size(&self, max_tables: usize) -> Result<(), FileError> {
        let (mut bytes, mut keys, mut previous) = (0, 0, TokenKind::Newline);
        for (kind, span) in tokens(&self.text) {
            let is_header = kind == TokenKind::LeftSquareBracket && previous == TokenKind::Newline;
            keys = if is_header { 0 } else { keys + usize::from(kind == TokenKind::Equals) };
            bytes += BYTES_PER_TOKEN;
            bytes += match kind {
                _ if is_header && self.text[span.end..].starts_with('[') => BYTES_PER_TABLE,
                _ if is_header => BYTES_PER_TABLE + BYTES_PER_KEY,
                TokenKind::LeftCurlyBracket | TokenKind::Dot => BYTES_PER_TABLE,
                // The second bracket of `[[page]]` opens nothing.
                TokenKind::LeftSquareBracket if keys > 0 => BYTES_PER_LIST,
                TokenKind::Comma => BYTES_PER_ITEM,
                TokenKind::Equals if keys > KEYS_IN_A_NEW_TABLE => BYTES_PER_KEY,
                _ => 0,
            };
            if bytes > max_tables * BYTES_PER_SMALL_TABLE {
                let limit = format!("as much as {max_tables} small tables");
                return Err(
                    self.error(span, format!("the file is too large; the limit is {limit}"))
                );
            }
            if kind != TokenKind::Whitespace {
                previous = kind;
            }
        }
        Ok(())
    }
}
