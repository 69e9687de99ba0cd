//! Turning a panel's state and the time into a frame: choosing, scrolling and blinking.

use core::time::Duration;

use super::clock::{ClockFace, WallClock};
use super::layers::LayerOptions;
use super::{IndicatorState, Mode, Panel};
use crate::board::{Board, Picture};
use crate::chip::Grids;
use crate::frame::Frame;
use crate::prelude::*;
use crate::text::{Align, Layout};
use crate::time::{Time, earliest, millis, remainder};

const BLINK: Duration = millis(500);
const SCROLL_STEP: Duration = millis(300);
/// Faster steps cannot be read, and would let one app keep the wire busy.
const SHORTEST_SCROLL_STEP: Duration = millis(20);
/// Added to the first and the last step.
const SCROLL_PAUSE: Duration = millis(700);

/// What shows at one moment.
pub struct Scene {
    pub frame: Frame,
    pub text: String,
    /// Empty for the base.
    pub layer: String,
    /// When the scene will change with no one's help.
    pub next_change: Option<Time>,
}

/// The visible text's layout, and when it appeared.
#[derive(Default)]
pub struct Marquee {
    source: Option<Source>,
    text: String,
    since: Time,
    layout: Option<(Align, bool, Layout)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Source {
    Base,
    Clock,
    Layer(u64),
}

impl Panel {
    pub fn scene(&mut self, now: Time, wall: &mut dyn WallClock) -> Scene {
        self.layers.expire(now);
        let mut scene = Scene::dark(self);
        scene.frame.brightness = self.brightness;
        match self.mode {
            Mode::Off => scene.frame.brightness = 0,
            Mode::Test => scene.frame.grids = self.scan_mode.mask(&[u16::MAX; 16]),
            Mode::Text | Mode::Clock => self.compose(&mut scene, now, wall),
        }
        if scene.frame.brightness == 0 {
            scene.frame.grids = Grids::default();
            // Only a clock has something to tell while dark: its text.
            scene.next_change.take_if(|_| self.marquee.source != Some(Source::Clock));
        }
        scene.next_change = earliest([scene.next_change, self.layers.next_expiry()]);
        scene
    }

    /// What to leave on the panel at exit.
    pub fn last_frame(&self) -> Frame {
        let Some(text) = &self.settings.stop_text else { return Frame::dark(self.scan_mode) };
        let picture =
            Layout::new(text, &self.board, Align::Left, false).picture(&self.board, 0, true);
        let brightness =
            [self.brightness, self.settings.brightness].into_iter().find(|&level| level > 0);
        Frame {
            scan_mode: self.scan_mode,
            grids: self.board.encode(&picture),
            brightness: brightness.unwrap_or(1),
        }
    }

    fn compose(&mut self, scene: &mut Scene, now: Time, wall: &mut dyn WallClock) {
        let base = LayerOptions { segments: self.segments.clone(), ..LayerOptions::default() };
        let mut colon_lit = true;
        let (source, text, options) = match self.layers.all().first() {
            Some(layer) => {
                scene.layer.clone_from(&layer.id);
                (Source::Layer(layer.serial), layer.text.clone(), &layer.options)
            }
            None if self.mode == Mode::Clock => {
                let face = ClockFace::new(&self.settings.clock_format, &wall.local_time());
                colon_lit = face.colon_lit;
                scene.changes_at(now + face.until_tick);
                (Source::Clock, face.text, &LayerOptions::default())
            }
            None => (Source::Base, self.text.clone(), &base),
        };
        self.marquee.follow(source, &text, now);
        scene.frame.brightness = options.brightness.unwrap_or(self.brightness);

        let lit = !options.blink || scene.blink(self.marquee.since, now);
        if let Some(grids) = &options.grids {
            scene.frame.grids = self.scan_mode.mask(if lit { grids } else { &[] });
            return;
        }
        let mut picture = match &options.segments {
            Some(masks) => Picture { digits: masks.clone(), ..Picture::default() },
            None => {
                scene.text = text;
                self.marquee.picture(&self.board, options, colon_lit, now, scene)
            }
        };
        if !lit {
            picture = Picture::default();
        }
        for (index, (_, state)) in self.indicators().enumerate() {
            let blinks_on = state == IndicatorState::Blink && scene.blink(Time::ZERO, now);
            picture.indicators |= u128::from(state == IndicatorState::On || blinks_on) << index;
        }
        scene.frame.grids = self.board.encode(&picture);
    }
}

impl Scene {
    pub fn dark(panel: &Panel) -> Scene {
        let frame = Frame::dark(panel.scan_mode);
        Scene { frame, text: String::new(), layer: String::new(), next_change: None }
    }

    fn changes_at(&mut self, time: Time) {
        self.next_change = earliest([self.next_change, Some(time)]);
    }

    /// Whether something that began to blink at `since` is lit now.
    fn blink(&mut self, since: Time, now: Time) -> bool {
        let into_period = remainder(now - since, 2 * BLINK);
        self.changes_at(now + BLINK - remainder(into_period, BLINK));
        into_period < BLINK
    }
}

impl Marquee {
    pub fn forget_layout(&mut self) {
        self.layout = None;
    }

    fn follow(&mut self, source: Source, text: &str, now: Time) {
        let new_text = self.text != text;
        // A scrolling clock that started over every second would never show its end.
        if self.source.replace(source) != Some(source) || (new_text && source != Source::Clock) {
            self.since = now;
        }
        if new_text {
            text.clone_into(&mut self.text);
            self.forget_layout();
        }
    }

    fn picture(
        &mut self,
        board: &Board,
        options: &LayerOptions,
        colon_lit: bool,
        now: Time,
        scene: &mut Scene,
    ) -> Picture {
        let (align, step) = (options.align, options.scroll.unwrap_or(SCROLL_STEP));
        let scrolls = !step.is_zero();
        self.layout.take_if(|layout| (layout.0, layout.1) != (align, scrolls));
        let (_, _, layout) = self.layout.get_or_insert_with(|| {
            (align, scrolls, Layout::new(&self.text, board, align, scrolls))
        });
        let steps = layout.steps() as u32;
        if steps == 1 {
            return layout.picture(board, 0, colon_lit);
        }
        let step = step.max(SHORTEST_SCROLL_STEP);
        let cycle = 2 * SCROLL_PAUSE + step * steps;
        let into_cycle = remainder(now - self.since, cycle);
        let moved = into_cycle.saturating_sub(SCROLL_PAUSE).as_nanos() / step.as_nanos();
        let index = moved.min(u128::from(steps - 1)) as u32;
        let step_ends = if index == steps - 1 { cycle } else { SCROLL_PAUSE + step * (index + 1) };
        scene.changes_at(now + step_ends - into_cycle);
        layout.picture(board, index as usize, colon_lit)
    }
}
