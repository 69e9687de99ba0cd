//! What a panel shows, and who gets its keys: the base, the layers over it, and the grabs.

mod clock;
mod darkness;
mod dialogs;
mod grabs;
mod layers;
mod marquee;
mod memory;
mod owner;
mod scene;
mod settings;

pub use clock::{ClockFormat, Night, WallClock};
pub use darkness::Darkness;
pub use grabs::{Grab, Recipient};
pub use layers::{Answer, Kind, Layer, LayerOptions, MAX_LAYERS_PER_USER, is_numbered_id};
pub use marquee::DEFAULT_STEP;
pub use memory::RememberedState;
pub use owner::{Caller, Owner};
pub use scene::Scene;
pub use settings::{Base, IndicatorState, Mode, Settings};

use alloc::collections::BTreeMap;
use core::time::Duration;

use crate::board::{Board, COLON_BIT};
use crate::chip::ScanMode;
use crate::error::ValueError;
use crate::frame::MAX_BRIGHTNESS;
use crate::invalid;
use crate::limits::{check_brightness, check_count, check_id, check_text};
use crate::prelude::*;
use crate::time::Time;
use crate::token_bucket::TokenBucket;

/// Computing how long a text scrolls means laying it out, which costs far more than reading the
/// call. A token bucket limits that work to a burst of this many bytes. Beyond it, the time is
/// estimated.
const MAX_TIMED_BYTES_BURST: u32 = 64 << 10;
const TIMED_BYTE_REFILL_INTERVAL: Duration = Duration::from_micros(60);
/// A text up to this length bypasses the token bucket: it is cheap to lay out, and its caller
/// probably wants to know whether it fits.
const MAX_ALWAYS_TIMED_BYTES: u32 = 32;

/// One panel's base, layers and grabs. The panel decides what shows and who gets a key, and takes
/// the time as an argument.
pub struct Panel {
    settings: Settings,
    /// The board as text is laid out on it.
    board: Board,
    scan_mode: ScanMode,
    base: Base,
    /// The last mode that was asked for by name. Setting a text changes the mode, but not this.
    chosen_mode: Mode,
    /// What the base showed before the mode became off or test.
    mode_before: Mode,
    layers: layers::Stack,
    grabs: Vec<Grab>,
    /// How many times a grab has begun or ended.
    grab_changes: u64,
    marquee: marquee::Marquee,
    timed_bytes: TokenBucket,
}

impl Panel {
    pub fn new(settings: Settings) -> Panel {
        Panel {
            board: settings.visible_board(settings.scan_mode),
            scan_mode: settings.scan_mode,
            base: settings.base.clone(),
            chosen_mode: settings.base.mode,
            mode_before: if settings.base.mode == Mode::Clock { Mode::Clock } else { Mode::Text },
            layers: layers::Stack::default(),
            grabs: Vec::new(),
            grab_changes: 0,
            marquee: marquee::Marquee::new(settings.scroll),
            timed_bytes: TokenBucket::new(MAX_TIMED_BYTES_BURST, TIMED_BYTE_REFILL_INTERVAL),
            settings,
        }
    }

    /// Takes reloaded settings. What clients have set stays, unless the file changed that setting.
    pub fn reconfigure(&mut self, new: Settings) {
        let old = core::mem::replace(&mut self.settings, new);
        let new = &self.settings;
        let mode = self.base.mode;
        self.base.follow_config(&old.base, &new.base);
        if new.base.mode != old.base.mode {
            self.chosen_mode = new.base.mode;
        }
        let keeps_scan_mode = new.scan_mode == old.scan_mode && new.board.is_wired_like(&old.board);
        self.rescan(if keeps_scan_mode { self.scan_mode } else { new.scan_mode });
        self.marquee.default_step = self.settings.scroll;
        self.note_shown_mode(mode);
    }

    /// The mode that would show the base: the present one, or the one before off or test.
    pub fn shown_mode(&self) -> Mode {
        if self.base.mode.shows_base() { self.base.mode } else { self.mode_before }
    }

    /// How long the text takes to scroll through, or `None` if it fits.
    pub fn scroll_time(&mut self, text: &str, now: Time) -> Result<Option<Duration>, ValueError> {
        check_text(text)?;
        Ok(self.pass_time(text, &LayerOptions::default(), now))
    }

    /// The board, without what the scan mode does not reach.
    pub fn board(&self) -> &Board {
        &self.board
    }

    pub fn scan_mode(&self) -> ScanMode {
        self.scan_mode
    }

    /// What shows when no layer covers it.
    pub fn base(&self) -> &Base {
        &self.base
    }

    /// Every layer, the top one first.
    pub fn layers(&self) -> &[Layer] {
        self.layers.all()
    }

