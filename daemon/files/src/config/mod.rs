//! The config file, checked and with its defaults filled in.

mod connection;
mod display;
mod hardware;
mod key_codes;
mod keymap;
mod lines;
mod read;
mod table;
#[cfg(test)]
mod tests;

use std::time::Duration;

use frontpanel_model::keys::GestureTimes;
use frontpanel_model::panel::Settings;
pub use keymap::Binding;
pub use lines::{LineSpec, Lines, Role, first_clash};
pub use read::parse;

use crate::source::FileError;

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
    /// `None` when simulating.
    pub lines: Option<Lines<LineSpec>>,
    pub clock_khz: u32,
    pub keymap: Vec<(String, Binding)>,
    pub poll: Duration,
    pub debounce: Duration,
    pub gestures: GestureTimes,
}

impl Config {
    /// Lists each panel's name and lines. There are none when simulating.
    pub fn wired_panels(&self) -> impl Iterator<Item = (&str, &Lines<LineSpec>)> {
        self.panels.iter().filter_map(|panel| Some((panel.name.as_str(), panel.lines.as_ref()?)))
    }
}
