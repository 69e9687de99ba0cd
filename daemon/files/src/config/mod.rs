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

/// A valid config, with warnings about its harmless mistakes.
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
    /// The name of the known box that the table names.
    pub tv_box: Option<&'static str>,
    pub wiring: Wiring,
    /// The speed that the table sets, or else the default of the box or the chip.
    pub clock_khz: u32,
    /// Whether a missing ACK is ignored: as the table sets it, or else as the box needs it.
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