    /// Each indicator of the board. An icon in two parts is off unless both are in the same state.
    pub fn indicators(&self) -> impl Iterator<Item = (&str, IndicatorState)> {
        let states = self.led_states();
        self.board.indicator_names().into_iter().map(move |(name, leds)| {
            let state_of = |led: &str| states.get(led).copied().unwrap_or(IndicatorState::Off);
            let state = state_of(leds[0]);
            let parts_agree = leds[1..].iter().all(|led| state_of(led) == state);
            (name, if parts_agree { state } else { IndicatorState::Off })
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
        self.base.brightness = check_brightness(level)?;
        Ok(())
    }

    /// Changes the brightness by `delta`, and stops at the ends of the range.
    pub fn step_brightness(&mut self, delta: i32) -> Result<(), ValueError> {
        let level = i128::from(self.base.brightness) + i128::from(delta);
        self.set_brightness(level.clamp(0, MAX_BRIGHTNESS.into()))
    }

    pub fn set_mode(&mut self, name: &str) -> Result<(), ValueError> {
        self.note_shown_mode(self.base.mode);
        self.base.mode = Mode::named(name)?;
        self.chosen_mode = self.base.mode;
        Ok(())
    }

    pub fn set_scan_mode(&mut self, name: &str) -> Result<(), ValueError> {
        self.rescan(self.board.chip.scan_mode(name)?);
        Ok(())
    }

    pub fn set_indicator(&mut self, name: &str, state: &str) -> Result<(), ValueError> {
        let (leds, state) = (self.board.indicator_leds(&[name])?, IndicatorState::named(state)?);
        self.base.indicators.extend(leds.into_iter().map(|led| (led, state)));
        Ok(())
    }

    /// Creates or replaces a layer, as the D-Bus method `Show` does.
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
        if let Some(masks) = &options.segments {
            self.check_segments(masks)?;
        }
        if let Some(grids) = &options.grids {
            check_count("grids", grids.len(), self.board.chip.grids.1.into())?;
        }
        options.indicators = self.board.indicator_leds(&options.indicators)?;
        options.blink_indicators = self.board.indicator_leds(&options.blink_indicators)?;
        options.dark_indicators = self.board.indicator_leds(&options.dark_indicators)?;
        self.add_layer(Layer::new(caller, Kind::Shown, id, text, options, now), now)
    }

    pub fn hide(&mut self, uid: u32, id: &str) -> Result<(), ValueError> {
        check_id(id)?;
        self.layers.hide(uid, id);
        Ok(())
    }

    /// Removes this user's layers, or for root everybody's.
    pub fn clear(&mut self, uid: u32) {
        self.layers.remove(|layer| uid == 0 || layer.uid == uid);
    }

    /// Ends this connection's grab, and the layers that end with their owner.
    pub fn connection_left(&mut self, connection: &str) {
        self.release_keys(connection);
        let grabbers = self.grabs.iter().map(|grab| &grab.owner);
        self.layers.connection_left(connection, grabbers);
    }

    /// The user and the owner of each layer and grab that has one.
    pub fn owners(&self) -> impl Iterator<Item = (u32, &Owner)> {
        let layers = self.layers().iter();
        let of_layers = layers.filter_map(|layer| Some((layer.uid, layer.owner.as_ref()?)));
        of_layers.chain(self.grabs.iter().map(|grab| (grab.uid, &grab.owner)))
    }

    fn add_layer(&mut self, mut layer: Layer, now: Time) -> Result<(), ValueError> {
        if layer.options.once {
            // This deadline applies only while the layer is covered. Once it is visible, the end of
            // its pass replaces it.
            let pass = self.pass_time(&layer.text, &layer.options, now);
            layer.end_after_scrolling(now + pass.unwrap_or(marquee::STATIC_TEXT_DURATION));
        }
        self.layers.expire(now);
        self.layers.show(layer)
    }

    /// The state of each indicator LED that a layer or the base sets. The highest layer that sets it wins.
    fn led_states(&self) -> BTreeMap<&str, IndicatorState> {
        let mut states: BTreeMap<&str, IndicatorState> =
            self.base.indicators.iter().map(|(led, state)| (led.as_str(), *state)).collect();
        for Layer { options, .. } in self.layers().iter().rev() {
            for led in &options.dark_indicators {
                states.insert(led, IndicatorState::Off);
            }
            for led in &options.indicators {
                states.insert(led, IndicatorState::On);
            }
            for led in &options.blink_indicators {
                states.insert(led, IndicatorState::Blink);
            }
        }
        states
    }

    fn pass_time(&mut self, text: &str, options: &LayerOptions, now: Time) -> Option<Duration> {
        let bytes = u32::try_from(text.len()).unwrap_or(u32::MAX);
        if bytes <= MAX_ALWAYS_TIMED_BYTES || self.timed_bytes.try_take(bytes, now) {
            self.marquee.pass_time(text, options, &self.board)
        } else {
            self.marquee.estimate_pass_time(text, options, &self.board)
        }
    }

    fn note_shown_mode(&mut self, mode: Mode) {
        if mode.shows_base() {
            self.mode_before = mode;
        }
    }

    fn set_base(&mut self, text: &str, segments: Option<Vec<u16>>) {
        (self.base.text, self.base.segments) = (text.to_owned(), segments);
        if self.base.mode == Mode::Clock {
            self.base.mode = Mode::Text;
        }
    }

    fn rescan(&mut self, mode: ScanMode) {
        self.scan_mode = mode;
        self.board = self.settings.visible_board(mode);
        self.marquee.board_changed();
    }

    fn check_segments(&self, masks: &[u16]) -> Result<(), ValueError> {
        check_count("segments", masks.len(), self.board.digits.len())?;
        let max = self.board.face.dot() | (self.board.face.dot() - 1);
        match masks.iter().find(|&&mask| mask & !COLON_BIT > max) {
            Some(mask) => Err(invalid!(
                "a segment mask is {mask} ({mask:#x}); allowed: 0 to {max}, and 0x8000 for a colon"
            )),
            None => Ok(()),
        }
    }
}
