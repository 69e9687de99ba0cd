//! The files in which `remember` keeps a panel's state.
//!
//! One format serves both. The file that outlives a reboot holds only the brightness and the mode.

use std::collections::BTreeMap;
use std::fmt::Display;

use frontpanel_model::limits::{check_brightness, check_text};
use frontpanel_model::panel::{Base, IndicatorState, LayerOptions, Memory, Mode, SavedLayer};
use frontpanel_model::text::Align;
use frontpanel_model::time::millis;
use serde::Deserialize;

use crate::source::{Entries, FileError, Format, Source, Spanned, Text, toml_string};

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
        base,
        configured: file.configured.read(source, configured)?,
        layers: file.layer.into_iter().map(|layer| layer.read(source)).collect::<Result<_, _>>()?,
    })
}

/// The file that outlives a reboot.
pub fn lasting_toml(memory: &Memory) -> String {
    let base = settings("base", memory.base.brightness, memory.mode_after_reboot);
    let configured = settings("configured", memory.configured.brightness, memory.configured.mode);
    format!("version = {VERSION}\n{base}{configured}")
}

/// The file that outlives only the daemon.
pub fn whole_toml(memory: &Memory) -> String {
    let mut toml = format!(
        "version = {VERSION}\nmode_after_reboot = \"{}\"\n",
        memory.mode_after_reboot.name()
    );
    for (table, base) in [("base", &memory.base), ("configured", &memory.configured)] {
        let indicators = base
            .indicators
            .iter()
            .map(|(name, state)| format!("{} = \"{}\"", toml_string(name), state.name()));
        toml += &settings(table, base.brightness, base.mode);
        toml += &line("text", toml_string(&base.text));
        toml.extend(base.segments.iter().map(|masks| line("segments", format!("{masks:?}"))));
        toml += &line(
            "indicators",
            format!("{{ {} }}", indicators.collect::<Vec<String>>().join(", ")),
        );
    }
    toml.extend(memory.layers.iter().map(layer_toml));
    toml
}

fn settings(table: &str, brightness: u8, mode: Mode) -> String {
    format!("\n[{table}]\nbrightness = {brightness}\nmode = \"{}\"\n", mode.name())
}

fn line(key: &str, value: impl Display) -> String {
    format!("{key} = {value}\n")
}

fn strings(texts: &[impl AsRef<str>]) -> String {
    let quoted: Vec<String> = texts.iter().map(|text| toml_string(text.as_ref())).collect();
    format!("[{}]", quoted.join(", "))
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

fn layer_toml(SavedLayer { uid, id, text, options }: &SavedLayer) -> String {
    let set: Vec<&str> = flags(&mut options.clone())
        .into_iter()
        .filter(|(_, flag)| **flag)
        .map(|(name, _)| name)
        .collect();
    let lines = [
        Some(line("uid", uid)),
        Some(line("id", toml_string(id))),
        Some(line("text", toml_string(text))),
        Some(line("priority", options.priority)),
        Some(line("align", toml_string(options.align.name()))),
        Some(line("flags", strings(&set))),
        Some(line("indicators", strings(&options.indicators))),
        Some(line("blink_indicators", strings(&options.blink_indicators))),
        options.scroll.map(|step| line("scroll_ms", step.as_millis())),
        options.brightness.map(|level| line("brightness", level)),
        options.segments.as_ref().map(|masks| line("segments", format!("{masks:?}"))),
        options.grids.as_ref().map(|words| line("grids", format!("{words:?}"))),
    ];
    format!("\n[[layer]]\n{}", lines.into_iter().flatten().collect::<String>())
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
