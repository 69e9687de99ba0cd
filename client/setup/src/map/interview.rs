//! The questions of `map`, with no I/O. The answers so far are replayed to find the next question,
//! so an answer is undone by dropping it.

use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_model::invalid;
use frontpanel_model::names::{self, fold};
use frontpanel_model::pins::Pin;
use frontpanel_model::text::{Layout, Style};

use super::findings::{Findings, Part, PinRole};
use crate::dialogue::{MapQuestion, MapTopic, Round};
use crate::sketch::{Lights, Sketch};

type RoleTest = fn(PinRole) -> bool;

/// For each thing that can look wrong, the answers about pins that may be the cause.
const DOUBTS: [(&str, RoleTest); 3] = [
    ("shapes", |role| matches!(role, PinRole::Segment(_))),
    ("order", |role| matches!(role, PinRole::Digit(_))),
    ("other", |role| role == PinRole::Nothing),
];

/// What is known before the interview, and need not be asked.
#[derive(Default)]
pub struct Known {
    face: Option<Face>,
    digits: Option<usize>,
    pins: Vec<(Pin, PinRole)>,
}

#[derive(Debug)]
pub enum Halt {
    Ask(Box<MapQuestion>, Option<Box<Lights>>),
    /// The last answer is invalid.
    Reject(ValueError),
}

struct Interview<'a> {
    chip: &'static Chip,
    face: Face,
    digits: usize,
    answers: &'a [String],
    /// How many of the answers have been used.
    answered: usize,
    findings: Findings,
    /// The introduction for the next question.
    round: Option<Round>,
}

impl Known {
    /// What the diagnosis has learnt: `board` lit the panel wrongly, and `seen` is what whole pins have lit.
    pub(crate) fn of(board: &Board, seen: &[(Pin, Sketch)]) -> Known {
        let shape = (board.name != GENERIC).then_some((board.face, board.digits.len()));
        let shape = seen.last().map(|(_, sketch)| (sketch.face, sketch.digits.len())).or(shape);
        let pins = seen.iter().filter_map(|(pin, sketch)| Some((*pin, PinRole::of(sketch)?)));
        let (face, digits) = shape.unzip();
        Known { face, digits, pins: pins.collect() }
    }
}

pub fn replay(chip: &'static Chip, known: &Known, answers: &[String]) -> Result<Board, Halt> {
    let mut interview = Interview {
        chip,
        face: Face::Seven,
        digits: known.digits.unwrap_or(chip.grids.1.into()),
        answers,
        answered: 0,
        findings: Findings::new(chip, Face::Seven),
        round: None,
    };
    let face = known.face.map_or_else(|| interview.ask_for_face(), Ok)?;
    (interview.face, interview.findings) = (face, Findings::new(chip, face));
    interview.round = Some(Round::Pins);
    let mut doubtful: Vec<Pin> = Pin::all(chip).collect();
    for &(pin, role) in &known.pins {
        interview.findings.note_pin(pin, role);
        doubtful.retain(|other| *other != pin);
    }
    let mut board = loop {
        for pin in doubtful {
            interview.ask_about_pin(pin)?;
        }
        interview.look_for_missed_pins()?;
        interview.ask_about_leds()?;
        match interview.check()? {
            Verdict::Right(board) => break board,
            Verdict::Doubtful(pins) => doubtful = pins,
        }
    };
    while board.keys.len() < chip.keys.pins().count() && interview.add_key(&mut board)? {}
    Ok(board)
}

enum Verdict {
    Right(Board),
    /// These pins are to be asked about again.
    Doubtful(Vec<Pin>),
}

