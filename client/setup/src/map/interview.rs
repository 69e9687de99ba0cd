//! The questions of `map`, with no I/O. The answers so far are replayed to find the next question,
//! so an answer is undone by dropping it.

use frontpanel_model::board::Board;
use frontpanel_model::chip::{Chip, Grids, ScanMode};
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_model::invalid;
use frontpanel_model::names::{self, fold};
use frontpanel_model::pins::{Led, Pin};
use frontpanel_model::text::{Layout, Style};

use super::findings::{Findings, Part, PinRole};

const SEVEN: &str = "
   aaa
  f   b
   ggg
  e   c
   ddd  dot";
const FOURTEEN: &str = "
   aaaaaaa
  f h i j b
   g1   g2
  e k l m c
   ddddddd  dot";
const PIN_HELP: &str = "
Each pin is lit in turn. Where a digit or a segment shows, ignore icons and colons. Answer with:
  2       one whole digit, counted from the left
  a       one segment, the same in every digit; or dot, for the dot of every digit
  other   anything else
  Enter   nothing is lit (or: none)";
const LED_HELP: &str = "Now single LEDs. Answer with:
  2 a      a segment of a digit; or 2 dot
  colon 2  the colon after that digit
  usb      any name, for an icon or lamp
  Enter    nothing is lit (or: none)";

type RoleTest = fn(PinRole) -> bool;

/// For each thing that can look wrong, the answers about pins that may be the cause.
const DOUBTS: [(&str, RoleTest); 3] = [
    ("shapes", |role| matches!(role, PinRole::Segment(_))),
    ("order", |role| matches!(role, PinRole::Digit(_))),
    ("other", |role| role == PinRole::Nothing),
];

#[derive(Debug, Default)]
pub struct Question {
    /// Shown once, before the first question of a kind.
    pub help: Option<String>,
    pub prompt: String,
    pub lights: Option<(ScanMode, Grids)>,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Sight,
    KeyName,
    /// Answered on the panel, with the key's name on the generic board.
    KeyPress,
}

#[derive(Debug)]
pub enum Halt {
    Ask(Question),
    /// The last answer is no good.
    Reject(ValueError),
}

struct Answers<'a>(std::slice::Iter<'a, String>);

struct Interview<'a> {
    chip: &'static Chip,
    face: Face,
    answers: Answers<'a>,
    findings: Findings,
    /// It is shown before the next question.
    help: Option<String>,
}

