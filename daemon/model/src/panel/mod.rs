//! What a panel shows: the base, and the layers over it. Pure: the time is an argument.

mod clock;
mod layers;
mod scene;

use alloc::collections::BTreeMap;

pub use clock::{WallClock, check_clock_format};
pub use layers::{Caller, Layer, LayerOptions};
pub use scene::Scene;

use crate::board::Board;
use crate::chip::ScanMode;
use crate::error::ValueError;
use crate::limits::{check_brightness, check_count, check_id, check_text};
use crate::prelude::*;
use crate::time::Time;
use crate::{invalid, names};

/// What the settings says about a panel's display.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub board: Board,
    pub scan_mode: ScanMode,
    pub brightness: u8,
    pub mode: Mode,
    pub text: String,
    pub stop_text: Option<String>,
    pub clock_format: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Text,
    Clock,
    Off,
    Test,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndicatorState {
    On,
    Off,
    Blink,
}

pub struct Panel {
    settings: Settings,
    /// The part of the configured board that the scan mode reaches.
    board: Board,
    scan_mode: ScanMode,
    text: String,
    /// Shown in place of `text`.
    segments: Option<Vec<u16>>,
    brightness: u8,
    mode: Mode,
    indicators: BTreeMap<String, IndicatorState>,
    layers: layers::Stack,
    marquee: scene::Marquee,
}

impl Panel {
    pub fn new(settings: Settings) -> Panel {
        Panel {
            board: settings.board.scanned(settings.scan_mode),
            scan_mode: settings.scan_mode,
            text: settings.text.clone(),
            segments: None,
            brightness: settings.brightness,
            mode: settings.mode,
            indicators: BTreeMap::new(),
            layers: layers::Stack::default(),
            marquee: scene::Marquee::default(),
            settings,
        }
    }

    /// Takes a reloaded config. What clients have set stays, unless the file changed that setting.
    pub fn reconfigure(&mut self, new: Settings) {
        let old = core::mem::replace(&mut self.settings, new);
        let new = &self.settings;
        if new.text != old.text {
            (self.text, self.segments) = (new.text.clone(), None);
        }
        if new.brightness != old.brightness {
            self.brightness = new.brightness;
        }
        if new.mode != old.mode {
            self.mode = new.mode;
        }
        if new.scan_mode != old.scan_mode || new.board != old.board {
            self.rescan(new.scan_mode);
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn board(&self) -> &Board {
        &self.board
    }

    pub fn scan_mode(&self) -> ScanMode {
        self.scan_mode
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn brightness(&self) -> u8 {
        self.brightness
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Top first.
    pub fn layers(&self) -> &[Layer] {
        self.layers.all()
    }

    /// Each indicator of the board. One that a layer lights is on, whatever the base says.
    pub fn indicators(&self) -> impl Iterator<Item = (&str, IndicatorState)> {
        self.board.indicators.iter().map(|(name, _)| {
            let lit = self.layers().iter().any(|layer| layer.options.indicators.contains(name));
            let base = self.indicators.get(name).copied().unwrap_or(IndicatorState::Off);
            (name.as_str(), if lit { IndicatorState::On } else { base })
        })
    }

    pub fn set_text(&mut self, text: &str) -> Result<(), ValueError> {
        check_text(text)?;
        self.set_base(text, None);
        Ok(())
    }

    pub fn set_segments(&mut self, masks: Vec<u16>) -> Result<(), ValueError> {
        self.check_segments(&masks)?;
        self.set_base("", Some(masks));
        Ok(())
    }

    pub fn set_brightness(&mut self, level: i128) -> Result<(), ValueError> {
        self.brightness = check_brightness(level)?;
        Ok(())
    }

    pub fn set_mode(&mut self, name: &str) -> Result<(), ValueError> {
        self.mode = Mode::named(name)?;
        Ok(())
    }

    pub fn set_scan_mode(&mut self, name: &str) -> Result<(), ValueError> {
        self.rescan(self.board.chip.scan_mode(name)?);
        Ok(())
    }

    pub fn set_indicator(&mut self, name: &str, state: &str) -> Result<(), ValueError> {
        let name = self.indicator_name(name)?;
        let states = [IndicatorState::On, IndicatorState::Off, IndicatorState::Blink];
        let state = names::choose("state", state, states.map(|state| (state.name(), state)))?;
        self.indicators.insert(name, state);
        Ok(())
    }

    pub fn show(
        &mut self,
        caller: Caller<'_>,
        id: &str,
        text: &str,
        mut options: LayerOptions,
        now: Time,
    ) -> Result<(), ValueError> {
        check_id(id)?;
        check_text(text)?;
        if id.is_empty() {
            return Err(invalid!("the id is empty; allowed: 1 to 255 bytes"));
        }
        options.segments.as_deref().map(|masks| self.check_segments(masks)).transpose()?;
        if let Some(grids) = &options.grids {
            check_count("grids", grids.len(), self.board.chip.grids.1.into())?;
        }
        for name in &mut options.indicators {
            *name = self.indicator_name(name)?;
        }
        self.layers.show(caller, id, text, options, now)
    }

    pub fn hide(&mut self, uid: u32, id: &str) -> Result<(), ValueError> {
        check_id(id)?;
        self.layers.hide(uid, id);
        Ok(())
    }

    /// Ends the layers that lived by this connection. Returns whether there were any.
    pub fn connection_left(&mut self, connection: &str) -> bool {
        self.layers.connection_left(connection)
    }

    fn set_base(&mut self, text: &str, segments: Option<Vec<u16>>) {
        (self.text, self.segments) = (text.to_owned(), segments);
        if self.mode == Mode::Clock {
            self.mode = Mode::Text;
        }
    }

    fn rescan(&mut self, mode: ScanMode) {
        self.scan_mode = mode;
        self.board = self.settings.board.scanned(mode);
        self.marquee.forget_layout();
    }

    fn indicator_name(&self, name: &str) -> Result<String, ValueError> {
        let known = self.board.indicators.iter().map(|(name, _)| (name, name));
        names::choose("indicator", name, known).cloned()
    }

    fn check_segments(&self, masks: &[u16]) -> Result<(), ValueError> {
        check_count("segments", masks.len(), self.board.digits.len())?;
        let most = self.board.face.dot() | (self.board.face.dot() - 1);
        match masks.iter().find(|&&mask| mask > most) {
            Some(mask) => {
                Err(invalid!("a segment mask is {mask} ({mask:#x}); allowed: 0 to {most}"))
            }
            None => Ok(()),
        }
    }
}

impl Mode {
    pub fn named(name: &str) -> Result<Mode, ValueError> {
        let modes = [Mode::Text, Mode::Clock, Mode::Off, Mode::Test];
        names::choose("mode", name, modes.map(|mode| (mode.name(), mode)))
    }

    pub fn name(self) -> &'static str {
        match self {
            Mode::Text => "text",
            Mode::Clock => "clock",
            Mode::Off => "off",
            Mode::Test => "test",
        }
    }
}

impl IndicatorState {
    pub fn name(self) -> &'static str {
        match self {
            IndicatorState::On => "on",
            IndicatorState::Off => "off",
            IndicatorState::Blink => "blink",
        }
    }
}
