//! The visible text's layout, and how far it has scrolled.

use core::time::Duration;

use super::layers::LayerOptions;
use crate::board::{Board, Picture};
use crate::prelude::*;
use crate::text::{Layout, Style, differs_only_in_numbers};
use crate::time::{Time, millis, remainder};

/// The time for one step of a scrolling text, unless the config or a layer names another.
pub const DEFAULT_STEP: Duration = millis(300);
/// Faster steps cannot be read, and would let one app keep the chip's bus busy.
const MIN_STEP: Duration = millis(20);
/// Scrolling pauses this long at the first and the last step, unless the text runs through.
const END_PAUSE: Duration = millis(700);
/// How long a `once` layer shows a text that does not scroll.
pub const STATIC_TEXT_DURATION: Duration = millis(2000);

/// Whose text is visible.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Base,
    Clock,
    Layer { serial: u64 },
}

/// The visible text, and how far it has scrolled.
#[derive(Default)]
pub struct Marquee {
    /// The step for a text whose options name none.
    pub default_step: Duration,
    source: Option<Source>,
    text: String,
    /// The style that `layout` was made with, or `None` if the layout is out of date.
    style: Option<Style>,
    layout: Layout,
    step_time: Duration,
    step: usize,
    step_began: Time,
    /// When this text appeared. A change in its numbers does not count.
    pub appeared_at: Time,
}

impl Marquee {
    pub fn new(default_step: Duration) -> Marquee {
        Marquee { default_step, ..Marquee::default() }
    }

    /// How long a text that is not showing would take to scroll through, or `None` if it fits.
    pub fn pass_time(&self, text: &str, options: &LayerOptions, board: &Board) -> Option<Duration> {
        let mut trial = Marquee::new(self.default_step);
        trial.show(Source::Base, text, options, board, Time::ZERO);
        (!trial.layout.fits()).then(|| trial.end_of_pass(Time::ZERO))
    }

    /// A cheap guess at [`Marquee::pass_time`], in which each character takes one digit.
    pub fn estimate_pass_time(
        &self,
        text: &str,
        options: &LayerOptions,
        board: &Board,
    ) -> Option<Duration> {
        let overhang = text.trim_ascii_end().chars().count().saturating_sub(board.digits.len());
        if overhang == 0 || options.draws_without_text() {
            return None;
        }
        let step_time = options.scroll.unwrap_or(self.default_step);
        if step_time.is_zero() {
            return Some(STATIC_TEXT_DURATION);
        }
        let steps = u32::try_from(overhang + 1).unwrap_or(u32::MAX);
        Some(step_time.max(MIN_STEP) * steps + 2 * END_PAUSE)
    }

    /// Invalidates the layout, so that the text is laid out for the new board.
    pub fn board_changed(&mut self) {
        self.style = None;
    }

    /// Sets the visible text, and scrolls to `now`. Returns whether the text has just appeared.
    pub fn show(
        &mut self,
        source: Source,
        text: &str,
        options: &LayerOptions,
        board: &Board,
        now: Time,
    ) -> bool {
        let text = if options.draws_without_text() { "" } else { text };
        let step_time = options.scroll.unwrap_or(self.default_step);
        let style = Style {
            align: options.align,
            scrolls: !step_time.is_zero(),
            rounds: options.rounds,
            drops_marks: source == Source::Clock,
        };
        // A text whose numbers change keeps its scroll position. If it started over each time, its
        // end would never show.
        let continues = self.source == Some(source)
            && (self.text == text
                || source == Source::Clock
                || differs_only_in_numbers(&self.text, text));
        let was_scrolling = self.layout.steps() > 1;
        self.advance(now);
        (self.source, self.step_time) = (Some(source), step_time.max(MIN_STEP));
        if self.text != text || self.style != Some(style) {
            self.lay_out(text, style, board);
        }
        if !continues || !was_scrolling {
            (self.step, self.step_began) = (0, now);
        }
        if !continues {
            self.appeared_at = now;
        }
        self.advance(now);
        !continues
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What the digits show at the current step.
    pub fn picture(&self, board: &Board, colons_lit: bool) -> Picture {
        self.layout.picture(board, self.step, colons_lit)
    }

    /// When the text next moves, if it scrolls.
    pub fn next_step_at(&self) -> Option<Time> {
        if self.layout.steps() > 1 {
            Some(self.step_began + self.length_of(self.step))
        } else {
            None
        }
    }

    /// When the text will have scrolled to its end.
    pub fn end_of_pass(&self, now: Time) -> Time {
        if self.layout.steps() > 1 {
            self.step_began + self.length_from(self.step)
        } else {
            now + STATIC_TEXT_DURATION
        }
    }

    /// Lays out a new text, and keeps the text's start at the same distance from the first digit.
    fn lay_out(&mut self, text: &str, style: Style, board: &Board) {
        let layout = Layout::new(text, board, style);
        let step =
            (self.step + layout.steps_running_in()).saturating_sub(self.layout.steps_running_in());
        self.step = step.min(layout.steps() - 1);
        (self.text, self.style, self.layout) = (text.to_owned(), Some(style), layout);
    }

    fn advance(&mut self, now: Time) {
        if self.next_step_at().is_none_or(|time| time > now) {
            return;
        }
        let mut elapsed = remainder(now.saturating_sub(self.step_began), self.length_from(0));
        while let Some(left) = elapsed.checked_sub(self.length_of(self.step)) {
            (self.step, elapsed) = ((self.step + 1) % self.layout.steps(), left);
        }
        self.step_began = now.saturating_sub(elapsed);
    }

    fn length_of(&self, step: usize) -> Duration {
        let rests = !self.layout.runs_through() && (step == 0 || step + 1 == self.layout.steps());
        if rests { self.step_time + END_PAUSE } else { self.step_time }
    }

    fn length_from(&self, first_step: usize) -> Duration {
        let steps = u32::try_from(self.layout.steps() - first_step).unwrap_or(u32::MAX);
        let rests: u32 = match first_step {
            _ if self.layout.runs_through() => 0,
            0 => 2,
            _ => 1,
        };
        self.step_time * steps + END_PAUSE * rests
    }
}
