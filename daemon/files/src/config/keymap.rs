//! A panel's `keymap` table.

use evdev::KeyCode;
use frontpanel_model::board::Board;
use serde::Deserialize;

use super::key_codes::key_code;
use crate::source::{Entries, FileError, Source, Spanned, StringOr, Text};

/// What one of the panel's keys sends to the input device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// Down while the panel's key is down.
    Follow(KeyCode),
    /// Down and up at once, on a short press or on a long one.
    Tap { click: Option<KeyCode>, hold: Option<KeyCode> },
}

impl Binding {
    /// Every code that the key may send.
    pub fn codes(self) -> impl Iterator<Item = KeyCode> {
        let codes = match self {
            Binding::Follow(code) => [Some(code), None],
            Binding::Tap { click, hold } => [click, hold],
        };
        codes.into_iter().flatten()
    }
}

/// A keymap's entry as it is written.
pub type KeymapEntry = Spanned<StringOr<ShortAndLong>>;

/// The form of an entry that tells a short press from a long one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a Linux key name, or { click = ..., hold = ... }")]
pub struct ShortAndLong {
    click: Option<Text>,
    hold: Option<Text>,
}

/// Checks a keymap's keys against the board, and its codes against Linux's.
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

/// udev takes a device for a keyboard only if it has a `KEY_` code.
pub fn has_only_buttons(keymap: &[(String, Binding)]) -> bool {
    let mut codes = keymap.iter().flat_map(|(_, binding)| binding.codes());
    codes.all(|code| format!("{code:?}").starts_with("BTN_"))
}