impl Interview<'_> {
    fn ask<T>(
        &mut self,
        topic: MapTopic,
        lights: Option<Lights>,
        take: impl FnOnce(&str, &mut Findings) -> Result<T, ValueError>,
    ) -> Result<T, Halt> {
        let (answer, round) = (self.answers.get(self.answered), self.round.take());
        self.answered += 1;
        let Some(answer) = answer else {
            let (number, face, digits) = (self.answered, self.face, self.digits);
            let question = MapQuestion { number, topic, round, face, digits };
            return Err(Halt::Ask(question.into(), lights.map(Box::new)));
        };
        take(&fold(answer), &mut self.findings).map_err(Halt::Reject)
    }

    fn ask_for_face(&mut self) -> Result<Face, Halt> {
        self.ask(MapTopic::Face, None, |answer, _| match answer {
            "" | "7" => Ok(Face::Seven),
            "14" => Ok(Face::Fourteen),
            _ => Err(invalid!("answer 7 or 14")),
        })
    }

    fn ask_about_pin(&mut self, pin: Pin) -> Result<(), Halt> {
        let Some(rival) = self.note_role_of(pin)? else { return Ok(()) };
        self.round = Some(Round::SameAnswer(rival.name(self.chip)));
        if let Some(still_rival) = self.note_role_of(rival)? {
            // Both answers stand, so their LEDs are asked about one by one.
            self.findings.note_pin(rival, PinRole::Other);
            self.findings.note_pin(still_rival, PinRole::Other);
        }
        Ok(())
    }

    /// Asks what a pin lights, and returns any other pin that got the same answer.
    fn note_role_of(&mut self, pin: Pin) -> Result<Option<Pin>, Halt> {
        let (topic, face) = (MapTopic::Pin(pin.name(self.chip)), self.face);
        self.ask(topic, Some(Lights::of_pin(self.chip, pin)), |answer, findings| {
            Ok(findings.note_pin(pin, PinRole::parse(answer, face)?))
        })
    }

    fn look_for_missed_pins(&mut self) -> Result<(), Halt> {
        let Some((missed, dark_pins)) = self.findings.missed_pin() else { return Ok(()) };
        self.round = Some(missed);
        for pin in dark_pins {
            if self.findings.missed_pin().is_some() {
                self.ask_about_pin(pin)?;
            }
        }
        Ok(())
    }

    fn ask_about_leds(&mut self) -> Result<(), Halt> {
        self.round = Some(Round::Leds);
        for led in self.findings.unexplained_leds() {
            let (topic, face) = (MapTopic::Led(led.name(self.chip)), self.face);
            self.ask(topic, Some(Lights::of(self.chip, &[led])), |answer, findings| {
                findings.note_led(led, Part::parse(answer, face)?)
            })?;
        }
        self.round = None;
        Ok(())
    }

    fn check(&mut self) -> Result<Verdict, Halt> {
        let board = match self.findings.board() {
            Ok(board) => board,
            Err(problem) => {
                self.round = Some(Round::Contradiction(problem));
                self.findings
                    .forget_leds(|part| matches!(part, Part::Nothing | Part::Colon { .. }));
                let unclear = self
                    .findings
                    .pins_where(|role| matches!(role, PinRole::Nothing | PinRole::Other));
                // Each round must ask something, or it would repeat for ever.
                return Ok(self.doubt(if unclear.is_empty() {
                    Pin::all(self.chip).collect()
                } else {
                    unclear
                }));
            }
        };
        let (topic, lights) = test_pattern(&board);
        let yes_or_no = [("", true), ("y", true), ("yes", true), ("n", false), ("no", false)];
        let choose = |answer: &str, _: &mut Findings| {
            names::choose("answer", answer, yes_or_no).map_err(|_| invalid!("answer yes or no"))
        };
        if self.ask(topic, Some(lights), choose)? {
            return Ok(Verdict::Right(board));
        }
        let is_doubtful: RoleTest =
            self.ask(MapTopic::Fault, Some(lights), |answer, findings| {
                let is_doubtful = names::choose("answer", answer, DOUBTS)?;
                findings.forget_leds(|part| {
                    matches!(part, Part::Segment { .. }) != (answer == "other")
                });
                Ok(is_doubtful)
            })?;
        Ok(self.doubt(self.findings.pins_where(is_doubtful)))
    }

    fn doubt(&mut self, pins: Vec<Pin>) -> Verdict {
        let is_clash = |role: PinRole| matches!(role, PinRole::Digit(_) | PinRole::Segment(_));
        for pin in self.findings.pins_where(is_clash).into_iter().filter(|pin| pins.contains(pin)) {
            // The doubted answers are withdrawn, so that a corrected one cannot clash with one that
            // is yet to be corrected.
            self.findings.note_pin(pin, PinRole::Other);
        }
        Verdict::Doubtful(pins)
    }

    /// Asks for one more key, and returns false if there is none. A press is answered with the
    /// key's name on the generic board.
    fn add_key(&mut self, board: &mut Board) -> Result<bool, Halt> {
        let name = self.ask(MapTopic::KeyName, None, |answer, _| match answer {
            "" | "none" | "no" | "done" => Ok(None),
            _ if board.key(answer).is_ok() => {
                Err(invalid!("there is a key named {answer} already"))
            }
            _ => names::identifier("key", answer).map(Some),
        })?;
        let Some(name) = name else { return Ok(false) };
        let pin = self.ask(MapTopic::KeyPress(name.clone()), None, |answer, _| {
            let pin = Board::generic(board.chip).key(answer)?;
            match board.keys.iter().find(|(_, known)| *known == pin) {
                Some((other, _)) => Err(invalid!("that key is {other}")),
                None => Ok(pin),
            }
        })?;
        board.keys.push((name, pin));
        Ok(true)
    }
}

/// The final check, which lights every dot, colon and icon. The digits 7, 2, 4 and 5 together tell
/// each segment from every other.
fn test_pattern(board: &Board) -> (MapTopic, Lights) {
    let text: String = "7245368901".chars().cycle().take(board.digits.len()).collect();
    let mut picture = Layout::new(&text, board, Style::default()).picture(board, 0, false);
    for mask in &mut picture.digits {
        *mask |= board.face.dot();
    }
    (picture.colons, picture.indicators) = (u32::MAX, u128::MAX);
    let lights = Lights { mode: board.default_scan_mode(), grids: board.encode(&picture) };
    let icons = board.indicators.iter().map(|(name, _)| name.clone()).collect();
    (MapTopic::Check { text, sketch: Sketch::of(board, &lights.grids), icons }, lights)
}
