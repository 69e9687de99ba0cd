//! The config file, checked and with its defaults filled in.

mod file;
mod keymap;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::time::Duration;

use frontpanel_common::board::Board;
use frontpanel_common::chip::ScanMode;
use frontpanel_common::file::{FileError, Source};

use crate::args::Args;
use crate::gpio::{LineSpec, Lines};
use crate::keys::{Binding, GestureTimes};
use crate::panel::Mode;

pub const DEFAULT_PATH: &str = "/etc/frontpanel/frontpanel.toml";
const SIMULATOR_DEFAULT: &str = "[panel.main]\nboard = \"led-and-key\"";

#[derive(Debug)]
pub struct Config {
    pub panels: Vec<PanelConfig>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PanelConfig {
    pub name: String,
    pub board: Board,
    /// `None` when simulating.
    pub lines: Option<Lines<LineSpec>>,
    pub clock_khz: u32,
    pub scan_mode: ScanMode,
    pub brightness: u8,
    pub mode: Mode,
    pub text: String,
    pub stop_text: Option<String>,
    pub clock_format: String,
    pub keymap: Vec<(String, Binding)>,
    pub poll: Duration,
    pub debounce: Duration,
    pub gestures: GestureTimes,
}

impl Config {
    pub fn load(args: &Args) -> Result<Config, FileError> {
        let source = match &args.config {
            Some(path) => Source::read(path)?,
            None if args.simulate => Source::new("the simulator's config", SIMULATOR_DEFAULT),
            None if matches!(Path::new(DEFAULT_PATH).try_exists(), Ok(false)) => {
                let advice = "no such file; write one as frontpanel.toml(5) describes, name \
                              another with --config, or try --simulate";
                return Err(FileError::new(Path::new(DEFAULT_PATH), advice));
            }
            None => Source::read(Path::new(DEFAULT_PATH))?,
        };
        file::parse(&source, args.simulate)
    }

    /// Each panel's name and lines. None when simulating.
    pub fn wired_panels(&self) -> impl Iterator<Item = (&str, &Lines<LineSpec>)> {
        self.panels.iter().filter_map(|panel| Some((panel.name.as_str(), panel.lines.as_ref()?)))
    }
}

#[cfg(test)]
impl PanelConfig {
    /// A simulated panel with these settings.
    pub fn with(settings: &str) -> PanelConfig {
        let source = Source::new("test", &format!("[panel.main]\n{settings}"));
        file::parse(&source, true).unwrap().panels.remove(0)
    }
}
