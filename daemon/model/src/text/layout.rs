//! Placing shapes on a board's digits, dots and colons.

use super::numbers::{cuts_number, round};
use super::shapes::{Shape, shapes};
use super::spelling::spell;
use crate::board::{Board, Picture};
use crate::error::ValueError;
use crate::names;
use crate::prelude::*;

const LOWEST_SEGMENT: u16 = 0x08;

/// Where a text sits that is shorter than the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Align {
    #[default]
    Left,
    Right,
    Center,
}

/// How a text is placed. By default, one that is too long is cut off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub align: Align,
    pub scrolls: bool,
    /// Numbers lose decimals if that makes the text fit.
    pub rounds: bool,
    /// Dots and colons are left out if that makes the text fit, as a clock must stand still.
    pub drops_marks: bool,
}

/// A text laid out for one board: a single step if it fits or is cut off, several if it scrolls.
#[derive(Debug, Default)]
pub struct Layout {
    shapes: Vec<Shape>,
    /// For each step, the empty digits on the left and the first shape that shows.
    steps: Vec<(usize, usize)>,
    fits: bool,
    runs_through: bool,
}

/// The cost of one position for a text that fits. The lowest cost wins, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PlacementCost {
    /// Colon LEDs that the text leaves dark. Lining up with one makes `9:05` look like a time.
    colons_missed: u32,
    /// Trailing spaces that are cut off. They are kept where possible, but never stop a text from fitting.
    spaces_lost: usize,
    misalignment: usize,
    indent: usize,
}

/// Shapes being put on a board from left to right.
struct Placement<'a> {
    board: &'a Board,
    /// The places where a colon LED may be used.
    colon_places: u32,
    colons_lit: bool,
    picture: Picture,
    /// The last cell holds a glyph that no dot or colon follows yet.
    takes_mark: bool,
}

impl Align {
    pub fn named(name: &str) -> Result<Align, ValueError> {
        let all = [Align::Left, Align::Right, Align::Center];
        names::choose("align", name, all.map(|align| (align.name(), align)))
    }

    pub fn name(self) -> &'static str {
        match self {
            Align::Left => "left",
            Align::Right => "right",
            Align::Center => "center",
        }
    }
}

impl Style {
    /// Reads the `overflow` setting, and returns whether it asks for rounding.
    pub fn overflow_rounds(name: &str) -> Result<bool, ValueError> {
        names::choose("overflow", name, [("scroll", false), ("round", true)])
    }
}

impl Layout {
    /// Turns a text into cells for this board.
    pub fn new(text: &str, board: &Board, style: Style) -> Layout {
        let text = spell(text, board);
        if let Some(layout) = Layout::fitting(&text, board, style.align) {
            return layout;
        }
        if style.rounds
            && let Some(layout) = Layout::rounded(&text, board, style.align)
        {
            return layout;
        }
        if style.drops_marks {
            let bare: Vec<char> =
                text.iter().copied().filter(|c| !matches!(c, ':' | '.')).collect();
            if let Some(layout) = Layout::fitting(&bare, board, style.align) {
                return layout;
            }
        }
        if style.scrolls && !board.digits.is_empty() {
            return Layout::scrolling(&text, board);
        }
        Layout { shapes: shapes(&text, board), steps: vec![(0, 0)], ..Layout::default() }
    }

    /// How many steps the text takes to scroll through.
    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    /// Whether the whole text shows at once.
    pub fn fits(&self) -> bool {
        self.fits
    }

    /// Whether the text scrolls in from the right and out to the left without a pause. That is
    /// chosen when a pause would show only a part of a number.
    pub fn runs_through(&self) -> bool {
        self.runs_through
    }

    /// How many steps it takes the text's start to reach the first digit.
    pub fn steps_running_in(&self) -> usize {
        if self.runs_through { self.steps[0].0 } else { 0 }
    }

    /// With `colons_lit` false the colons keep their places but are dark, as in a ticking clock.
    pub fn picture(&self, board: &Board, step: usize, colons_lit: bool) -> Picture {
        let (indent, first_shape) = self.steps.get(step).copied().unwrap_or_default();
        let mut placement = Placement::new(board, indent, self.steps() > 1);
        placement.colons_lit = colons_lit;
        placement.fill(&self.shapes[first_shape..]);
        placement.picture.digits.resize(board.digits.len(), 0);
        placement.picture
    }

    fn fitting(text: &[char], board: &Board, align: Align) -> Option<Layout> {
        let width = board.digits.len();
        let needed = text.iter().rposition(|&c| c != ' ').map_or(0, |last| last + 1);
        // A digit takes at most a glyph and a mark.
        if needed > 2 * width {
            return None;
        }
        let shapes = shapes(&text[..text.len().min(needed + width)], board);
        let cost = |indent: usize| {
            let mut placement = Placement::new(board, indent, false);
            let placed = placement.fill(&shapes);
            if placed < needed {
                return None;
            }
            let right = width - placement.picture.digits.len();
            let misalignment = match align {
                Align::Left => indent,
                Align::Right => right,
                Align::Center => indent.abs_diff(right),
            };
            Some(PlacementCost {
                colons_missed: placement.picture.colons.count_zeros(),
                spaces_lost: shapes.len() - placed,
                misalignment,
                indent,
            })
        };
        let PlacementCost { indent, .. } = (0..=width).filter_map(cost).min()?;
        Some(Layout { shapes, steps: vec![(indent, 0)], fits: true, runs_through: false })
    }