pub fn replay(chip: &'static Chip, answers: &[String]) -> Result<Board, Halt> {
    let mut answers = Answers(answers.iter());
    let prompt = "Do the digits have 7 or 14 segments? [7]".into();
    let face = answers.ask(Question { prompt, ..Question::default() }, |answer| match answer {
        "" | "7" => Ok(Face::Seven),
        "14" => Ok(Face::Fourteen),
        _ => Err(invalid!("answer 7 or 14")),
    })?;
    let help = Some(format!("{}\n{PIN_HELP}", if face == Face::Seven { SEVEN } else { FOURTEEN }));
    let mut interview =
        Interview { chip, face, answers, findings: Findings::new(chip, face), help };
    let mut doubtful: Vec<Pin> = Pin::all(chip).collect();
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
    while board.keys.len() < chip.keys.pins().count()
        && add_key(&mut interview.answers, &mut board)?
    {}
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
        prompt: String,
        lights: Option<(ScanMode, Grids)>,
        take: impl FnOnce(&str, &mut Findings) -> Result<T, ValueError>,
    ) -> Result<T, Halt> {
        let question = Question { help: self.help.take(), prompt, lights, kind: Kind::Sight };
        self.answers.ask(question, |answer| take(answer, &mut self.findings))
    }

    fn ask_about_pin(&mut self, pin: Pin) -> Result<(), Halt> {
        let Some(rival) = self.note_role_of(pin)? else { return Ok(()) };
        self.help =
            Some(format!("{} got that answer too, so here it is again.", rival.name(self.chip)));
        if let Some(still_rival) = self.note_role_of(rival)? {
            // Both answers stand, so their LEDs are asked about one by one.
            self.findings.note_pin(rival, PinRole::Other);
            self.findings.note_pin(still_rival, PinRole::Other);
        }
        Ok(())
    }

    /// Returns another pin that got the same answer.
    fn note_role_of(&mut self, pin: Pin) -> Result<Option<Pin>, Halt> {
        let (prompt, face) = (format!("{}: what is lit?", pin.name(self.chip)), self.face);
        self.ask(prompt, lights(self.chip, pin, None), |answer, findings| {
            Ok(findings.note_pin(pin, PinRole::parse(answer, face)?))
        })
    }

    fn look_for_missed_pins(&mut self) -> Result<(), Halt> {
        let Some((what, dark_pins)) = self.findings.missed_pin() else { return Ok(()) };
        self.help =
            Some(format!("No pin has lit {what}, so here are those again that seemed dark."));
        for pin in dark_pins {
            if self.findings.missed_pin().is_some() {
                self.ask_about_pin(pin)?;
            }
        }
        Ok(())
    }

    fn ask_about_leds(&mut self) -> Result<(), Halt> {
        self.help = Some(LED_HELP.to_owned());
        for led in self.findings.unexplained_leds() {
            let (prompt, face) = (format!("{}: which LED is lit?", led.name(self.chip)), self.face);
            self.ask(
                prompt,
                lights(self.chip, Pin::Grid(led.grid), Some(led)),
                |answer, findings| findings.note_led(led, Part::parse(answer, face)?),
            )?;
        }
        self.help = None;
        Ok(())
    }

    fn check(&mut self) -> Result<Verdict, Halt> {
        let board = match self.findings.board() {
            Ok(board) => board,
            Err(problem) => {
                self.help = Some(format!(
                    "The answers do not add up: {problem}. Here are the doubtful pins again."
                ));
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
        let (prompt, grids) = test_pattern(&board);
        let lights = Some((board.default_scan_mode(), grids));
        let yes_or_no = [("", true), ("y", true), ("yes", true), ("n", false), ("no", false)];
        let choose = |answer: &str, _: &mut Findings| {
            names::choose("answer", answer, yes_or_no).map_err(|_| invalid!("answer yes or no"))
        };
        if self.ask(prompt, lights, choose)? {
            return Ok(Verdict::Right(board));
        }
        let prompt = "What is wrong: the shapes of the digits, their order, or other lights? [shapes/order/other]";
        let is_doubtful: RoleTest = self.ask(prompt.into(), lights, |answer, findings| {
            let is_doubtful = names::choose("answer", answer, DOUBTS)?;
            findings
                .forget_leds(|part| matches!(part, Part::Segment { .. }) != (answer == "other"));
            Ok(is_doubtful)
        })?;
        Ok(self.doubt(self.findings.pins_where(is_doubtful)))
    }

    fn doubt(&mut self, pins: Vec<Pin>) -> Verdict {
        let is_clash = |role: PinRole| matches!(role, PinRole::Digit(_) | PinRole::Segment(_));
        for pin in self.findings.pins_where(is_clash).into_iter().filter(|pin| pins.contains(pin)) {
            // This keeps a corrected answer from clashing with one that is yet to be corrected.
            self.findings.note_pin(pin, PinRole::Other);
        }
        Verdict::Doubtful(pins)
    }
}

/// Lights everything. Between them, 7, 2, 4 and 5 tell each segment from every other.
fn test_pattern(board: &Board) -> (String, Grids) {
    let text: String = "7245368901".chars().cycle().take(board.digits.len()).collect();
    let mut picture = Layout::new(&text, board, Style::default()).picture(board, 0, false);
    for mask in &mut picture.digits {
        *mask |= board.face.dot();
    }
    (picture.colons, picture.indicators) = (u32::MAX, u128::MAX);
    let mut also: Vec<String> = Vec::new();
    if board.digits.iter().any(|digit| digit.dot.is_some()) {
        also.push("the dots".into());
    }
    let colons = board.colon_states(&picture).into_iter();
    also.extend(colons.map(|(after, _)| format!("a colon after digit {after}")));
    also.extend(board.indicators.iter().map(|(name, _)| name.clone()));
    let also = if also.is_empty() {
        "with nothing else lit".into()
    } else {
        format!("with all else lit too ({})", names::list(also))
    };
    (format!("Does the panel show {text}, {also}? [yes]"), board.encode(&picture))
}

/// Returns false when there are no more.
fn add_key(answers: &mut Answers<'_>, board: &mut Board) -> Result<bool, Halt> {
    let prompt = "Name a key, such as play (Enter: no more keys):".into();
    let name =
        answers.ask(Question { prompt, kind: Kind::KeyName, ..Question::default() }, |answer| {
            match answer {
                "" | "none" | "no" | "done" => Ok(None),
                _ if board.key(answer).is_ok() => {
                    Err(invalid!("there is a key named {answer} already"))
                }
                _ => names::identifier("key", answer).map(Some),
            }
        })?;
    let Some(name) = name else { return Ok(false) };
    let prompt = format!("Press {name} on the panel.");
    let pin = answers.ask(
        Question { prompt, kind: Kind::KeyPress, ..Question::default() },
        |answer| {
            let pin = Board::generic(board.chip).key(answer)?;
            match board.keys.iter().find(|(_, known)| *known == pin) {
                Some((other, _)) => Err(invalid!("that key is {other}")),
                None => Ok(pin),
            }
        },
    )?;
    board.keys.push((name, pin));
    Ok(true)
}

/// Lights a pin's LEDs, or only one of them, in the scan mode that reaches the most.
fn lights(chip: &Chip, pin: Pin, only: Option<Led>) -> Option<(ScanMode, Grids)> {
    let all = Pin::all(chip).filter_map(|other| Led::between(pin, other));
    let leds: Vec<Led> = all.filter(|&led| only.is_none_or(|only| only == led)).collect();
    let mode = chip
        .scan_modes()
        .max_by_key(|&mode| leds.iter().filter(|&&led| led.is_scanned_in(mode)).count())?;
    let mut grids = Grids::default();
    for led in leds {
        led.light(&mut grids);
    }
    Some((mode, mode.mask(&grids)))
}

impl Answers<'_> {
    fn ask<T>(
        &mut self,
        question: Question,
        take: impl FnOnce(&str) -> Result<T, ValueError>,
    ) -> Result<T, Halt> {
        take(&fold(self.0.next().ok_or(Halt::Ask(question))?)).map_err(Halt::Reject)
    }
}
