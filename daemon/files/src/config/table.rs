//! The config file as it is written, before any check.

use std::cell::Cell;
use std::ops::RangeInclusive;

use frontpanel_model::limits::check_range;
use serde::Deserialize;

use super::keymap::KeymapEntry;
use crate::board::BoardFile;
use crate::boxes::TvBox;
use crate::lines::Role;
use crate::source::{
    DeValue, Entries, FileError, Format, Mistake, Source, Spanned, StringOr, Table, Text,
};

/// How a config is read, and what is advised for its common mistakes.
pub const FORMAT: Format = Format {
    cased: &[&["panel"], &["panel", "*", "glyphs"], &["panel", "*", "board", "glyphs"]],
    advise,
    ..Format::PLAIN
};

/// A setting that is a whole number, if it is there, with its place in the file.
pub type Number = Option<Spanned<i64>>;

/// A config as it is written, before it is checked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConfigFile {
    #[serde(default)]
    pub panel: Entries<Table<PanelTable>>,
}

/// A `[panel.NAME]` table as it is written.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with a name, such as [panel.main]")]
pub struct PanelTable {
    pub chip: Option<Text>,
    pub r#box: Option<Text>,
    pub board: Option<Spanned<StringOr<Table<BoardFile>>>>,
    pub stb: Option<Text>,
    pub clk: Option<Text>,
    pub dio: Option<Text>,
    pub dout: Option<Text>,
    pub i2c: Option<Text>,
    pub address: Number,
    pub spi: Option<Text>,
    pub spi_miso: Option<Spanned<bool>>,
    pub acknowledge: Option<Text>,
    pub take_over: Option<Spanned<bool>>,
    pub modules: Number,
    pub scan_mode: Option<Text>,
    pub clock_khz: Number,
    pub rotate: Number,
    pub brightness: Number,
    pub mode: Option<Text>,
    pub text: Option<Text>,
    pub indicators: Vec<Text>,
    pub align: Option<Text>,
    pub overflow: Option<Text>,
    pub scroll_ms: Number,
    pub stop_text: Option<Text>,
    pub clock_format: Option<Text>,
    pub clock_colon: Option<Text>,
    pub clock_needs_sync: bool,
    pub night: Option<Table<NightTable>>,
    pub remember: bool,
    pub glyphs: Entries<Text>,
    pub poll_ms: Number,
    pub debounce_ms: Number,
    pub hold_ms: Number,
    pub repeat_ms: Number,
    pub keymap: Entries<Spanned<KeymapEntry>>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table like { from = \"22:30\", to = \"07:00\", brightness = 1 }"
)]
/// A panel's `night` as it is written.
pub struct NightTable {
    pub from: Text,
    pub to: Text,
    pub brightness: Number,
}

/// One panel's table, with what is needed to report on it.
pub struct Reader<'a> {
    pub source: &'a Source,
    pub name: &'a Text,
    pub table: &'a PanelTable,
    /// The known box, which supplies the chip, the board, the lines and the speed that the table leaves out.
    pub tv_box: Option<TvBox>,
    /// Mistakes that a stored config may have are only warnings, because a stored config must keep opening.
    pub warnings: &'a mut Vec<FileError>,
    /// The size of the board files that this config's panels have read so far.
    pub board_bytes: &'a Cell<u64>,
}

impl PanelTable {
    /// The setting that names the line with this role, if it is there.
    pub fn line(&self, role: Role) -> Option<&Text> {
        match role {
            Role::Stb => self.stb.as_ref(),
            Role::Clk => self.clk.as_ref(),
            Role::Dio => self.dio.as_ref(),
            Role::Dout => self.dout.as_ref(),
        }
    }
}

impl Reader<'_> {
    /// Checks that a setting, if it is there, lies in the allowed range.
    pub fn number(
        &self,
        what: &str,
        value: &Number,
        allowed: RangeInclusive<u32>,
    ) -> Result<Option<u32>, FileError> {
        self.source.check_optional(value, |&value| check_range(what, value.into(), allowed))
    }

    /// Adds a warning that points at this value's line.
    pub fn warn<T>(&mut self, value: &Spanned<T>, message: &str) {
        self.warnings.push(self.source.error(value.span(), message));
    }
}

fn advise(&Mistake { keys, value, .. }: &Mistake<'_>) -> Option<String> {
    Some(match (keys, value) {
        (["panel", _, key @ ("stb" | "clk" | "dio" | "dout")], DeValue::Integer(number)) => {
            format!(
                "on a Raspberry Pi write {key} = \"GPIO{number}\", with the GPIO's number and not the \
             header pin's; elsewhere name the controller too, like \"gpiochip0:{number}\""
            )
        }
        (
            ["panel", _, key @ ("stb" | "clk" | "dio" | "dout")],
            DeValue::Table(_) | DeValue::Array(_),
        ) => {
            format!("a line is one text in quotes, like {key} = \"GPIO17\" or \"gpiochip0:17\"")
        }
        (["panel", _, "i2c"], DeValue::Integer(number)) => {
            format!("write i2c = \"/dev/i2c-{number}\"")
        }
        (["panel", _, "sda" | "scl" | "din" | "dat" | "data" | "cs" | "load"], _) => {
            "SCL is clk; SDA, DIN and DAT are dio; CS is stb, and so is LOAD".into()
        }
        (["panel", _, "night"], DeValue::Datetime(_)) => {
            "write night = { from = \"22:30\", to = \"07:00\" }".into()
        }
        (["action"], _) => "[[action]] tables go in a file of their own, \
                            ~/.config/frontpanel/actions.toml, for `frontpanelctl actions`"
            .into(),
        ([key], _) if *key != "panel" && !value.is_table() => {
            "settings go under a line [panel.main]; add it above, or remove the # before it".into()
        }
        _ => return None,
    })
}
