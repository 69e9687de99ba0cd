//! The config file's format and its checks.

use std::ops::RangeInclusive;
use std::path::Path;

use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::keys::GestureTimes;
use frontpanel_model::limits::{check_brightness, check_range, check_text};
use frontpanel_model::names::{list, quote};
use frontpanel_model::panel::{self, Mode, Settings};
use frontpanel_model::time::millis;
use serde::Deserialize;

use super::keymap::{self, KeymapEntry};
use super::lines::{LineSpec, Lines, Role, first_clash};
use super::{Config, PanelConfig};
use crate::board::{self, BoardFile};
use crate::source::{Entries, FileError, Source, Spanned, StringOr, Text};

type Number = Option<Spanned<i64>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfigFile {
    #[serde(default)]
    panel: Entries<PanelTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with a name, such as [panel.main]")]
struct PanelTable {
    chip: Option<Text>,
    board: Option<Spanned<StringOr<BoardFile>>>,
    stb: Option<Text>,
    clk: Option<Text>,
    dio: Option<Text>,
    dout: Option<Text>,
    scan_mode: Option<Text>,
    clock_khz: Number,
    brightness: Number,
    mode: Option<Text>,
    text: Option<Text>,
    stop_text: Option<Text>,
    clock_format: Option<Text>,
    poll_ms: Number,
    debounce_ms: Number,
    hold_ms: Number,
    repeat_ms: Number,
    #[serde(default)]
    keymap: Entries<KeymapEntry>,
}

pub fn parse(source: &Source, simulate: bool) -> Result<Config, FileError> {
    let Entries(tables) =
        source.parse::<ConfigFile>(&[&["panel"], &["panel", "*", "board", "glyphs"]])?.panel;
    let panels = tables.iter().map(|(name, table)| table.build(source, name, simulate));
    let config = Config { panels: panels.collect::<Result<_, _>>()? };

    if let Some(clash) = first_clash(config.wired_panels()) {
        let (name, table) = &tables[clash.panel];
        let blamed = table.line(clash.role).as_ref().unwrap_or(name);
        return Err(source.error(blamed.span(), clash.message));
    }
    Ok(config)
}

impl PanelTable {
    fn build(
        &self,
        source: &Source,
        name: &Text,
        simulate: bool,
    ) -> Result<PanelConfig, FileError> {
        let number = |what: &str, value: &Number, allowed: RangeInclusive<u32>, default: u32| {
            let checked =
                source.check_optional(value, |&value| check_range(what, value.into(), allowed));
            checked.map(|number| number.unwrap_or(default))
        };
        let time = |what: &str, value: &Number, allowed: RangeInclusive<u32>, default: u32| {
            number(what, value, allowed, default).map(|count| millis(count.into()))
        };
        let text = |value: &Option<Text>| {
            source.check_optional(value, |text| check_text(text).map(|()| text.clone()))
        };

        let board = self.board(source, name)?;
        let scan_mode =
            source.check_optional(&self.scan_mode, |mode| board.chip.scan_mode(mode))?;
        let clock_format = source.check_optional(&self.clock_format, |format| {
            panel::check_clock_format(format).map(|()| format.clone())
        })?;
        Ok(PanelConfig {
            name: source.check(name, |name| object_name(name))?,
            clock_khz: number("clock_khz", &self.clock_khz, 1..=1000, 1000)?,
            keymap: keymap::build(source, &self.keymap, &board)?,
            // The chip scans every 8 ms: two reads closer than that are one sample.
            poll: time("poll_ms", &self.poll_ms, 8..=500, 20)?,
            debounce: time("debounce_ms", &self.debounce_ms, 8..=200, 10)?,
            gestures: GestureTimes {
                hold: time("hold_ms", &self.hold_ms, 50..=60_000, 600)?,
                repeat: time("repeat_ms", &self.repeat_ms, 20..=60_000, 100)?,
            },
            lines: if simulate { None } else { Some(self.lines(source, name, board.chip)?) },
            display: Settings {
                scan_mode: scan_mode.unwrap_or_else(|| board.default_scan_mode()),
                brightness: source
                    .check_optional(&self.brightness, |&level| check_brightness(level.into()))?
                    .unwrap_or(4),
                mode: source
                    .check_optional(&self.mode, |mode| Mode::named(mode))?
                    .unwrap_or(Mode::Text),
                text: text(&self.text)?.unwrap_or_default(),
                stop_text: text(&self.stop_text)?,
                clock_format: clock_format.unwrap_or_else(|| "%H:%M".into()),
                board,
            },
        })
    }

    fn board(&self, source: &Source, panel: &Text) -> Result<Board, FileError> {
        let chip = source.check_optional(&self.chip, |name| Chip::named(name))?;
        let file = match self.board.as_ref().map(|board| (board.get_ref(), board.span())) {
            Some((StringOr::Other(table), span)) => {
                return table.build(source, span, "inline", chip);
            }
            Some((StringOr::String(name), span)) => {
                let path = source.path.parent().unwrap_or(Path::new("")).join(name.trim());
                match board::built_in_source(name) {
                    Ok(built_in) => built_in,
                    Err(_) if path.exists() => Some(Source::read(&path)?),
                    Err(unknown) => {
                        let message = format!("{unknown}, or a file ({} is none)", path.display());
                        return Err(source.error(span, message));
                    }
                }
            }
            None => None,
        };
        match (file, chip) {
            (Some(file), chip) => board::read(&file, chip),
            (None, Some(chip)) => Ok(Board::generic(chip)),
            (None, None) => {
                let chips = list(CHIPS.iter().map(|chip| chip.name));
                let message = format!("this panel needs a board, or a chip: one of {chips}");
                Err(source.error(panel.span(), message))
            }
        }
    }

    fn lines(
        &self,
        source: &Source,
        panel: &Text,
        chip: &Chip,
    ) -> Result<Lines<LineSpec>, FileError> {
        let optional = |role: Role| {
            source.check_optional(self.line(role), |text| match role {
                Role::Dout if !chip.has_dout => {
                    Err(invalid!("{} has one data pin, dio; leave dout out", chip.name))
                }
                _ => LineSpec::parse(text),
            })
        };
        let required = |role: Role| {
            optional(role)?.ok_or_else(|| {
                let message = format!(
                    "this panel needs {role}: a line's name (\"GPIO17\"), label:offset or \
                     device:offset (\"gpiochip0:17\")"
                );
                source.error(panel.span(), message)
            })
        };
        Ok(Lines {
            stb: Some(required(Role::Stb)?),
            clk: required(Role::Clk)?,
            dio: required(Role::Dio)?,
            dout: optional(Role::Dout)?,
        })
    }

    fn line(&self, role: Role) -> &Option<Text> {
        match role {
            Role::Stb => &self.stb,
            Role::Clk => &self.clk,
            Role::Dio => &self.dio,
            Role::Dout => &self.dout,
        }
    }
}

fn object_name(name: &str) -> Result<String, ValueError> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '_';
    if (1..=64).contains(&name.len()) && name.chars().all(allowed) {
        return Ok(name.to_owned());
    }
    Err(invalid!(
        "the panel name {} cannot end a D-Bus path; use 1 to 64 of A-Z, a-z, 0-9 and _",
        quote(name)
    ))
}
