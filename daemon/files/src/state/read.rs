//! Reads a state file of either kind, and of any version.

use std::collections::BTreeMap;

use frontpanel_model::error::ValueError;
use frontpanel_model::limits::{check_brightness, check_id, check_text};
use frontpanel_model::panel::{
    Base, Grab, IndicatorState, Kind, Layer, LayerOptions, Mode, Owner, RememberedState,
};
use frontpanel_model::text::Align;
use frontpanel_model::time::millis;
use serde::Deserialize;

use super::{DEFAULT_FLAG, FLAGS, Origin, RUNTIME_VERSION, SavedState};
use crate::source::{Entries, FileError, Format, Source, Spanned, Table, Text};

const FORMAT: Format = Format { max_tables: 25_000, ..Format::PLAIN };

/// The version is read first, so that a later format is named as such.
#[derive(Deserialize)]
struct Versioned {
    version: Spanned<i64>,
}

#[derive(Deserialize)]
struct StateFile {
    #[serde(default)]
    boot_id: String,
    #[serde(default)]
    bus_id: String,
    mode_after_reboot: Option<Text>,
    shown_mode: Option<Text>,
    base: Option<Table<BaseTable>>,
    configured: Option<Table<BaseTable>>,
    #[serde(default)]
    layer: Vec<Table<LayerTable>>,
    #[serde(default)]
    grab: Vec<Table<GrabTable>>,
}

#[derive(Deserialize)]
struct BaseTable {
    brightness: Spanned<i64>,
    mode: Text,
    text: Option<Text>,
    segments: Option<Vec<u16>>,
    indicators: Option<Entries<Text>>,
}

#[derive(Deserialize)]
struct LayerTable {
    serial: Option<u64>,
    #[serde(default)]
    popup: bool,
    uid: u32,
    connection: Option<String>,
    pid: Option<u32>,
    id: Text,
    text: Text,
    #[serde(default)]
    priority: i32,
    align: Option<Text>,
    /// The names of the options that are true.
    flags: Option<Vec<String>>,
    indicators: Option<Vec<String>>,
    blink_indicators: Option<Vec<String>>,
    dark_indicators: Option<Vec<String>>,
    scroll_ms: Option<u32>,
    brightness: Option<Spanned<i64>>,
    max_brightness: Option<Spanned<i64>>,
    segments: Option<Vec<u16>>,
    grids: Option<Vec<u16>>,
    timeout_ms: Option<u32>,
    shown_at_ms: Option<u64>,
    deadline_ms: Option<u64>,
    appearances: Option<u8>,
}

#[derive(Deserialize)]
struct GrabTable {
    serial: u64,
    uid: u32,
    connection: String,
    pid: Option<u32>,
    keys: Vec<String>,
}

/// Parses a state file. What the file leaves out of the base is taken from `configured`, the base
/// of the current config.
pub fn parse(source: &Source, configured: &Base) -> Result<SavedState, FileError> {
    let version = source.parse::<Versioned>(&FORMAT)?.version;
    if !(1..=RUNTIME_VERSION).contains(version.get_ref()) {
        let message =
            format!("this release reads only versions 1 to {RUNTIME_VERSION} of the file");
        return Err(source.error(version.span(), message));
    }
    let mut file: StateFile = source.parse(&FORMAT)?;
    let memory = file.take_memory(source, configured)?;
    let layers = file.layer.into_iter().zip(1..).map(|(layer, place)| layer.0.read(source, place));
    let grab = |Table(GrabTable { serial, uid, connection, pid, keys })| Grab {
        uid,
        owner: Owner { connection, pid },
        keys,
        serial,
    };
    Ok(SavedState {
        origin: Origin { boot_id: file.boot_id, bus_id: file.bus_id },
        memory,
        layers: layers.collect::<Result<_, _>>()?,
        grabs: file.grab.into_iter().map(grab).collect(),
    })
}

impl StateFile {
    fn take_memory(
        &mut self,
        source: &Source,
        today: &Base,
    ) -> Result<Option<RememberedState>, FileError> {
        let Some((Table(base), Table(configured))) = self.base.take().zip(self.configured.take())
        else {
            return Ok(None);
        };
        let mode = |name: &Option<Text>| source.check_optional(name, |name| Mode::named(name));
        let base = base.read(source, today)?;
        Ok(Some(RememberedState {
            mode_after_reboot: mode(&self.mode_after_reboot)?.unwrap_or(base.mode),
            shown_mode: mode(&self.shown_mode)?,
            base,
            configured: configured.read(source, today)?,
        }))
    }
}

impl BaseTable {
    fn read(self, source: &Source, configured: &Base) -> Result<Base, FileError> {
        source.check_optional(&self.text, |text| check_text(text))?;
        let mut indicators =
            if self.indicators.is_some() { BTreeMap::new() } else { configured.indicators.clone() };
        for (name, state) in self.indicators.unwrap_or_default().0 {
            indicators.insert(
                name.into_inner(),
                source.check(&state, |state| IndicatorState::named(state))?,
            );
        }
        Ok(Base {
            text: self.text.map_or_else(|| configured.text.clone(), Text::into_inner),
            segments: self.segments,
            brightness: source.check(&self.brightness, brightness)?,
            mode: source.check(&self.mode, |name| Mode::named(name))?,
            indicators,
        })
    }
}

impl LayerTable {
    /// `place` is the layer's position in the file. It serves as the serial in version 1, which has none.
    fn read(self, source: &Source, place: u64) -> Result<Layer, FileError> {
        source.check(&self.id, |id| check_id(id))?;
        source.check(&self.text, |text| check_text(text))?;
        let align = source.check_optional(&self.align, |name| Align::named(name))?;
        let mut options = LayerOptions {
            priority: self.priority,
            timeout: self.timeout_ms.map(|ms| millis(ms.into())),
            align: align.unwrap_or(Align::Left),
            scroll: self.scroll_ms.map(|ms| millis(ms.into())),
            brightness: source.check_optional(&self.brightness, brightness)?,
            max_brightness: source.check_optional(&self.max_brightness, brightness)?,
            indicators: self.indicators.unwrap_or_default(),
            blink_indicators: self.blink_indicators.unwrap_or_default(),
            dark_indicators: self.dark_indicators.unwrap_or_default(),
            segments: self.segments,
            grids: self.grids,
            ..LayerOptions::default()
        };
        let flags = self.flags.unwrap_or_else(|| vec![DEFAULT_FLAG.to_owned()]);
        for (name, _, set) in FLAGS {
            set(&mut options, flags.iter().any(|listed| listed == name));
        }
        // Version 1 does not list `persist`, which all of its layers have.
        options.persist |= self.serial.is_none();
        Ok(Layer {
            kind: if self.popup { Kind::Popup } else { Kind::Shown },
            id: self.id.into_inner(),
            uid: self.uid,
            owner: self.connection.map(|connection| Owner { connection, pid: self.pid }),
            text: self.text.into_inner(),
            options,
            serial: self.serial.unwrap_or(place),
            appearances: self.appearances.unwrap_or_default(),
            shown_at: millis(self.shown_at_ms.unwrap_or_default()),
            deadline: self.deadline_ms.map(millis),
        })
    }
}

#[expect(clippy::trivially_copy_pass_by_ref, reason = "`Source::check` lends the value")]
fn brightness(level: &i64) -> Result<u8, ValueError> {
    check_brightness((*level).into())
}
