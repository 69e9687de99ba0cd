//! Refuses a file that would take too much memory to parse, by an estimate from its tokens.

use toml_parser::lexer::TokenKind;

use super::toml::tokens;
use super::{FileError, Source};

/// With the program itself, this stays under 64 MB.
const MAX_BYTES_TO_READ: usize = 55_000_000;
/// An edit keeps the file's layout too, and parses its own result.
const MAX_BYTES_TO_EDIT: usize = MAX_BYTES_TO_READ / 4;

// What the `toml` crate takes for each of these, by the peak resident size on amd64.
const BYTES_PER_TOKEN: usize = 48;
const BYTES_PER_TABLE: usize = 1010;
const BYTES_PER_LIST: usize = 224;
const BYTES_PER_ITEM: usize = 112;
const BYTES_PER_KEY: usize = 170;
/// A table starts with room for this many keys.
const KEYS_IN_A_NEW_TABLE: usize = 10;

impl Source {
    pub(super) fn check_size_to_read(&self) -> Result<(), FileError> {
        self.check_size(MAX_BYTES_TO_READ, "read; the limit is about 25,000")
    }

    /// Refuses a file that has too many parts to edit.
    pub fn check_size_to_edit(&self) -> Result<(), FileError> {
        self.check_size(MAX_BYTES_TO_EDIT, "edit; the limit is about 6,000")
    }

    fn check_size(&self, max_bytes: usize, limit: &str) -> Result<(), FileError> {
        let (mut bytes, mut keys, mut previous) = (0, 0, TokenKind::Newline);
        for (kind, span) in tokens(&self.text) {
            let is_header = kind == TokenKind::LeftSquareBracket && previous == TokenKind::Newline;
            keys = if is_header { 0 } else { keys + usize::from(kind == TokenKind::Equals) };
            bytes += BYTES_PER_TOKEN;
            bytes += match kind {
                _ if is_header => BYTES_PER_TABLE,
                TokenKind::LeftCurlyBracket | TokenKind::Dot => BYTES_PER_TABLE,
                // The second bracket of `[[page]]` opens nothing.
                TokenKind::LeftSquareBracket if keys > 0 => BYTES_PER_LIST,
                TokenKind::Comma => BYTES_PER_ITEM,
                TokenKind::Equals if keys > KEYS_IN_A_NEW_TABLE => BYTES_PER_KEY,
                _ => 0,
            };
            if bytes > max_bytes {
                return Err(
                    self.error(span, format!("the file is too large to {limit} small tables"))
                );
            }
            if kind != TokenKind::Whitespace {
                previous = kind;
            }
        }
        Ok(())
    }
}
