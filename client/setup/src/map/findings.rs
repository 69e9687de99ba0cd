//! What the user has seen, and the board that follows from it.

use frontpanel_model::board::{Board, Colon, Digit};
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_model::invalid;
use frontpanel_model::names::{self, quote};
use frontpanel_model::pins::{Led, Pin};

use crate::dialogue::Round;
use crate::hardware::canonical_icon_name;
use crate::sketch::Sketch;

/// The most digits that the 128 LEDs of the largest chip can make.
const MAX_DIGITS: usize = 18;
/// The ways in which people say that nothing is lit.
const NOTHING: [&str; 8] = ["", "none", "no", "n", "nothing", "dark", "off", "-"];

/// What a whole pin lights. Digits count from 1; segments from 0, with the dot last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PinRole {
    Nothing,
    Digit(usize),
    Segment(usize),
    Other,
}

/// What one LED is.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Nothing,
    Segment { digit: usize, segment: usize },
    Colon { after: usize },
    Indicator(String),
}

pub struct Findings {
    chip: &'static Chip,
    face: Face,
    pins: Vec<(Pin, PinRole)>,
    /// The answers about single LEDs.
    leds: Vec<(Led, Part)>,
}

impl PinRole {
    /// The role of a pin that has lit this, if it is one whole digit or one segment of every digit.
    pub fn of(sketch: &Sketch) -> Option<PinRole> {
        let whole = sketch.face.dot() - 1;
        let lit = Vec::from_iter((1..).zip(&sketch.digits).filter(|(_, mask)| **mask != 0));
        match lit[..] {
            [(digit, mask)] if mask & whole == whole => Some(PinRole::Digit(digit)),
            [(_, first), ..]
                if first.is_power_of_two() && sketch.digits.iter().all(|it| it == first) =>
            {
                Some(PinRole::Segment(first.ilog2() as usize))
            }
            _ => None,
        }
    }

    pub fn parse(answer: &str, face: Face) -> Result<PinRole, ValueError> {
        match answer {
            _ if NOTHING.contains(&answer) => Ok(PinRole::Nothing),
            "other" => Ok(PinRole::Other),
            _ => digit_number(answer)
                .map(PinRole::Digit)
                .or(segment_index(answer, face).map(PinRole::Segment))
                .map_err(|_| {
                    invalid!(
                        "{} is none of: a digit's number, a segment's letter, dot, other, Enter",
                        quote(answer)
                    )
                }),
        }
    }
}

impl Part {
    pub fn parse(answer: &str, face: Face) -> Result<Part, ValueError> {
        match answer.split_whitespace().collect::<Vec<&str>>()[..] {
            _ if NOTHING.contains(&answer) => Ok(Part::Nothing),
            ["y" | "yes" | "other" | "dot"] => {
                Err(invalid!("say which LED it is, such as: 2 a, 2 dot, colon 2 or usb"))
            }
            ["colon"] => Err(invalid!("say which digit the colon follows, such as: colon 2")),
            ["colon", after] => Ok(Part::Colon { after: digit_number(after)? }),
            [digit, segment] => Ok(Part::Segment {
                digit: digit_number(digit)?,
                segment: segment_index(segment, face)?,
            }),
            _ => names::identifier("indicator", canonical_icon_name(answer)).map(Part::Indicator),
        }
    }
}

impl Findings {
    pub fn new(chip: &'static Chip, face: Face) -> Findings {
        Findings { chip, face, pins: Vec::new(), leds: Vec::new() }
    }

    /// Records what a pin lights, in place of any earlier answer. If another pin got the same
    /// answer, one of the two is wrong, and that other pin is returned.
    pub fn note_pin(&mut self, pin: Pin, role: PinRole) -> Option<Pin> {
        self.pins.retain(|(known, _)| *known != pin);
        self.leds.retain(|(led, part)| *part != Part::Nothing || !led.pins().contains(&pin));
        let is_unique = matches!(role, PinRole::Digit(_) | PinRole::Segment(_));
        let rival = self.pins_where(|other| is_unique && other == role).pop();
        self.pins.push((pin, role));
        rival
    }

    pub fn note_led(&mut self, led: Led, part: Part) -> Result<(), ValueError> {
        let is_unique = matches!(part, Part::Segment { .. } | Part::Indicator(_));
        if is_unique && let Some(other) = self.led_of(&part) {
            return Err(invalid!("that is {} already", other.name(self.chip)));
        }
        self.leds.push((led, part));
        Ok(())
    }

    pub fn forget_leds(&mut self, is_doubtful: impl Fn(&Part) -> bool) {
        self.leds.retain(|(_, part)| !is_doubtful(part));
    }

    /// The pins whose answer passes `test`, in the chip's order.
    pub fn pins_where(&self, test: impl Fn(PinRole) -> bool) -> Vec<Pin> {
        let passes = |pin: &Pin| self.pins.iter().any(|(known, role)| known == pin && test(*role));
        Pin::all(self.chip).filter(passes).collect()
    }

