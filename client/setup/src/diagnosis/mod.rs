//! Finds a panel's wiring and board from what its owner sees. It does no I/O.
//!
//! A panel that stays dark has other lines or another chip. One that is lit but wrong has another board.

mod boards;
mod probe;
#[cfg(test)]
mod tests;
mod wirings;

use frontpanel_files::boxes::TvBox;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::Chip;
use frontpanel_model::pins::Pin;

use crate::hardware::Hardware;
use crate::sketch::{Sketch, TestPattern};
pub use probe::{Look, Probe};
use wirings::boxes_on_lines_of;
pub use wirings::{drive_alike, guesses};

/// What the owner says of the test pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    Right,
    Wrong,
    Dark,
}

/// What has to happen next.
#[derive(Clone)]
pub enum Next {
    /// Show the test pattern, and pass the owner's answer to [`Diagnosis::saw`].
    Test,
    /// Light the probe, and pass the owner's answer to [`Diagnosis::picked`].
    Probe(Box<Probe>),
    /// The owner has seen the hardware work.
    Found,
    /// No wiring is left that could light the panel.
    NoWiring,
    /// The panel lights, but no known board fits it.
    NoBoard,
}

/// What to try if the first hardware is wrong.
#[derive(Clone, Default)]
pub struct Alternatives {
    /// Other lines and chips, the likeliest first.
    pub wirings: Vec<Hardware>,
    /// The known boxes that this machine may be. A module has none.
    pub boxes: Vec<&'static TvBox>,
    /// Boards that the owner has mapped on earlier runs.
    pub mapped: Vec<Board>,
}

#[derive(Clone)]
pub struct Diagnosis {
    /// The hardware that is being tried, or that was found.
    pub hardware: Hardware,
    pub next: Next,
    /// The owner or the machine has named exactly this hardware, so its icons need no questions.
    is_named: bool,
    are_lines_named: bool,
    alternatives: Alternatives,
    lit: Option<Lit>,
}

/// What is known once something has lit on the present lines.
#[derive(Clone)]
struct Lit {
    /// The hardware with which the panel first lit.
    first: Hardware,
    /// What the owner saw when whole pins of that chip were lit.
    pins: Vec<(Pin, Sketch)>,
    /// The boards that agree with every answer, the likeliest first.
    boards: Vec<Board>,
    /// Related chips, which light something on the same lines too.
    relatives: Vec<&'static Chip>,
    /// The owner has confirmed the test pattern with the present hardware.
    is_confirmed: bool,
    /// Hardware that has shown the right digits, but has no colon.
    without_colon: Option<Hardware>,
}

impl Diagnosis {
    /// Starts with hardware that the owner or the machine has named.
    pub fn of(hardware: Hardware, alternatives: Alternatives) -> Diagnosis {
        let mut diagnosis = Diagnosis {
            hardware,
            next: Next::Test,
            is_named: true,
            are_lines_named: true,
            alternatives,
            lit: None,
        };
        diagnosis.replace_generic_board();
        diagnosis
    }

    /// Starts with the likeliest wiring, if there is any.
    pub fn of_unlisted_box(mut alternatives: Alternatives) -> Option<Diagnosis> {
        let first = (!alternatives.wirings.is_empty()).then(|| alternatives.wirings.remove(0))?;
        Some(Diagnosis {
            is_named: false,
            are_lines_named: false,
            ..Diagnosis::of(first, alternatives)
        })
    }

