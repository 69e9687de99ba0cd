//! A panel's `keymap` table.

use evdev::KeyCode;
use frontpanel_common::board::Board;
use frontpanel_common::file::{Entries, FileError, Source, Spanned, StringOr, Text};
use serde::Deserialize;

use crate::keys::{Binding, key_code};

pub type KeymapEntry = Spanned<StringOr<ShortAndLong>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a Linux key name, or { click = ..., hold = ... }")]
pub struct ShortAndLong {
    click: Option<Text>,
    hold: Option<Text>,
}

pub fn build(
    source: &Source,
    entries: &Entries<KeymapEntry>,
    board: &Board,
) -> Result<Vec<(String, Binding)>, FileError> {
    let code = |name: &Option<Text>| -> Result<Option<KeyCode>, FileError> {
        source.check_optional(name, |name| key_code(name))
    };
    let binding = |entry: &KeymapEntry| match entry.get_ref() {
        StringOr::String(name) => source.check(entry, |_| key_code(name).map(Binding::Follow)),
        StringOr::Other(ShortAndLong { click: None, hold: None }) => {
            Err(source.error(entry.span(), "this entry needs click, hold or both"))
        }
        StringOr::Other(ShortAndLong { click, hold }) => {
            Ok(Binding::Tap { click: code(click)?, hold: code(hold)? })
        }
    };
    let entries = entries
        .0
        .iter()
        .map(|(key, entry)| Ok((source.check(key, |key| board.key_name(key))?, binding(entry)?)));
    entries.collect()
}
