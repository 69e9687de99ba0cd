//! Reading the files that users write, however their editor saved them.

mod mistake;
mod size;
mod table;
mod toml;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use self::toml::{Entries, Format, StringOr, Text, comments, toml_string};
pub use ::toml::Spanned;
pub use ::toml::de::DeValue;
pub use mistake::Mistake;
pub use table::Table;

use frontpanel_model::error::ValueError;
use frontpanel_model::names::escape;
use rustix::fs::{Mode, OFlags};

use crate::paths::{is_stream, printable};

/// The maximum size of a file that the user writes.
pub const MAX_FILE_BYTES: u64 = 1 << 20;
const MAX_WARNINGS: usize = 10;
const MAX_EXCERPT_CHARS: usize = 100;
const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// A file's text, decoded, with `\n` for line ends.
pub struct Source {
    pub path: PathBuf,
    pub text: String,
    /// Some of the file's bytes were not UTF-8, and the text has U+FFFD in their place.
    is_lossy: bool,
    /// The offset at which each line starts, cached so that a file with many warnings is quick to check.
    line_starts: OnceLock<Vec<usize>>,
}

/// An error or a warning about a file, with its position. The text is escaped, and safe to print.
#[derive(Clone, Debug)]
pub struct FileError {
    /// What is wrong, without the place.
    pub reason: String,
    pub path: PathBuf,
    /// The line that is at fault, counted from 1.
    pub line: Option<usize>,
    /// This user may not read the file.
    pub is_forbidden: bool,
    /// The offset of the fault in the file's text.
    position: Option<usize>,
    report: String,
}

impl Source {
    /// Wraps a text that is already in memory. `path` is used only in errors.
    pub fn new(path: impl Into<PathBuf>, text: &str) -> Source {
        let mut text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        if text.contains('\r') {
            text = text.replace('\r', "\n");
        }
        Source { path: path.into(), text, is_lossy: false, line_starts: OnceLock::new() }
    }

    /// Reads and decodes a file of up to [`MAX_FILE_BYTES`] bytes.
    pub fn read(path: &Path) -> Result<Source, FileError> {
        Source::read_up_to(path, MAX_FILE_BYTES)
    }

    /// Reads and decodes a file that has a limit of its own.
    pub fn read_up_to(path: &Path, max_bytes: u64) -> Result<Source, FileError> {
        Source::decode(path, &read_bytes(path, max_bytes)?)
    }

