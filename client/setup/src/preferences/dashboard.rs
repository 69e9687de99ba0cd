//! The preferences that are in the dashboard file: two of its pages, the date's order, and the icons.

use frontpanel_files::paths::paths;
use frontpanel_services::Service;
use frontpanel_services::dashboard::Dashboard;
use frontpanel_support::failure::Failure;
use toml_edit::{Item, Table, TableLike, value};

use super::{Changes, Values, read, rewrite, values};
use crate::document::{Document, key_of, remove, set, set_or_remove, word};
use crate::machine::service;

const PAGES: [&str; 2] = ["temperature", "date"];
/// What a date page without a format shows on four digits.
const DEFAULT_DATE_FORMAT: &str = "%e  %b";
const DAY_CODES: [&str; 3] = ["%d", "%-d", "%e"];
const MONTH_CODES: [&str; 4] = ["%m", "%-m", "%b", "%B"];
/// The first text of a new file. It lights no icons, since none were lit without a file.
const SHOWING_NOTHING: &str = "icons = false\n";

pub fn update(changes: &Changes) -> Result<Values, Failure> {
    let path = paths().dashboard();
    if changes.has_any(&PAGES) || changes.has_any(&["icons", "month_first"]) {
        let edit = |document: &mut Document| {
            edit(document, changes);
            Ok(())
        };
        rewrite(&path, SHOWING_NOTHING, edit, |source| Dashboard::parse(source, &mut Vec::new()))?;
        service::enable_and_start(service::DASHBOARD)?;
    }
    let Some(mut document) = read(&path) else { return Ok(Values::new()) };
    let has_icons = path.exists() && is_on(document.root(), "icons");
    let pages = document.take_tables("page");
    let mut found = values(PAGES.map(|name| {
        (name, pages.iter().any(|page| shows(page, name) && is_on(page, "enabled")).into())
    }));
    found.insert("icons".into(), has_icons.into());
    let date = pages.iter().find(|page| shows(page, "date"));
    found.insert(
        "month_first".into(),
        date.is_some_and(|page| is_month_first(date_format(page))).into(),
    );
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
    if let Some(wanted) = changes.switch("month_first") {
        let mut pages = document.take_tables("page");
        if !pages.iter().any(|page| shows(page, "date")) {
            pages.push(Table::from_iter([("show", value("date")), ("enabled", value(false))]));
        }
        for page in pages.iter_mut().filter(|page| shows(page, "date")) {
            if is_month_first(date_format(page)) != wanted {
                let format = with_day_and_month_swapped(date_format(page));
                set_or_remove(
                    page,
                    "format",
                    (format != DEFAULT_DATE_FORMAT).then(|| value(format)),
                );
            }
        }
        document.put_tables("page", pages);
    }
}

fn date_format(page: &Table) -> &str {
    key_of(page, "format").and_then(|key| page.get(&key)?.as_str()).unwrap_or(DEFAULT_DATE_FORMAT)
}

/// The strftime codes of the day and of the month in a format, the earlier one first.
fn date_codes(format: &str) -> Option<[(usize, &'static str); 2]> {
    let first = |codes: &[&'static str]| {
        codes.iter().filter_map(|&code| Some((format.find(code)?, code))).min()
    };
    let mut codes = [first(&DAY_CODES)?, first(&MONTH_CODES)?];
    codes.sort_unstable();
    Some(codes)
}

fn is_month_first(format: &str) -> bool {
    date_codes(format).is_some_and(|[(_, first), _]| MONTH_CODES.contains(&first))
}

/// Swaps the day and the month in a date format, and keeps the rest of it.
fn with_day_and_month_swapped(format: &str) -> String {
    let mut swapped = format.to_owned();
    if let Some([(first_at, first), (second_at, second)]) = date_codes(format) {
        swapped.replace_range(second_at..second_at + second.len(), first);
        swapped.replace_range(first_at..first_at + first.len(), second);
    }
    swapped
}

/// Whether this is the plain page of that name. One with its own sensor file is the owner's, and is
/// left alone.
fn shows(page: &Table, name: &str) -> bool {
    word(page, "show").as_deref() == Some(name) && key_of(page, "file").is_none()
}

fn is_on(table: &dyn TableLike, key: &str) -> bool {
    key_of(table, key).and_then(|key| table.get(&key).and_then(Item::as_bool)).unwrap_or(true)
}

/// Sets a switch. On is the default, so its line is removed.
fn switch(table: &mut dyn TableLike, key: &str, is_on: bool) {
    if is_on {
        remove(table, key);
    } else {
        set(table, key, value(false));
    }
}
