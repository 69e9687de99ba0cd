//! The preferences that are in the media file: following Kodi, the title, the time and the dimming.

use frontpanel_files::paths::paths;
use frontpanel_services::Service;
use frontpanel_services::media::Media;
use frontpanel_support::failure::Failure;
use serde_json::Value;
use toml_edit::{Table, value};

use super::{Changes, Values, read, rewrite, values};
use crate::document::{Document, find, key_of, remove, set, set_or_remove, text_of, word};
use crate::machine::service;
use crate::starter_files;

/// While titles are off, the owner's format is kept in a comment with this prefix.
const SET_ASIDE: &str = " # was ";
/// Each setting that is a number, and the add-on's value for a file without it.
const NUMBERS: [(&str, i64); 3] =
    [("time_seconds", 0), ("video_brightness", 8), ("idle_brightness", 8)];

pub fn update(changes: &Changes) -> Result<Values, Failure> {
    let path = paths().media();
    if changes.has_any(&["follow_kodi", "title", "time"])
        || changes.has_any(&NUMBERS.map(|(name, _)| name))
    {
        let edit = |document: &mut Document| {
            edit(document, changes);
            Ok(())
        };
        rewrite(&path, &starter_files::media(), edit, |source| {
            Media::parse(source, &mut Vec::new())
        })?;
        service::enable_and_start(service::MEDIA)?;
    }
    let Some(mut document) = read(&path) else { return Ok(Values::new()) };
    let mut found = values(NUMBERS.map(|(name, absent)| {
        (
            name,
            find(document.root(), name).and_then(|item| item.as_integer()).unwrap_or(absent).into(),
        )
    }));
    found.extend(values([
        ("title", (word(document.root(), "title").as_deref() != Some("")).into()),
        ("time", word(document.root(), "time").unwrap_or("elapsed".into()).into()),
    ]));
    Ok(found)
}

fn edit(document: &mut Document, changes: &Changes) {
    let file = document.root();
    if changes.switch("follow_kodi") == Some(true) && key_of(file, "kodi").is_none() {
        set(file, "kodi", value("localhost"));
    }
    if let Some(Value::String(style)) = changes.of("time") {
        set(file, "time", value(style));
    }
    for (name, absent) in NUMBERS {
        if let Some(number) = changes.of(name).and_then(Value::as_i64) {
            set_or_remove(file, name, (number != absent).then(|| value(number)));
        }
    }
    let is_off = word(file, "title").as_deref() == Some("");
    match changes.switch("title") {
        Some(false) if !is_off => switch_title_off(file),
        Some(true) if is_off && restore_title(file) => {}
        Some(true) if is_off => return remove(file, "title"),
        _ => return,
    }
    document.accept_comments();
}

fn switch_title_off(file: &mut Table) {
    let old = find(file, "title").and_then(|title| title.as_value()).cloned();
    set(file, "title", value(""));
    if let (Some(old), Some(new)) =
        (old, find(file, "title").and_then(|title| title.as_value_mut()))
    {
        // A JSON string keeps the format on one line, and marks where it ends.
        let format = Value::from(old.as_str());
        new.decor_mut().set_suffix(format!("{SET_ASIDE}{format}{}", text_of(old.decor().suffix())));
    }
}

/// Restores the format from its comment, or returns false if there is none.
fn restore_title(file: &mut Table) -> bool {
    let Some(title) = find(file, "title").and_then(|title| title.as_value_mut()) else {
        return false;
    };
    let Some(comment) = text_of(title.decor().suffix()).strip_prefix(SET_ASIDE).map(str::to_owned)
    else {
        return false;
    };
    let mut formats = serde_json::Deserializer::from_str(&comment).into_iter::<String>();
    let Some(Ok(format)) = formats.next() else { return false };
    let rest = &comment[formats.byte_offset()..];
    *title = toml_edit::Value::from(format)
        .decorated(" ", if rest.trim_start().starts_with('#') { rest } else { "" });
    true
}
