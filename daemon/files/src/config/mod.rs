//! The config file, checked and with its defaults filled in.

mod combination;
mod display;
mod hardware;
mod key_codes;
mod keymap;
mod read;
mod sharing;
mod table;
#[cfg(test)]
mod tests;
mod wiring;

use std::time::Duration;

pub use crate::lines::{LineSpec, Lines, Role};
pub use combination::Combination;
use frontpanel_model::chip::Chip;
use frontpanel_model::keys::GestureTimes;
use frontpanel_model::panel::Settings;
pub use key_codes::{key_code, key_name};
pub use keymap::Binding;
pub use read::parse;
pub use sharing::{Clash, device_clash, line_clash};
pub use wiring::{Connection, SettingList, Wiring};

use crate::source::FileError;

/// A valid config, and the slips in it that do no harm.
#[derive(Debug)]
pub struct Config {
    pub panels: Vec<PanelConfig>,
    pub warnings: Vec<FileError>,
}

/// One `[panel.NAME]` table, checked and with its defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct PanelConfig {
    pub name: String,
    pub display: Settings,
    /// The known box that it names.
    pub tv_box: Option<&'static str>,
    pub wiring: Wiring,
    /// The wiring's speed, or else that of the box or the chip.
    pub clock_khz: u32,
    /// The wiring's choice, or else that of the box.
    pub ignores_acknowledge: bool,
    pub remember: bool,
    pub keymap: Vec<(String, Binding)>,
    pub poll: Duration,
    pub debounce: Duration,
    pub gestures: GestureTimes,
}

impl PanelConfig {
    pub fn chip(&self) -> &'static Chip {
        self.display.board.chip
    }

    /// Every address on I²C that the panel's chips answer to.
    pub fn i2c_addresses(&self) -> Vec<u8> {
        self.chip().i2c_addresses(self.wiring.address)
    }
}
