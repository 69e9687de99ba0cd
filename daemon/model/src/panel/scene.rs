//! Turns a panel's state and the time into a frame.

use core::time::Duration;

use super::Panel;
use super::clock::{ClockFace, WallClock};
use super::layers::{Layer, LayerOptions};
use super::marquee::Source;
use super::settings::{IndicatorState, Mode};
use crate::board::Picture;
use crate::chip::Grids;
use crate::frame::Frame;
use crate::prelude::*;
use crate::text::Layout;
use crate::time::{Time, earliest, millis, remainder};

/// Whatever blinks is lit for this long, and then dark for as long.
const BLINK_HALF_PERIOD: Duration = millis(500);
/// The indicator that a 12-hour clock lights after noon, until somebody sets it.
const PM_LAMP: &str = "pm";

/// What shows at one moment.
pub struct Scene {
    pub frame: Frame,
    pub text: String,
    /// The visible layer's id, or an empty string for the base.
    pub layer: String,
    /// When the scene will next change by itself.
    pub next_change: Option<Time>,
}

impl Panel {
    /// What the panel shows at this time, and when that next changes by itself.
    pub fn scene(&mut self, now: Time, wall: &mut dyn WallClock) -> Scene {
        self.layers.expire(now);
        let mut scene = Scene::dark(self);
        scene.frame.brightness = self.base.brightness;
        if let Some(night) = self.settings.night {
            let (cap, holds_for) = night.cap(&wall.local_time());
            scene.frame.brightness = self.base.brightness.min(cap);
            scene.changes_at(Some(now + holds_for));
        }
        let limits = self.layers().iter().filter_map(|layer| layer.options.max_brightness);
        scene.frame.brightness = limits.fold(scene.frame.brightness, u8::min);
        match self.base.mode {
            Mode::Off => scene.frame.brightness = 0,
            Mode::Test => scene.frame.grids = self.scan_mode.mask(&[u16::MAX; 32]),
            Mode::Text | Mode::Clock => self.compose(&mut scene, now, wall),
        }
        if scene.frame.brightness == 0 {
            scene.frame.grids = Grids::default();
        }
        scene.changes_at(self.layers.next_expiry());
        scene
    }

    /// What to leave on the panel at exit.
    pub fn last_frame(&self) -> Frame {
        let Some(text) = &self.settings.stop_text else { return Frame::dark(self.scan_mode) };
        let layout = Layout::new(text, &self.board, self.settings.stop_text_style());
        let levels = [self.base.brightness, self.settings.base.brightness];
        Frame {
            scan_mode: self.scan_mode,
            grids: self.board.encode(&layout.picture(&self.board, 0, true)),
            brightness: levels.into_iter().find(|&level| level > 0).unwrap_or(1),
        }
    }

    fn compose(&mut self, scene: &mut Scene, now: Time, wall: &mut dyn WallClock) {
        let Panel { settings, board, base, layers, marquee, .. } = self;
        let mut base_options = LayerOptions {
            align: settings.align,
            rounds: settings.rounds,
            ..LayerOptions::default()
        };
        let (mut colons_lit, mut is_pm) = (true, false);
        if let Some(Layer { serial, text, options, .. }) = layers.visible(base.mode == Mode::Clock)
        {
            let appears =
                marquee.show(Source::Layer { serial: *serial }, text, options, board, now);
            layers.note_visible(*serial, appears, marquee.end_of_pass(now));
        }
        let options = match layers.visible(base.mode == Mode::Clock) {
            Some(layer) => {
                scene.layer.clone_from(&layer.id);
                &layer.options
            }
            None if base.mode == Mode::Clock => {
                let face = if settings.clock_needs_sync && !wall.has_been_set() {
                    ClockFace::unknown_time()
                } else {
                    let colon_blinks = settings.colon_blinks && scene.frame.brightness > 0;
                    settings.clock_format.face(&wall.local_time(), colon_blinks)
                };
                (colons_lit, is_pm) = (face.colon_lit, face.is_pm);
                scene.changes_at(Some(now + face.until_change));
                marquee.show(Source::Clock, &face.text, &base_options, board, now);
                &base_options
            }
            None => {
                base_options.segments.clone_from(&base.segments);
                marquee.show(Source::Base, &base.text, &base_options, board, now);
                &base_options
            }
        };
        marquee.text().clone_into(&mut scene.text);
        scene.frame.brightness = options.brightness.unwrap_or(scene.frame.brightness);
        if scene.frame.brightness == 0 {
            // Nothing needs to scroll or blink in the dark.
            return;
        }

        scene.changes_at(marquee.next_step_at());
        let is_lit = !options.blink || scene.blink(marquee.appeared_at, now);
        if let Some(grids) = &options.grids {
            scene.frame.grids = self.scan_mode.mask(if is_lit { grids } else { &[] });
            return;
        }
        let mut picture = match &options.segments {
            _ if !is_lit => Picture::default(),
            Some(masks) => Picture::of_masks(masks),
            None => marquee.picture(board, colons_lit),
        };
        let states = self.led_states();
        for (index, (name, _)) in self.board.indicators.iter().enumerate() {
            let is_lit = match states.get(name.as_str()) {
                Some(IndicatorState::On) => true,
                Some(IndicatorState::Off) => false,
                Some(IndicatorState::Blink) => scene.blink(Time::ZERO, now),
                None => is_pm && name == PM_LAMP,
            };
            picture.indicators |= u128::from(is_lit) << index;
        }
        scene.frame.grids = self.board.encode(&picture);
    }
}

impl Scene {
    /// A scene in which nothing is lit.
    pub fn dark(panel: &Panel) -> Scene {
        let frame = Frame::dark(panel.scan_mode);
        Scene { frame, text: String::new(), layer: String::new(), next_change: None }
    }

    fn changes_at(&mut self, time: Option<Time>) {
        self.next_change = earliest([self.next_change, time]);
    }

    /// Whether something that began to blink at `since` is lit now.
    fn blink(&mut self, since: Time, now: Time) -> bool {
        let into_period = remainder(now.saturating_sub(since), 2 * BLINK_HALF_PERIOD);
        self.changes_at(Some(
            now + BLINK_HALF_PERIOD.saturating_sub(remainder(into_period, BLINK_HALF_PERIOD)),
        ));
        into_period < BLINK_HALF_PERIOD
    }
}
