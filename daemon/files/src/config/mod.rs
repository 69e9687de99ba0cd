//! The config file, checked and with its defaults filled in.

mod file;
mod key_codes;
mod keymap;
mod lines;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use file::parse;
use frontpanel_model::keys::GestureTimes;
use frontpanel_model::panel::Settings;
pub use keymap::Binding;
pub use lines::{LineSpec, Lines, Role, first_clash};

pub const DEFAULT_PATH: &str = "/etc/frontpanel/frontpanel.toml";

#[derive(Debug)]
pub struct Config {
    pub panels: Vec<PanelConfig>,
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
