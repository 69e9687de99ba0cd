//! What the user has seen, and the board that follows from it.

use frontpanel_model::board::{Board, Colon, Digit};
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_model::invalid;
use frontpanel_model::names::{self, quote};
use frontpanel_model::pins::{Led, Pin};

/// The 128 LEDs of the largest chip make no more.
const MOST_DIGITS: usize = 18;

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
    leds: Vec<(Led, Part)>,
}

impl PinRole {
    pub fn parse(answer: &str, face: Face) -> Result<PinRole, ValueError> {
        match answer {
            "" => Ok(PinRole::Nothing),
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
            [] => Ok(Part::Nothing),
            ["colon"] => Err(invalid!("say which digit the colon follows, such as: colon 2")),
            ["colon", after] => Ok(Part::Colon { after: digit_number(after)? }),
            [digit, segment] => Ok(Part::Segment {
                digit: digit_number(digit)?,
                segment: segment_index(segment, face)?,
            }),
            _ => names::identifier("indicator", answer).map(Part::Indicator),
        }
    }
}

impl Findings {
    pub fn new(chip: &'static Chip, face: Face) -> Findings {
        Findings { chip, face, pins: Vec::new(), leds: Vec::new() }
    }

    /// A digit's pin and a segment's pin meet in one LED, which then needs no question.
    pub fn note_pin(&mut self, pin: Pin, role: PinRole) -> Result<(), ValueError> {
        for &(other, other_role) in &self.pins {
            match (role, other_role, Led::between(pin, other)) {
                (PinRole::Digit(_) | PinRole::Segment(_), _, _) if role == other_role => {
                    return Err(invalid!(
                        "that was the answer for {}; if both are right, answer other",
                        other.name(self.chip)
                    ));
                }
                (PinRole::Digit(digit), PinRole::Segment(segment), Some(led))
                | (PinRole::Segment(segment), PinRole::Digit(digit), Some(led)) => {
                    self.leds.push((led, Part::Segment { digit, segment }));
                }
                _ => {}
            }
        }
        self.pins.push((pin, role));
        Ok(())
    }

    pub fn note_led(&mut self, led: Led, part: Part) -> Result<(), ValueError> {
        let unique = matches!(part, Part::Segment { .. } | Part::Indicator(_));
        if let Some(other) = self.led_of(&part).filter(|_| unique) {
            return Err(invalid!("that is {} already", other.name(self.chip)));
        }
        self.leds.push((led, part));
        Ok(())
    }

    /// The LEDs between two pins that both light something, but no known segment.
    pub fn unexplained_leds(&self) -> Vec<Led> {
        let live =
            || self.pins.iter().filter(|(_, role)| *role != PinRole::Nothing).map(|(pin, _)| *pin);
        let grids = live().filter(|pin| matches!(pin, Pin::Grid(_)));
        let leds = grids.flat_map(|grid| live().filter_map(move |other| Led::between(grid, other)));
        let possible =
            leds.filter(|&led| self.chip.scan_modes().any(|mode| led.is_scanned_in(mode)));
        possible.filter(|led| self.leds.iter().all(|(known, _)| known != led)).collect()
    }

    pub fn board(&self) -> Result<Board, ValueError> {
        let mut board = Board { face: self.face, ..Board::empty("mapped", self.chip) };
        board.description = "Made by frontpanelctl map".into();
        let mut digit_count: usize = 0;
        for (led, part) in self.leds.iter().cloned() {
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
        self.leds.iter().find(|(_, known)| known == part).map(|(led, _)| *led)
    }
}

fn digit_number(word: &str) -> Result<usize, ValueError> {
    let number = word.parse().ok().filter(|number| (1..=MOST_DIGITS).contains(number));
    number.ok_or_else(|| {
        invalid!("{} is no digit's number; allowed: 1 to {MOST_DIGITS}", quote(word))
    })
}

fn segment_index(word: &str, face: Face) -> Result<usize, ValueError> {
    names::choose("segment", word, face.segment_names().iter().chain(&["dot"]).zip(0..))
}
