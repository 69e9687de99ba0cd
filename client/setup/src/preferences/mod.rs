//! The few settings that the Kodi add-on offers, read from the owner's files and written back to them.
//!
//! This is internal, like the dialogue in JSON. A change touches only the lines that it is about.

mod clock;
mod dashboard;
mod media;

use std::path::Path;

use frontpanel_files::source::{FileError, Source};
use frontpanel_model::invalid;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say_json;
use frontpanel_support::target::Target;
use serde_json::{Map, Value};

use crate::document::Document;
use crate::machine::user_file::UserFile;
use crate::machine::{self, files};

/// Each preference by its name, which is also the id of the add-on's setting.
type Values = Map<String, Value>;

/// The add-on's settings before and after the owner has seen them.
struct Changes {
    old: Values,
    new: Values,
}

/// Applies what differs between `old` and `new`, which are JSON objects, and prints what then holds.
///
/// A file with a mistake refuses any change to it, and gives no values.
pub async fn run(target: &Target, old: &str, new: &str) -> Result<(), Failure> {
    machine::require_root("internal preferences")?;
    let parse = |text: &str| {
        serde_json::from_str(text).map_err(|error| invalid!("bad preferences: {error}"))
    };
    let changes = Changes { old: parse(old)?, new: parse(new)? };
    let mut values = clock::update(target, &changes).await?;
    values.extend(dashboard::update(&changes)?);
    values.extend(media::update(&changes)?);
    Ok(say_json(&values.into())?)
}

impl Changes {
    fn of(&self, name: &str) -> Option<&Value> {
        self.new.get(name).filter(|&new| self.old.get(name) != Some(new))
    }

    fn switch(&self, name: &str) -> Option<bool> {
        self.of(name)?.as_bool()
    }

    fn has_any(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.of(name).is_some())
    }
}

/// Edits a file, which starts as `first_text` if it is missing. The result is written only if it
/// passes `check`.
fn rewrite<T>(
    path: &Path,
    first_text: &str,
    edit: impl FnOnce(&mut Document) -> Result<(), Failure>,
    check: impl FnOnce(&Source) -> Result<T, FileError>,
) -> Result<(), Failure> {
    let file = UserFile::lock(path)?;
    let mut document = Document::parse(&file.read(first_text)?)?;
    edit(&mut document)?;
    let text = document.text();
    check(&Source::new(path, &text))?;
    file.replace(&text)
}

/// Reads a file, or returns `None` if it has a mistake.
fn read(path: &Path) -> Option<Document> {
    files::read_config(path).and_then(|source| Document::parse(&source)).ok()
}

fn values<const N: usize>(entries: [(&str, Value); N]) -> Values {
    entries.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
