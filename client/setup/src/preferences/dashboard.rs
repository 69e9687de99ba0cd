//! The preferences that are in the dashboard file: two of its pages, and the icons.

use frontpanel_files::paths::paths;
use frontpanel_services::Service;
use frontpanel_services::dashboard::Dashboard;
use frontpanel_support::failure::Failure;
use toml_edit::{Item, Table, TableLike, value};

use super::{Changes, Values, rewrite, values};
use crate::document::{Document, key_of, remove, set, word};
use crate::machine::{files, service};

const PAGES: [&str; 2] = ["temperature", "date"];
/// Without a file, no icon is lit either.
const SHOWING_NOTHING: &str = "icons = false\n";

pub fn update(changes: &Changes) -> Result<Values, Failure> {
    let path = paths().dashboard();
    if changes.has_any(&PAGES) || changes.has_any(&["icons"]) {
        let edit = |document: &mut Document| {
            edit(document, changes);
            Ok(())
        };
        rewrite(&path, SHOWING_NOTHING, edit, |source| Dashboard::parse(source, &mut Vec::new()))?;
        service::enable_and_start(service::DASHBOARD)?;
    }
    let mut document = Document::parse(&files::read_config(&path)?)?;
    let has_icons = path.exists() && is_on(document.root(), "icons");
    let pages = document.take_tables("page");
    let mut found = values(PAGES.map(|name| {
        (name, pages.iter().any(|page| shows(page, name) && is_on(page, "enabled")).into())
    }));
    found.insert("icons".into(), has_icons.into());
    Ok(found)
}

fn edit(document: &mut Document, changes: &Changes) {
    if let Some(wanted) = changes.switch("icons") {
        switch(document.root(), "icons", wanted);
    }
    for name in PAGES {
        let Some(wanted) = changes.switch(name) else { continue };
        let mut pages = document.take_tables("page");
        if wanted && !pages.iter().any(|page| shows(page, name)) {
            pages.push(Table::from_iter([("show", value(name))]));
        }
        for page in pages.iter_mut().filter(|page| shows(page, name)) {
            switch(page, "enabled", wanted);
        }
        document.put_tables("page", pages);
    }
}

/// A page with a sensor of its own is the owner's, and no preference is about it.
fn shows(page: &Table, name: &str) -> bool {
    word(page, "show").as_deref() == Some(name) && key_of(page, "file").is_none()
}

fn is_on(table: &dyn TableLike, key: &str) -> bool {
    key_of(table, key).and_then(|key| table.get(&key).and_then(Item::as_bool)).unwrap_or(true)
}

/// On is the default, which needs no line.
fn switch(table: &mut dyn TableLike, key: &str, is_on: bool) {
    if is_on {
        remove(table, key);
    } else {
        set(table, key, value(false));
    }
}
