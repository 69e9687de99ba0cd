//! The terminal's words for the questions of `map`.

use frontpanel_model::font::Face;
use frontpanel_model::names::list;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;

use crate::dialogue::question::{MapQuestion, MapTopic, Reply, Round, Stop};
use crate::prompt;
use crate::sketch::Sketch;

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

pub async fn ask(question: &MapQuestion) -> Result<Reply, Stop> {
    if let Some(round) = &question.round {
        tell(&format!("{}\n\n", help(round, question.face)));
    }
    let text = format!("{}. {}", question.number, words(&question.topic));
    let answer = match question.topic {
        MapTopic::KeyPress(_) => prompt::tell_until_enter(&text).await.map(|()| "undo".into()),
        MapTopic::KeyName => match prompt::line(&text).await {
            // A script need not say that there are no more keys.
            Err(Failure::Cancelled) if !prompt::is_terminal() => Ok(String::new()),
            answer => answer,
        },
        _ => prompt::line(&text).await,
    };
    Ok(Reply::Text(answer?))
}

fn help(round: &Round, face: Face) -> String {
    let missed =
        |what: String| format!("No pin has lit {what}, so here are those again that seemed dark.");
    match round {
        Round::Pins => {
            format!("{}\n{PIN_HELP}", if face == Face::Seven { SEVEN } else { FOURTEEN })
        }
        Round::Leds => LED_HELP.into(),
        Round::SameAnswer(pin) => format!("{pin} got that answer too, so here it is again."),
        Round::MissedSegment(name) => missed(format!("segment {name}")),
        Round::MissedDigit(number) => missed(format!("digit {number}")),
        Round::Contradiction(problem) => {
            format!("The answers do not add up: {problem}. Here are the doubtful pins again.")
        }
    }
}

fn words(topic: &MapTopic) -> String {
    match topic {
        MapTopic::Face => "Do the digits have 7 or 14 segments? [7]".into(),
        MapTopic::Pin(name) => format!("{name}: what is lit?"),
        MapTopic::Led(name) => format!("{name}: which LED is lit?"),
        MapTopic::Check { text, sketch, icons } => {
            format!("Does the panel show {text}, {}? [yes]", all_else(sketch, icons))
        }
        MapTopic::Fault => {
            "What is wrong: the shapes of the digits, their order, or other lights? [shapes/order/other]".into()
        }
        MapTopic::KeyName => "Name a key, such as play (Enter: no more keys):".into(),
        MapTopic::KeyPress(name) => format!("Press {name} on the panel."),
    }
}

fn all_else(sketch: &Sketch, icons: &[String]) -> String {
    let has_dots = sketch.digits.iter().any(|mask| mask & sketch.face.dot() != 0);
    let mut also: Vec<String> = Vec::from_iter(has_dots.then(|| "the dots".into()));
    also.extend(sketch.lit_colons().map(|after| format!("a colon after digit {after}")));
    also.extend_from_slice(icons);
    if also.is_empty() {
        "with nothing else lit".into()
    } else {
        format!("with all else lit too ({})", list(also))
    }
}
