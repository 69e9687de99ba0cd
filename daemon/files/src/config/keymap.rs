//! A panel's `keymap` table.

use std::fmt;
use std::time::Duration;

use evdev::KeyCode;
use frontpanel_model::board::Board;
use frontpanel_model::limits::check_hold_ms;
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use super::combination::Combination;
use crate::source::{Entries, FileError, Source, Spanned, StringOr};

/// What one of the panel's keys sends to the input device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Binding {
    /// The keys are held down for as long as the panel's key is.
    Follow(Combination),
    /// The keys are pressed and released at once: `click` on a short press, and `hold` on a long one.
    Tap { click: Option<Combination>, hold: Option<Combination>, hold_time: Option<Duration> },
}

impl Binding {
    /// Every code that the key may send.
    pub fn codes(&self) -> impl Iterator<Item = KeyCode> {
        let combinations = match self {
            Binding::Follow(keys) => [Some(keys), None],
            Binding::Tap { click, hold, .. } => [click.as_ref(), hold.as_ref()],
        };
        combinations.into_iter().flatten().flat_map(Combination::codes).copied()
    }
}

/// A keymap's entry as it is written.
pub enum KeymapEntry {
    Keys(Vec<String>),
    Table(ShortAndLong),
}

/// The form of an entry that tells a short press from a long one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShortAndLong {
    click: Option<Spanned<StringOr<Vec<String>>>>,
    hold: Option<Spanned<StringOr<Vec<String>>>>,
    hold_ms: Option<Spanned<i64>>,
}

/// Checks a keymap's keys against the board, and its codes against Linux's.
pub fn build(
    source: &Source,
    entries: &Entries<Spanned<KeymapEntry>>,
    board: &Board,
) -> Result<Vec<(String, Binding)>, FileError> {
    let entries = entries.0.iter().map(|(key, entry)| {
        Ok((source.check(key, |key| board.key_name(key))?, binding(source, entry)?))
    });
    entries.collect()
}

fn binding(source: &Source, entry: &Spanned<KeymapEntry>) -> Result<Binding, FileError> {
    let combination = |keys: &StringOr<Vec<String>>| Combination::parse(keys.as_list());
    match entry.get_ref() {
        KeymapEntry::Keys(keys) => {
            source.check(entry, |_| Combination::parse(keys).map(Binding::Follow))
        }
        KeymapEntry::Table(ShortAndLong { hold: None, hold_ms: Some(time), .. }) => {
            Err(source.error(time.span(), "hold_ms goes with hold"))
        }
        KeymapEntry::Table(ShortAndLong { click: None, hold: None, .. }) => {
            Err(source.error(entry.span(), "this entry needs click, hold or both"))
        }
        KeymapEntry::Table(ShortAndLong { click, hold, hold_ms }) => Ok(Binding::Tap {
            click: source.check_optional(click, combination)?,
            hold: source.check_optional(hold, combination)?,
            hold_time: source.check_optional(hold_ms, |&count| check_hold_ms(count.into()))?,
        }),
    }
}

/// The keys that have a `hold_ms` of their own.
pub fn hold_times(keymap: &[(String, Binding)]) -> Vec<(String, Duration)> {
    let own_time = |(key, binding): &(String, Binding)| match binding {
        Binding::Tap { hold_time, .. } => Some((key.clone(), (*hold_time)?)),
        Binding::Follow(_) => None,
    };
    keymap.iter().filter_map(own_time).collect()
}

/// Whether the keymap has only `BTN_` codes, so that udev would not tag its device as a keyboard.
/// `KEY_POWER` is ignored, since it has a device of its own.
pub fn has_only_buttons(keymap: &[(String, Binding)]) -> bool {
    let codes = keymap.iter().flat_map(|(_, binding)| binding.codes());
    let mut codes = codes.filter(|&code| code != KeyCode::KEY_POWER).peekable();
    codes.peek().is_some() && codes.all(|code| format!("{code:?}").starts_with("BTN_"))
}

impl<'de> Deserialize<'de> for KeymapEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(EntryVisitor)
    }
}

struct EntryVisitor;

impl<'de> Visitor<'de> for EntryVisitor {
    type Value = KeymapEntry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("keys such as \"ctrl+alt+t\", or { click = ..., hold = ... }")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<KeymapEntry, E> {
        Ok(KeymapEntry::Keys(vec![text.to_owned()]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<KeymapEntry, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(items)).map(KeymapEntry::Keys)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<KeymapEntry, A::Error> {
        ShortAndLong::deserialize(MapAccessDeserializer::new(table)).map(KeymapEntry::Table)
    }
}