    /// Finds a segment or a digit that has no pin, and the dark pins among which it must be.
    /// Returns `None` if a pin that lit something else could account for it.
    pub fn missed_pin(&self) -> Option<(Round, Vec<Pin>)> {
        let lacks = |role: PinRole| self.pins.iter().all(|(_, known)| *known != role);
        let digits = self.pins_where(|role| matches!(role, PinRole::Digit(_)));
        let segments = self.pins_where(|role| matches!(role, PinRole::Segment(_)));
        let (what, siblings) =
            match (0..self.face.segment_count()).find(|&index| lacks(PinRole::Segment(index))) {
                Some(index) => (Round::MissedSegment(self.face.segment_names()[index]), segments),
                None => (
                    Round::MissedDigit(
                        (1..=digits.len()).find(|&number| lacks(PinRole::Digit(number)))?,
                    ),
                    digits,
                ),
            };
        let sibling = *siblings.first()?;
        let of_that_kind = |role: PinRole| {
            let mut pins = self.pins_where(|known| known == role);
            pins.retain(|&pin| Led::between(pin, sibling).is_none());
            pins
        };
        let dark = of_that_kind(PinRole::Nothing);
        if dark.is_empty() || !of_that_kind(PinRole::Other).is_empty() {
            None
        } else {
            Some((what, dark))
        }
    }

    /// The LEDs between two pins that both light something, and of which nothing is known yet.
    pub fn unexplained_leds(&self) -> Vec<Led> {
        let (live, known) = (self.pins_where(|role| role != PinRole::Nothing), self.parts());
        let grids = live.iter().filter(|pin| matches!(pin, Pin::Grid(_)));
        let leds =
            grids.flat_map(|&grid| live.iter().filter_map(move |&other| Led::between(grid, other)));
        let possible =
            leds.filter(|&led| self.chip.scan_modes().any(|mode| led.is_scanned_in(mode)));
        possible.filter(|led| known.iter().all(|(other, _)| other != led)).collect()
    }

    /// What each LED is known to be. The crossing of a digit's pin and a segment's pin needs no
    /// question of its own.
    fn parts(&self) -> Vec<(Led, Part)> {
        let mut parts: Vec<(Led, Part)> = Vec::new();
        for &(common, common_role) in &self.pins {
            for &(other, other_role) in &self.pins {
                if let (PinRole::Digit(digit), PinRole::Segment(segment)) =
                    (common_role, other_role)
                {
                    parts.extend(
                        Led::between(common, other)
                            .map(|led| (led, Part::Segment { digit, segment })),
                    );
                }
            }
        }
        let single =
            self.leds.iter().filter(|(led, _)| parts.iter().all(|(known, _)| known != led));
        [single.cloned().collect(), parts].concat()
    }

    pub fn board(&self) -> Result<Board, ValueError> {
        let mut board = Board { face: self.face, ..Board::empty("mapped", self.chip) };
        board.description = "Made by frontpanelctl map".into();
        let mut digit_count: usize = 0;
        for (led, part) in self.parts() {
            match part {
                Part::Nothing => {}
                Part::Segment { digit, .. } => digit_count = digit_count.max(digit),
                Part::Colon { after } => board.colons.push(Colon { after, led }),
                Part::Indicator(name) => board.indicators.push((name, led)),
            }
        }
        board.digits =
            (1..=digit_count).map(|digit| self.digit(digit)).collect::<Result<_, _>>()?;
        if let Some(colon) = board.colons.iter().find(|colon| colon.after > digit_count) {
            return Err(invalid!("a colon follows digit {}, which was not seen", colon.after));
        }
        if board.leds().next().is_none() {
            return Err(invalid!("nothing was seen; check the wiring and the chip's name"));
        }
        board.covering_scan_mode().map(|_| board)
    }

    fn digit(&self, digit: usize) -> Result<Digit, ValueError> {
        let led = |segment: usize| self.led_of(&Part::Segment { digit, segment });
        let segments = self.face.segment_names().iter().enumerate();
        let segments = segments.map(|(index, name)| {
            led(index).ok_or(invalid!("segment {name} of digit {digit} was not seen"))
        });
        Ok(Digit {
            segments: segments.collect::<Result<_, _>>()?,
            dot: led(self.face.segment_count()),
        })
    }

    fn led_of(&self, part: &Part) -> Option<Led> {
        self.parts().into_iter().find(|(_, known)| known == part).map(|(led, _)| led)
    }
}

fn digit_number(word: &str) -> Result<usize, ValueError> {
    let number = word.parse().ok().filter(|number| (1..=MAX_DIGITS).contains(number));
    number
        .ok_or_else(|| invalid!("{} is no digit's number; allowed: 1 to {MAX_DIGITS}", quote(word)))
}

fn segment_index(word: &str, face: Face) -> Result<usize, ValueError> {
    names::choose("segment", word, face.segment_names().iter().chain(&["dot"]).zip(0..))
}
