//! Placing shapes on a board's digits, dots and colons.

use super::shapes::{Shape, shapes};
use crate::board::{Board, Picture};
use crate::prelude::*;

const LOWEST_SEGMENT: u16 = 0x08;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Align {
    #[default]
    Left,
    Right,
    Center,
}

/// A text laid out for one board: a single step if it fits or is cut off, several if it scrolls.
#[derive(Debug, Default)]
pub struct Layout {
    shapes: Vec<Shape>,
    /// The first shape of each step.
    starts: Vec<usize>,
    /// Empty digits on the left.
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
    open: bool,
}

impl Layout {
    pub fn new(text: &str, board: &Board, align: Align, scrolls: bool) -> Layout {
        let shapes = shapes(text, board);
        let (starts, indent) = match best_indent(&shapes, board, align) {
            Some(indent) => (vec![0], indent),
            None if scrolls && !board.digits.is_empty() => (scroll_starts(&shapes, board), 0),
            None => (vec![0], 0),
        };
        Layout { shapes, starts, indent }
    }

    pub fn steps(&self) -> usize {
        self.starts.len()
    }

    /// With `colons_lit` false the colons keep their places but are dark, as in a ticking clock.
    pub fn picture(&self, board: &Board, step: usize, colons_lit: bool) -> Picture {
        let mut placement = Placement::new(board, self.indent, self.steps() > 1);
        placement.colons_lit = colons_lit;
        placement.fill(&self.shapes[self.starts.get(step).copied().unwrap_or_default()..]);
        placement.picture.digits.resize(board.digits.len(), 0);
        placement.picture
    }
}

/// Where a text that fits should start. Meeting the board's colon counts for more than `align`,
/// so that `9:05` looks like a time.
fn best_indent(shapes: &[Shape], board: &Board, align: Align) -> Option<usize> {
    let width = board.digits.len();
    let score = |indent: usize| {
        let mut placement = Placement::new(board, indent, false);
        let fits = placement.fill(shapes) == shapes.len();
        let right = width - placement.picture.digits.len();
        let misalignment = match align {
            Align::Left => indent,
            Align::Right => right,
            Align::Center => indent.abs_diff(right),
        };
        fits.then_some((placement.picture.colons.count_zeros(), misalignment, indent))
    };
    (0..=width).filter_map(score).min().map(|(_, _, indent)| indent)
}

/// Each step drops the leftmost cell, with its dot, until the end of the text shows.
fn scroll_starts(shapes: &[Shape], board: &Board) -> Vec<usize> {
    let mut starts: Vec<usize> = Vec::new();
    let mut rest = shapes;
    loop {
        starts.push(shapes.len() - rest.len());
        if Placement::new(board, 0, true).fill(rest) == rest.len() {
            return starts;
        }
        let mut first_cell = Placement::new(board, 0, true);
        first_cell.fill(&rest[..1]);
        let marked = rest.get(1).is_some_and(|&shape| first_cell.attach(shape));
        rest = &rest[1 + usize::from(marked)..];
    }
}

impl<'a> Placement<'a> {
    /// Scrolling text leaves colon LEDs alone: it would change width as it passed them.
    fn new(board: &'a Board, indent: usize, scrolling: bool) -> Self {
        Placement {
            board,
            colon_places: if scrolling { 0 } else { board.colon_places() },
            colons_lit: true,
            picture: Picture { digits: vec![0; indent], ..Picture::default() },
            open: false,
        }
    }

    /// Returns how many shapes found room.
    fn fill(&mut self, shapes: &[Shape]) -> usize {
        shapes.iter().take_while(|&&shape| self.attach(shape) || self.take_cell(shape)).count()
    }

    /// Puts a dot or colon beside the last cell, if the board has an LED for it there.
    fn attach(&mut self, shape: Shape) -> bool {
        let filled = self.picture.digits.len();
        if !self.open || matches!(shape, Shape::Glyph(_)) {
            return false;
        }
        let lit = shape == Shape::Dot || self.colons_lit;
        if shape == Shape::Colon && self.colon_places & 1 << filled != 0 {
            self.picture.colons |= u32::from(lit) << filled;
        } else if self.board.digits[filled - 1].dot.is_some() {
            self.picture.digits[filled - 1] |= u16::from(lit) * self.board.face.dot();
        } else {
            return false;
        }
        self.open = false;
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
            Shape::Colon => face.glyph(':').filter(|_| self.colons_lit).unwrap_or_default(),
        });
        self.open = matches!(shape, Shape::Glyph(mask) if mask & face.dot() == 0);
        true
    }
}
