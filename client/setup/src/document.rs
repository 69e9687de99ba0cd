//! Edits one of the user's TOML files, and keeps its comments and its layout.

use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::fold;
use toml_edit::{ArrayOfTables, Decor, DocumentMut, Item, RawString, Table, TableLike, TomlError};

pub struct Document {
    toml: DocumentMut,
    /// The comments of removed lines, which go to the end of the file.
    pub loose_comments: String,
}

impl Document {
    pub fn parse(source: &Source) -> Result<Document, FileError> {
        let mut toml: DocumentMut = source.text.parse().map_err(|error: TomlError| {
            let advice = format!("{}; mend that line, or move the file away", error.message());
            source.error(error.span().unwrap_or_default(), advice)
        })?;
        if toml.is_empty() {
            // What stands in a file of nothing but comments is its heading.
            let heading = text_of(Some(toml.trailing())).trim_end().to_owned();
            toml.set_trailing("");
            toml.decor_mut().set_prefix(if heading.is_empty() { heading } else { heading + "\n" });
        }
        Ok(Document { toml, loose_comments: String::new() })
    }

    pub fn root(&mut self) -> &mut Table {
        self.toml.as_table_mut()
    }

    /// The table of a config's panel.
    pub fn panel(&mut self, name: &str) -> Option<&mut Item> {
        let panels = find(self.root(), "panel")?.as_table_like_mut()?;
        panels.iter_mut().find(|(own, _)| own.trim() == name).map(|(_, item)| item)
    }

    /// Takes the tables of a `[[list]]` out of the file, however they are written.
    pub fn take_tables(&mut self, list: &str) -> Vec<Table> {
        let key = key_of(self.root(), list).unwrap_or_default();
        if self.root().get(&key).is_some_and(Item::is_value) {
            // A list of inline tables cannot keep its comments when it becomes tables.
            let written = self.root()[&key].to_string();
            let comment = |line: &str| Some(format!("{}\n", &line[comment_start(line)?..]));
            self.loose_comments.extend(written.lines().filter_map(comment));
            let above = self.root().key(&key).map(|key| comments_in(key.leaf_decor()));
            self.loose_comments.extend(above);
        }
        let tables = self.root().remove(&key).and_then(|item| item.into_array_of_tables().ok());
        tables.into_iter().flatten().collect()
    }

    pub fn put_tables(&mut self, list: &str, tables: Vec<Table>) {
        self.root().insert(list, Item::ArrayOfTables(ArrayOfTables::from_iter(tables)));
    }

    pub fn keep_comments_of(&mut self, removed: &Table) {
        self.loose_comments += &comments_of_table(removed);
    }

    pub fn text(&self) -> String {
        let text = self.toml.to_string();
        let gap = if text.is_empty() || text.ends_with('\n') || self.loose_comments.is_empty() {
            ""
        } else {
            "\n"
        };
        format!("{text}{gap}{}", self.loose_comments)
    }
}

/// The key as the file spells it.
pub fn key_of(table: &dyn TableLike, key: &str) -> Option<String> {
    table.iter().map(|(name, _)| name).find(|name| fold(name) == key).map(str::to_owned)
}

/// The folded value of a key that holds a string.
pub fn word(table: &dyn TableLike, key: &str) -> Option<String> {
    table.get(&key_of(table, key)?)?.as_str().map(fold)
}

/// Keys ignore letter case.
pub fn find<'a>(table: &'a mut dyn TableLike, key: &str) -> Option<&'a mut Item> {
    table.iter_mut().find(|(name, _)| fold(name) == key).map(|(_, item)| item)
}

/// A value that is there keeps its place and its comment.
pub fn set(table: &mut dyn TableLike, key: &str, item: Item) {
    match (find(table, key), item) {
        (Some(Item::Value(old)), Item::Value(mut new)) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (Some(old), item) => *old = item,
        (None, item) => _ = table.insert(key, item),
    }
}

/// Returns the comments that stood above the line and at its end.
#[must_use]
pub fn remove(table: &mut dyn TableLike, key: &str) -> String {
    let Some(key) = key_of(table, key) else { return String::new() };
    let of_key = table.key(&key).map(|key| comments_in(key.leaf_decor())).unwrap_or_default();
    match table.remove(&key) {
        Some(Item::Value(value)) => of_key + &comments_in(value.decor()),
        Some(Item::Table(table)) => of_key + &comments_of_table(&table),
        _ => of_key,
    }
}

/// Evens out the spaces of an inline table that has gained or lost a value, unless it has a comment.
pub fn tidy(item: &mut Item) {
    // A comment inside it would end a line.
    if let Some(table) =
        item.as_inline_table_mut().filter(|table| !table.to_string().contains('\n'))
    {
        table.fmt();
        table.set_trailing("");
    }
}

pub fn text_of(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

fn comments_of_table(table: &Table) -> String {
    let (mut comments, mut rest) = (comments_in(table.decor()), table.clone());
    for (key, _) in table {
        comments += &remove(&mut rest, &fold(key));
    }
    comments
}

fn comments_in(decor: &Decor) -> String {
    let both_sides = format!("{}\n{}\n", text_of(decor.prefix()), text_of(decor.suffix()));
    let lines = both_sides.split_inclusive('\n').map(str::trim_start);
    lines.filter(|line| line.starts_with('#')).collect()
}

/// A `#` starts a comment if the quotes before it are closed.
fn comment_start(line: &str) -> Option<usize> {
    let is_outside =
        |&at: &usize| ['"', '\''].iter().all(|&mark| line[..at].matches(mark).count() % 2 == 0);
    line.match_indices('#').map(|(at, _)| at).find(is_outside)
}