    fn rounded(text: &[char], board: &Board, align: Align) -> Option<Layout> {
        // Rounding shortens only numbers, so a text with too many other characters cannot fit.
        let stays = |c: &&char| !c.is_ascii_digit() && !" .,+-".contains(**c);
        if text.iter().filter(stays).nth(2 * board.digits.len()).is_some() {
            return None;
        }
        let with_decimals = |count: usize| Layout::fitting(&round(text, count), board, align);
        // If the form without decimals does not fit, no other form does, so it is tried first.
        let shortest = with_decimals(0)?;
        Some((1..board.digits.len()).rev().find_map(with_decimals).unwrap_or(shortest))
    }

    fn scrolling(text: &[char], board: &Board) -> Layout {
        let shapes = shapes(text, board);
        let shown_from = |start: usize| Placement::new(board, 0, true).fill(&shapes[start..]);
        let mut starts = cell_starts(&shapes, board);
        let shows_the_end = |&start: &usize| start + shown_from(start) == shapes.len();
        let near_the_end = starts.len().saturating_sub(2 * board.digits.len());
        let last =
            near_the_end + starts[near_the_end..].iter().position(shows_the_end).unwrap_or(0);
        let runs_through = cuts_number(text, shown_from(0)) || cuts_number(text, starts[last]);
        let mut steps: Vec<(usize, usize)> = Vec::new();
        if runs_through {
            steps.extend((1..board.digits.len()).rev().map(|indent| (indent, 0)));
        } else {
            starts.truncate(last + 1);
        }
        steps.extend(starts.into_iter().map(|start| (0, start)));
        Layout { shapes, steps, fits: false, runs_through }
    }
}

/// The index of the first shape of each cell, and then the number of shapes. Scrolling steps from
/// one to the next.
fn cell_starts(shapes: &[Shape], board: &Board) -> Vec<usize> {
    let has_dot = board.digits[0].dot.is_some();
    let mut starts: Vec<usize> = Vec::with_capacity(shapes.len() + 1);
    let mut start: usize = 0;
    while let Some(&first) = shapes.get(start) {
        starts.push(start);
        let mark_follows = matches!(shapes.get(start + 1), Some(Shape::Dot | Shape::Colon));
        start += if mark_follows && has_dot && takes_mark(first, board) { 2 } else { 1 };
    }
    starts.push(start);
    starts
}

/// Whether a dot or a colon can share this shape's cell.
fn takes_mark(shape: Shape, board: &Board) -> bool {
    matches!(shape, Shape::Glyph(mask) if mask & board.face.dot() == 0)
}

impl<'a> Placement<'a> {
    /// Scrolling text does not use colon LEDs, because it would change width as it passed them.
    fn new(board: &'a Board, indent: usize, scrolling: bool) -> Self {
        Placement {
            board,
            colon_places: if scrolling { 0 } else { board.colon_places() },
            colons_lit: true,
            picture: Picture { digits: vec![0; indent], ..Picture::default() },
            takes_mark: false,
        }
    }

    /// Places shapes until the board is full, and returns how many were placed.
    fn fill(&mut self, shapes: &[Shape]) -> usize {
        shapes.iter().take_while(|&&shape| self.attach(shape) || self.take_cell(shape)).count()
    }

    /// Puts a dot or colon beside the last cell, if the board has an LED for it there.
    fn attach(&mut self, shape: Shape) -> bool {
        let filled = self.picture.digits.len();
        if !self.takes_mark || matches!(shape, Shape::Glyph(_)) {
            return false;
        }
        let lit = shape == Shape::Dot || self.colons_lit;
        if shape == Shape::Colon && self.colon_places & (1 << filled) != 0 {
            self.picture.colons |= u32::from(lit) << filled;
        } else if self.board.digits[filled - 1].dot.is_some() {
            self.picture.digits[filled - 1] |= u16::from(lit) * self.board.face.dot();
        } else {
            return false;
        }
        self.takes_mark = false;
        true
    }

    fn take_cell(&mut self, shape: Shape) -> bool {
        let face = self.board.face;
        let Some(digit) = self.board.digits.get(self.picture.digits.len()) else {
            return false;
        };
        self.picture.digits.push(match shape {
            Shape::Glyph(mask) => mask,
            Shape::Dot if digit.dot.is_some() => face.dot(),
            Shape::Dot => LOWEST_SEGMENT,
            Shape::Colon if self.colons_lit => face.glyph(':').unwrap_or_default(),
            Shape::Colon => 0,
        });
        self.takes_mark = takes_mark(shape, self.board);
        true
    }
}
