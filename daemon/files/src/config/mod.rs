//! The config file, checked and with its defaults filled in.

mod connection;
mod display;
mod hardware;
mod key_codes;
mod keymap;
mod read;
mod sharing;
mod table;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use crate::lines::{LineSpec, Lines, Role};
pub use connection::Connection;
use frontpanel_model::chip::Chip;
use frontpanel_model::keys::GestureTimes;
use frontpanel_model::panel::Settings;
pub use keymap::Binding;
pub use read::parse;
pub use sharing::{Clash, device_clash, line_clash};

use crate::source::FileError;

pub const CONFIG_FOLDER: &str = "/etc/frontpanel";
pub const DEFAULT_PATH: &str = "/etc/frontpanel/frontpanel.toml";

#[derive(Debug)]
pub struct Config {
    pub panels: Vec<PanelConfig>,
    pub warnings: Vec<FileError>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PanelConfig {
    pub name: String,
    pub display: Settings,
    pub connection: Connection,
    /// Only an HT16K33 has one.
    pub address: Option<u8>,
    pub clock_khz: u32,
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

    pub fn i2c_addresses(&self) -> Vec<u8> {
        self.chip().i2c_addresses(self.address)
    }
}
