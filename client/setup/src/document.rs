//! Edits one of the user's TOML files, and keeps its comments and its layout.

use std::collections::HashMap;

use frontpanel_files::source::{FileError, Source, comments};
use frontpanel_model::names::fold;
use toml_edit::{ArrayOfTables, DocumentMut, Item, RawString, Table, TableLike, TomlError};

pub struct Document {
    toml: DocumentMut,
    /// The comments that the file must still have after the edit.
    comments: Vec<String>,
}

impl Document {
    pub fn parse(source: &Source) -> Result<Document, FileError> {
        source.check_size_to_edit()?;
        let mut toml: DocumentMut = source.text.parse().map_err(|error: TomlError| {
            let span = error.span().unwrap_or_default();
            let advice = source.advise_on_characters(source.line_number(span.start));
            let advice = advice.unwrap_or("mend that line, or move the file away".into());
            source.error(span, format!("{}; {advice}", error.message()))
        })?;
        if toml.is_empty() {
            // The comments of a file that has nothing else stay at its top.
            let heading = text_of(Some(toml.trailing())).trim_end().to_owned();
            toml.set_trailing("");
            toml.decor_mut().set_prefix(if heading.is_empty() { heading } else { heading + "\n" });
        }
        Ok(Document { toml, comments: comments(&source.text).map(str::to_owned).collect() })
    }

    pub fn root(&mut self) -> &mut Table {
        self.toml.as_table_mut()
    }

    pub fn panel_names(&mut self) -> Vec<String> {
        let panels = find(self.root(), "panel").and_then(|panels| panels.as_table_like());
        panels.into_iter().flat_map(TableLike::iter).map(|(name, _)| name.trim().into()).collect()
    }

    /// The table of a config's panel.
    pub fn panel(&mut self, name: &str) -> Option<&mut Item> {
        let panels = find(self.root(), "panel")?.as_table_like_mut()?;
        panels.iter_mut().find(|(own, _)| own.trim() == name).map(|(_, item)| item)
    }

    /// Takes the tables of a `[[list]]` out of the file, however they are written.
    pub fn take_tables(&mut self, list: &str) -> Vec<Table> {
        let key = key_of(self.root(), list).unwrap_or_default();
        let tables = self.root().remove(&key).and_then(|item| item.into_array_of_tables().ok());
        tables.into_iter().flatten().collect()
    }

    pub fn put_tables(&mut self, list: &str, tables: Vec<Table>) {
        self.root().insert(list, Item::ArrayOfTables(ArrayOfTables::from_iter(tables)));
    }

    /// The comments that were removed along with their lines or values, one on each line.
    pub fn lost_comments(&self) -> String {
        let (text, mut lost) = (self.toml.to_string(), String::new());
        let mut present: HashMap<&str, usize> = HashMap::new();
        comments(&text).for_each(|comment| *present.entry(comment.trim_end()).or_default() += 1);
        for comment in &self.comments {
            match present.get_mut(comment.trim_end()) {
                Some(count @ 1..) => *count -= 1,
                _ => lost += &format!("{comment}\n"),
            }
        }
        lost
    }

    /// Takes the present comments as the ones to keep, after an edit that was meant to change one.
    pub fn accept_comments(&mut self) {
        self.comments = comments(&self.toml.to_string()).map(str::to_owned).collect();
    }

    /// The edited file. No comment is lost: one whose line was removed moves to the end.
    pub fn text(&self) -> String {
        let (text, lost) = (self.toml.to_string(), self.lost_comments());
        let gap =
            if text.is_empty() || text.ends_with('\n') || lost.is_empty() { "" } else { "\n" };
        format!("{text}{gap}{lost}")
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

/// Finds a key's item, ignoring letter case.
pub fn find<'a>(table: &'a mut dyn TableLike, key: &str) -> Option<&'a mut Item> {
    table.iter_mut().find(|(name, _)| fold(name) == key).map(|(_, item)| item)
}

/// Sets a key. An existing value keeps its place and its comment.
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

pub fn remove(table: &mut dyn TableLike, key: &str) {
    if let Some(key) = key_of(table, key) {
        table.remove(&key);
    }
}

pub fn set_or_remove(table: &mut dyn TableLike, key: &str, item: Option<Item>) {
    match item {
        Some(item) => set(table, key, item),
        None => remove(table, key),
    }
}

/// Evens out the spaces of an inline table that has gained or lost a value, unless it has a comment.
pub fn tidy(item: &mut Item) {
    // A table with a comment inside it spans several lines.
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
