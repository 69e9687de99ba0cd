//! What the config says about a panel's display, and the part of that which clients may change.

use alloc::collections::BTreeMap;
use core::time::Duration;

use super::clock::{ClockFormat, Night};
use crate::board::Board;
use crate::chip::ScanMode;
use crate::error::ValueError;
use crate::names;
use crate::prelude::*;
use crate::text::{Align, Style};

/// What the config says about a panel's display.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::struct_excessive_bools, reason = "each is an independent setting")]
pub struct Settings {
    pub board: Board,
    pub scan_mode: ScanMode,
    pub upside_down: bool,
    /// The base as it is at start.
    pub base: Base,
    pub align: Align,
    pub rounds: bool,
    /// The time of one scroll step, for the base and for each layer that sets none.
    pub scroll: Duration,
    pub stop_text: Option<String>,
    pub clock_format: ClockFormat,
    pub colon_blinks: bool,
    /// The clock shows dashes until the time has been synchronised or set.
    pub clock_needs_sync: bool,
    pub night: Option<Night>,
}

/// What shows when no layer covers it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Base {
    pub text: String,
    /// Raw segment masks, which show in place of the text.
    pub segments: Option<Vec<u16>>,
    pub brightness: u8,
    pub mode: Mode,
    /// An indicator that is not listed is off.
    pub indicators: BTreeMap<String, IndicatorState>,
}

/// What the base shows, or what overrides every layer.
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

impl Settings {
    /// The board as text is laid out on it: the part that `mode` scans, the right way up.
    pub fn visible_board(&self, mode: ScanMode) -> Board {
        let scanned = self.board.scanned(mode);
        if self.upside_down { scanned.rotated() } else { scanned }
    }

    /// How the text that stays at exit is laid out.
    pub fn stop_text_style(&self) -> Style {
        Style { align: self.align, scrolls: false, rounds: self.rounds, drops_marks: false }
    }
}

impl Base {
    /// Takes what the config has changed from `old` to `new`, and keeps everything else.
    pub fn follow_config(&mut self, old: &Base, new: &Base) {
        if new.text != old.text {
            (self.text, self.segments) = (new.text.clone(), None);
        }
        if new.brightness != old.brightness {
            self.brightness = new.brightness;
        }
        if new.mode != old.mode {
            self.mode = new.mode;
        }
        self.indicators.retain(|name, _| old.indicators.get(name) == new.indicators.get(name));
        let added = new.indicators.iter().filter(|(name, _)| !old.indicators.contains_key(*name));
        self.indicators.extend(added.map(|(name, state)| (name.clone(), *state)));
    }
}

impl Mode {
    pub fn named(name: &str) -> Result<Mode, ValueError> {
        let modes = [Mode::Text, Mode::Clock, Mode::Off, Mode::Test];
        names::choose("mode", name, modes.map(|mode| (mode.name(), mode)))
    }

    pub(super) fn shows_base(self) -> bool {
        matches!(self, Mode::Text | Mode::Clock)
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
    pub fn named(name: &str) -> Result<IndicatorState, ValueError> {
        let states = [IndicatorState::On, IndicatorState::Off, IndicatorState::Blink];
        names::choose("state", name, states.map(|state| (state.name(), state)))
    }

    pub fn name(self) -> &'static str {
        match self {
            IndicatorState::On => "on",
            IndicatorState::Off => "off",
            IndicatorState::Blink => "blink",
        }
    }
}
