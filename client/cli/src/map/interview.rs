//! The questions of `map`. Pure: it replays the answers so far, so undoing is dropping the last.

use frontpanel_model::board::Board;
use frontpanel_model::chip::{Chip, Grids, ScanMode};
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_model::invalid;
use frontpanel_model::names::{self, fold};
use frontpanel_model::pins::{Led, Pin};
use frontpanel_model::text::{Align, Layout};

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
  Enter   nothing is lit";
const LED_HELP: &str = "Now single LEDs. Answer with:
  2 a      a segment of a digit; or 2 dot
  colon 2  the colon after that digit
  usb      any name, for an icon or lamp
  Enter    nothing is lit";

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

pub fn replay(chip: &'static Chip, answers: &[String]) -> Result<Board, Halt> {
    let mut answers = Answers(answers.iter());
    let prompt = "Do the digits have 7 or 14 segments? [7]".into();
    let face = answers.ask(Question { prompt, ..Question::default() }, |answer| match answer {
        "" | "7" => Ok(Face::Seven),
        "14" => Ok(Face::Fourteen),
        _ => Err(invalid!("answer 7 or 14")),
    })?;
    let mut findings = Findings::new(chip, face);

    let mut help =
        Some(format!("{}\n{PIN_HELP}", if face == Face::Seven { SEVEN } else { FOURTEEN }));
    for pin in Pin::all(chip) {
        let prompt = format!("{}: what is lit?", pin.name(chip));
        let question = Question {
            help: help.take(),
            prompt,
            lights: lights(chip, pin, None),
            kind: Kind::Sight,
        };
        answers.ask(question, |answer| findings.note_pin(pin, PinRole::parse(answer, face)?))?;
    }
    let mut help = Some(LED_HELP.to_owned());
    for led in findings.unexplained_leds() {
        let prompt = format!("{}: which LED is lit?", led.name(chip));
        let lights = lights(chip, Pin::Grid(led.grid), Some(led));
        let question = Question { help: help.take(), prompt, lights, kind: Kind::Sight };
        answers.ask(question, |answer| findings.note_led(led, Part::parse(answer, face)?))?;
    }

    let mut board = confirm(&mut answers, &findings)?;
    while board.keys.len() < chip.keys.pins().count() && add_key(&mut answers, &mut board)? {}
    Ok(board)
}

fn confirm(answers: &mut Answers<'_>, findings: &Findings) -> Result<Board, Halt> {
    let advice = "undo takes back an answer, and undo 5 returns to question 5";
    let board = findings.board();
    let question = match &board {
        Ok(board) => {
            let text: String = "2345678901".chars().cycle().take(board.digits.len()).collect();
            let picture = Layout::new(&text, board, Align::Left, false).picture(board, 0, false);
            let lights = Some((board.default_scan_mode(), board.encode(&picture)));
            Question {
                prompt: format!("Does the panel show {text}? [yes]"),
                lights,
                ..Question::default()
            }
        }
        Err(problem) => Question {
            prompt: format!("The answers do not add up: {problem}. Undo which?"),
            ..Question::default()
        },
    };
    answers.ask(question, |answer| {
        board.ok().filter(|_| ["", "y", "yes"].contains(&answer)).ok_or(invalid!("{advice}"))
    })
}

/// Returns false when there are no more.
fn add_key(answers: &mut Answers<'_>, board: &mut Board) -> Result<bool, Halt> {
    let prompt = "Name a key, such as play (Enter: no more keys):".into();
    let name =
        answers.ask(Question { prompt, kind: Kind::KeyName, ..Question::default() }, |answer| {
            match answer {
                "" => Ok(None),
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
    leds.iter().for_each(|led| led.light(&mut grids));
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
