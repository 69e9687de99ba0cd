//! The files in which `remember` keeps a panel's state.
//!
//! One format serves both. The file that outlives a reboot holds only the brightness and the mode.

use std::collections::BTreeMap;

use frontpanel_model::limits::{check_brightness, check_text};
use frontpanel_model::panel::{Base, IndicatorState, LayerOptions, Memory, Mode, SavedLayer};
use frontpanel_model::text::Align;
use frontpanel_model::time::millis;
use serde::Deserialize;
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, value};

use crate::source::{Entries, FileError, Format, Source, Spanned, Text};

const VERSION: i64 = 1;
const FORMAT: Format = Format { cased: &[], advise: |_| None };
/// Every user may have 64 layers, each with 4 kB of text that may need escaping.
pub const LARGEST_FILE: u64 = 16 << 20;

/// It is read first, so that a later format is named as such.
#[derive(Deserialize)]
struct Versioned {
    version: Spanned<i64>,
}

#[derive(Deserialize)]
struct StateFile {
    mode_after_reboot: Option<Text>,
    shown_mode: Option<Text>,
    base: BaseTable,
    configured: BaseTable,
    #[serde(default)]
    layer: Vec<LayerTable>,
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
    uid: u32,
    id: String,
    text: String,
    priority: i32,
    align: Text,
    /// The names of the options that are true.
    flags: Vec<String>,
    indicators: Vec<String>,
    blink_indicators: Vec<String>,
    #[serde(default)]
    dark_indicators: Vec<String>,
    scroll_ms: Option<u32>,
    brightness: Option<Spanned<i64>>,
    segments: Option<Vec<u16>>,
    grids: Option<Vec<u16>>,
}

/// What the file leaves out is taken from `configured`, the base of today's config.
pub fn parse(source: &Source, configured: &Base) -> Result<Memory, FileError> {
    let version = source.parse::<Versioned>(&FORMAT)?.version;
    if *version.get_ref() != VERSION {
        return Err(source.error(
            version.span(),
            format!("this release reads only version {VERSION} of the file"),
        ));
    }
    let file: StateFile = source.parse(&FORMAT)?;
    let base = file.base.read(source, configured)?;
    let mode_after_reboot =
        source.check_optional(&file.mode_after_reboot, |name| Mode::named(name))?;
    Ok(Memory {
        mode_after_reboot: mode_after_reboot.unwrap_or(base.mode),
        shown_mode: source.check_optional(&file.shown_mode, |name| Mode::named(name))?,
        base,
        configured: file.configured.read(source, configured)?,
        layers: file.layer.into_iter().map(|layer| layer.read(source)).collect::<Result<_, _>>()?,
    })
}

/// The file that outlives a reboot.
pub fn lasting_toml(memory: &Memory) -> String {
    let mut file = heading(memory);
    file["base"] = Item::Table(settings(memory.base.brightness, memory.mode_after_reboot));
    file["configured"] =
        Item::Table(settings(memory.configured.brightness, memory.configured.mode));
    DocumentMut::from(file).to_string()
}

/// The file that outlives only the daemon.
pub fn whole_toml(memory: &Memory) -> String {
    let mut file = heading(memory);
    file["mode_after_reboot"] = value(memory.mode_after_reboot.name());
    for (name, base) in [("base", &memory.base), ("configured", &memory.configured)] {
        let mut table = settings(base.brightness, base.mode);
        table["text"] = value(&base.text);
        table.extend(base.segments.iter().map(|masks| ("segments", numbers(masks))));
        let indicators = base.indicators.iter().map(|(name, state)| (name, state.name()));
        table["indicators"] = value(InlineTable::from_iter(indicators));
        file[name] = Item::Table(table);
    }
    file["layer"] = Item::ArrayOfTables(memory.layers.iter().map(layer_table).collect());
    DocumentMut::from(file).to_string()
}

fn heading(memory: &Memory) -> Table {
    let mut file = Table::from_iter([("version", VERSION)]);
    file.extend(memory.shown_mode.map(|mode| ("shown_mode", mode.name())));
    file
}

fn settings(brightness: u8, mode: Mode) -> Table {
    Table::from_iter([("brightness", value(i64::from(brightness))), ("mode", value(mode.name()))])
}

fn numbers(words: &[u16]) -> Array {
    words.iter().copied().map(i64::from).collect()
}

fn flags(options: &mut LayerOptions) -> [(&'static str, &mut bool); 5] {
    let LayerOptions { cover, over_clock, keep_stronger, rounds, blink, .. } = options;
    [
        ("cover", cover),
        ("over_clock", over_clock),
        ("keep_stronger", keep_stronger),
        ("round", rounds),
        ("blink", blink),
    ]
}

fn layer_table(SavedLayer { uid, id, text, options }: &SavedLayer) -> Table {
    let set: Vec<&str> = flags(&mut options.clone())
        .into_iter()
        .filter(|(_, flag)| **flag)
        .map(|(name, _)| name)
        .collect();
    let mut table = Table::from_iter([
        ("uid", value(i64::from(*uid))),
        ("id", value(id)),
        ("text", value(text)),
        ("priority", value(i64::from(options.priority))),
        ("align", value(options.align.name())),
        ("flags", value(Array::from_iter(set))),
        ("indicators", value(Array::from_iter(&options.indicators))),
        ("blink_indicators", value(Array::from_iter(&options.blink_indicators))),
        ("dark_indicators", value(Array::from_iter(&options.dark_indicators))),
    ]);
    let scroll_ms = options.scroll.and_then(|step| i64::try_from(step.as_millis()).ok());
    table.extend(scroll_ms.map(|ms| ("scroll_ms", ms)));
    table.extend(options.brightness.map(|level| ("brightness", i64::from(level))));
    table.extend(options.segments.as_deref().map(|masks| ("segments", numbers(masks))));
    table.extend(options.grids.as_deref().map(|words| ("grids", numbers(words))));
    table
}

impl BaseTable {
    fn read(self, source: &Source, configured: &Base) -> Result<Base, FileError> {
        let text =
            source.check_optional(&self.text, |text| check_text(text).map(|()| text.clone()))?;
        let mut indicators =
            if self.indicators.is_some() { BTreeMap::new() } else { configured.indicators.clone() };
        for (name, state) in self.indicators.unwrap_or_default().0 {
            indicators.insert(
                name.into_inner(),
                source.check(&state, |state| IndicatorState::named(state))?,
            );
        }
        Ok(Base {
            text: text.unwrap_or_else(|| configured.text.clone()),
            segments: self.segments,
            brightness: source.check(&self.brightness, |&level| check_brightness(level.into()))?,
            mode: source.check(&self.mode, |name| Mode::named(name))?,
            indicators,
        })
    }
}

impl LayerTable {
    fn read(self, source: &Source) -> Result<SavedLayer, FileError> {
        let mut options = LayerOptions {
            persist: true,
            priority: self.priority,
            align: source.check(&self.align, |name| Align::named(name))?,
            scroll: self.scroll_ms.map(|ms| millis(ms.into())),
            brightness: source
                .check_optional(&self.brightness, |&level| check_brightness(level.into()))?,
            indicators: self.indicators,
            blink_indicators: self.blink_indicators,
            dark_indicators: self.dark_indicators,
            segments: self.segments,
            grids: self.grids,
            ..LayerOptions::default()
        };
        for (name, flag) in flags(&mut options) {
            *flag = self.flags.iter().any(|set| set == name);
        }
        Ok(SavedLayer { uid: self.uid, id: self.id, text: self.text, options })
    }
}