    /// Decodes the bytes that were read from this path: UTF-8, or UTF-16 with its byte-order mark.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Source, FileError> {
        let (text, _, is_lossy) = encoding_rs::UTF_8.decode(bytes);
        if text.contains('\0') {
            return Err(FileError::new(path, &format!("this is not UTF-8 text; {SAVE_AS_UTF8}")));
        }
        Ok(Source { is_lossy, ..Source::new(path, &text) })
    }

    /// Refuses a part of this line that had bytes which are not UTF-8. Only comments may have them.
    pub fn check_utf8(&self, part: &str, line: usize) -> Result<(), FileError> {
        if self.is_lossy && part.contains(char::REPLACEMENT_CHARACTER) {
            let message = format!("line {line} has a byte that is not UTF-8; {SAVE_AS_UTF8}");
            return Err(FileError::new(&self.path, &message));
        }
        Ok(())
    }

    /// Refuses a file that has bytes which are not UTF-8, even in a comment, since writing its text
    /// back would corrupt them.
    pub fn check_editable(&self) -> Result<(), FileError> {
        self.text.lines().zip(1..).try_for_each(|(text, line)| self.check_utf8(text, line))
    }

    /// An error that shows the line on which `span` starts.
    pub fn error(&self, span: Range<usize>, message: impl fmt::Display) -> FileError {
        let error = self.error_on_line(self.line_number(span.start), &message.to_string());
        FileError { position: Some(span.start), ..error }
    }

    /// The line on which this offset of the text lies, counted from 1.
    pub fn line_number(&self, position: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= position)
    }

    fn line_starts(&self) -> &[usize] {
        let after_line_ends = || self.text.match_indices('\n').map(|(end, _)| end + 1);
        self.line_starts.get_or_init(|| [0].into_iter().chain(after_line_ends()).collect())
    }

    /// An error that shows the line of that number, counted from 1.
    pub fn error_on_line(&self, number: usize, message: &str) -> FileError {
        let start = self.line_starts().get(number - 1).copied().unwrap_or(self.text.len());
        let line = self.text[start..].trim_start_matches([' ', '\t']);
        let excerpt: String =
            line.chars().take(MAX_EXCERPT_CHARS).take_while(|&c| c != '\n').collect();
        let heading = escape(&format!("{}:{number}: {message}", printable(&self.path)));
        let report = format!("{heading}\n  line {number} | {}", escape(excerpt.trim()));
        FileError {
            reason: escape(message),
            path: self.path.clone(),
            line: Some(number),
            is_forbidden: false,
            position: None,
            report,
        }
    }

    /// Converts a value with `interpret`. An error points at the value's line.
    pub fn check<T, U>(
        &self,
        value: &Spanned<T>,
        interpret: impl FnOnce(&T) -> Result<U, ValueError>,
    ) -> Result<U, FileError> {
        interpret(value.get_ref()).map_err(|message| self.error(value.span(), message))
    }

    /// Like [`Source::check`], for an optional value.
    pub fn check_optional<T, U>(
        &self,
        value: &Option<Spanned<T>>,
        interpret: impl FnOnce(&T) -> Result<U, ValueError>,
    ) -> Result<Option<U>, FileError> {
        value.as_ref().map(|value| self.check(value, interpret)).transpose()
    }
}

/// The lines to print for these warnings: the first few, and how many more there are.
pub fn first_warnings(warnings: &[impl fmt::Display]) -> Vec<String> {
    let mut lines: Vec<String> =
        warnings.iter().take(MAX_WARNINGS).map(ToString::to_string).collect();
    if warnings.len() > MAX_WARNINGS {
        lines.push(format!("and {} more warnings", warnings.len() - MAX_WARNINGS));
    }
    lines
}

/// Opens a regular file, or a stream that is named as one. A FIFO would keep its reader waiting.
fn open(path: &Path) -> io::Result<File> {
    if is_stream(path) {
        return File::open(path);
    }
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
    if file.metadata()?.is_file() {
        Ok(file)
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

/// Reads a whole file, unless it is larger than `max_bytes`.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let fail = |message: &str| FileError::new(path, message);
    let mut bytes: Vec<u8> = Vec::new();
    open(path).and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes)).map_err(
        |error| FileError {
            is_forbidden: error.kind() == io::ErrorKind::PermissionDenied,
            ..fail(&format!("cannot read the file: {error}"))
        },
    )?;
    if bytes.len() as u64 > max_bytes {
        return Err(fail(&format!("the file is too large; the limit is {} MB", max_bytes >> 20)));
    }
    Ok(bytes)
}

impl FileError {
    /// The same error with another reason, and without the text of its line, which may hold a password.
    pub fn without_excerpt(&self, reason: &str) -> FileError {
        let Some(line) = self.line else { return self.clone() };
        let report = format!(
            "{}:{line}: {} (the line is not shown, as it may hold a password)",
            printable(&self.path),
            escape(reason)
        );
        FileError { reason: escape(reason), report, ..self.clone() }
    }

    /// An error about the whole file, and no line of it.
    pub fn new(path: &Path, message: &str) -> FileError {
        let report = escape(&format!("{}: {message}", printable(path)));
        FileError {
            reason: escape(message),
            path: path.to_owned(),
            line: None,
            is_forbidden: false,
            position: None,
            report,
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl std::error::Error for FileError {}