    /// The known boxes that have their panel on the present lines, if those lines are a guess.
    pub fn guessed_from(&self) -> Vec<&'static TvBox> {
        let boxes = if self.are_lines_named { &[][..] } else { &self.alternatives.boxes };
        boxes_on_lines_of(&self.hardware, boxes)
    }

    /// What whole pins have lit, which `map` need not ask again.
    pub fn pins_seen(&self) -> &[(Pin, Sketch)] {
        self.lit.as_ref().map_or(&[], |lit| &lit.pins)
    }

    pub fn saw(&mut self, sight: Sight) {
        match sight {
            Sight::Right if self.is_named => return self.next = Next::Found,
            Sight::Dark if self.lit.is_none() => return self.try_next_wiring(),
            _ => self.is_named = false,
        }
        let mut lit = self.lit.take().unwrap_or_else(|| Lit {
            first: self.hardware.clone(),
            pins: Vec::new(),
            boards: self.candidates(),
            relatives: boards::relatives(&self.hardware, &self.alternatives.boxes),
            is_confirmed: false,
            without_colon: None,
        });
        let pattern = TestPattern::of(&self.hardware.board);
        lit.is_confirmed = sight == Sight::Right;
        lit.boards.retain(|board| {
            let seen = Sketch::of(board, &pattern.grids);
            let is_right = seen == pattern.sketch;
            match sight {
                Sight::Right => is_right,
                Sight::Wrong => !is_right,
                Sight::Dark => !is_right && seen.digits.iter().all(|&mask| mask == 0),
            }
        });
        self.narrow_down(lit);
    }

    /// Records the owner's answer to a probe: an index into its outcomes, or `None` for none of them.
    pub fn picked(&mut self, outcome: Option<usize>) {
        let (Next::Probe(probe), Some(mut lit)) = (&self.next, self.lit.clone()) else { return };
        let outcome = outcome.and_then(|index| probe.outcomes.get(index));
        if let (Some(pin), Some((Look::Digits(sketch), _))) = (probe.pin, outcome)
            && self.hardware.board.chip == lit.first.board.chip
        {
            lit.pins.push((pin, sketch.clone()));
        }
        lit.boards.clone_from(outcome.map_or(&probe.other_boards, |(_, boards)| boards));
        self.narrow_down(lit);
    }

    /// Whether there are wirings on other lines than the present ones.
    pub fn has_other_lines(&self) -> bool {
        self.alternatives.wirings.iter().any(|other| !other.has_lines_of(&self.hardware))
    }

    /// Gives up the present lines, with whichever chip.
    pub fn leave_lines(&mut self) {
        self.alternatives.wirings.retain(|other| !other.has_lines_of(&self.hardware));
        self.try_next_wiring();
    }

    fn try_next_wiring(&mut self) {
        match Diagnosis::of_unlisted_box(self.alternatives.clone()) {
            Some(next) => *self = next,
            None => self.next = Next::NoWiring,
        }
    }

    fn candidates(&self) -> Vec<Board> {
        boards::candidates(&self.hardware, &self.alternatives.boxes, &self.alternatives.mapped)
    }

    /// Replaces the generic board with the likeliest real one, since no box is wired as in the datasheet.
    fn replace_generic_board(&mut self) {
        if self.hardware.board.name != GENERIC || self.alternatives.boxes.is_empty() {
            return;
        }
        if let Some(board) = self.candidates().first() {
            let notes = std::mem::take(&mut self.hardware.notes);
            self.hardware = Hardware { notes, ..self.hardware.with_board(board.clone()) };
            self.is_named = false;
        }
    }

    /// Chooses the next step: first identify the digits, then have them confirmed, and then
    /// identify the icons.
    fn narrow_down(&mut self, mut lit: Lit) {
        let chip = self.hardware.board.chip;
        self.next = if let Some(probe) = Probe::for_digits(chip, &lit.boards) {
            Next::Probe(probe.into())
        } else if let Some(likeliest) = lit.boards.first() {
            lit.is_confirmed &= boards::have_same_digits(likeliest, &self.hardware.board);
            self.hardware = self.hardware.with_board(likeliest.clone());
            match Probe::for_icons(chip, &lit.boards) {
                _ if !lit.is_confirmed => Next::Test,
                // The panel may have a colon that only a related chip reaches.
                _ if likeliest.colons.is_empty() && !lit.relatives.is_empty() => {
                    lit.without_colon.get_or_insert(self.hardware.clone());
                    self.try_next_chip(&mut lit)
                }
                Some(probe) => Next::Probe(probe.into()),
                None => Next::Found,
            }
        } else if lit.is_confirmed {
            Next::Found
        } else {
            self.try_next_chip(&mut lit)
        };
        self.lit = Some(lit);
    }

    fn try_next_chip(&mut self, lit: &mut Lit) -> Next {
        if lit.relatives.is_empty() {
            self.hardware = lit.without_colon.as_ref().unwrap_or(&lit.first).clone();
            return if lit.without_colon.is_some() { Next::Found } else { Next::NoBoard };
        }
        self.hardware = self.hardware.with_board(Board::generic(lit.relatives.remove(0)));
        lit.boards = self.candidates();
        if let Some(likeliest) = lit.boards.first() {
            self.hardware = self.hardware.with_board(likeliest.clone());
        }
        Next::Test
    }
}
