//! What a message on one of the bridge's topics asks of the panel.

use std::time::Duration;

use frontpanel::Error;
use frontpanel_support::adjustment::Adjustment;
use frontpanel_support::limits::check_text;
use frontpanel_support::names::{self, shorten_to};
use frontpanel_support::{ValueError, invalid};
use serde::Deserialize;
use serde_json::Value;

use super::topics;

const POPUP_PRIORITY: i32 = 30;
const MAX_TIMEOUT: Duration = Duration::from_secs(7 * 86_400);

#[derive(Debug, PartialEq)]
pub enum Command {
    Text(String),
    Notice(Notice),
    /// Home Assistant's light, which is on while the panel is lit.
    Power(bool),
    Adjust(Adjustment),
}

#[derive(Debug, PartialEq)]
pub struct Notice {
    pub text: String,
    /// Without a timeout, the notice shows once.
    pub timeout: Option<Duration>,
    pub priority: i32,
    pub blink: bool,
    pub dismiss: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct NoticeObject {
    text: Value,
    timeout: Option<f64>,
    priority: Option<i32>,
    blink: bool,
    dismiss: bool,
}

/// What a command changes.
#[derive(PartialEq)]
enum Subject<'a> {
    Text,
    Notice,
    Power,
    Brightness,
    Mode,
    Indicator(&'a str),
}

impl Command {
    /// Parses a message, or returns `None` if it asks for nothing. `topic` is the part after the
    /// bridge's own topic.
    pub fn parse(topic: &str, payload: &[u8]) -> Result<Option<Command>, ValueError> {
        let text = str::from_utf8(payload).map_err(|_| invalid!("it is not UTF-8 text"))?;
        let adjust = |adjustment: Result<Adjustment, Error>| {
            adjustment.map(Command::Adjust).map_err(|error| invalid!("{error}"))
        };
        Ok(Some(match topic.split('/').collect::<Vec<&str>>()[..] {
            ["text", "set"] => check_text(text).map(|()| Command::Text(text.into()))?,
            // An empty payload is how a retained message is deleted.
            _ if text.is_empty() => return Ok(None),
            ["notify"] => Command::Notice(Notice::parse(text)?),
            ["power", "set"] => {
                Command::Power(names::choose("state", text, [("on", true), ("off", false)])?)
            }
            ["brightness", "set"] => adjust(Adjustment::of_brightness(text))?,
            ["mode", "set"] => adjust(Adjustment::of_mode(text))?,
            ["indicator", level, "set"] => adjust(Adjustment::of_indicator(
                &names::identifier("indicator", &topics::name_in(level))?,
                text,
            ))?,
            _ => return Ok(None),
        }))
    }

    /// Whether the command is idempotent, so that it is still right when it is applied late or twice.
    pub fn is_idempotent(&self) -> bool {
        !matches!(self, Command::Notice(_)) && !self.is_relative()
    }

    /// Whether this command makes an earlier, still queued one pointless.
    pub fn replaces(&self, earlier: &Command) -> bool {
        !self.is_relative() && self.subject() == earlier.subject()
    }

    /// Whether the queue holds at most one command of this kind, so that it cannot make the queue grow.
    pub fn is_unique_in_queue(&self) -> bool {
        !self.is_relative() && !matches!(self.subject(), Subject::Indicator(_))
    }

    fn is_relative(&self) -> bool {
        matches!(self, Command::Adjust(adjustment) if adjustment.is_relative())
    }

    fn subject(&self) -> Subject<'_> {
        match self {
            Command::Text(_) => Subject::Text,
            Command::Notice(_) => Subject::Notice,
            Command::Power(_) => Subject::Power,
            Command::Adjust(Adjustment::Brightness(_) | Adjustment::BrightnessStep(_)) => {
                Subject::Brightness
            }
            Command::Adjust(Adjustment::Mode(_) | Adjustment::ToggleMode) => Subject::Mode,
            Command::Adjust(Adjustment::Indicator(name, _) | Adjustment::ToggleIndicator(name)) => {
                Subject::Indicator(name)
            }
        }
    }
}

impl Notice {
    fn parse(payload: &str) -> Result<Notice, ValueError> {
        let inside_braces = payload.trim_start().strip_prefix('{').unwrap_or_default();
        let object = if inside_braces.trim_start().starts_with(['"', '\'', '}']) {
            serde_json::from_str(payload).map_err(|error| {
                invalid!("its JSON is wrong: {}", shorten_to(&error.to_string(), 200))
            })?
        } else {
            NoticeObject { text: payload.into(), ..NoticeObject::default() }
        };
        let text = match object.text {
            Value::String(text) if !text.is_empty() => text,
            // Home Assistant's templates turn a reading into a number.
            Value::Number(number) => number.to_string(),
            _ => return Err(invalid!("its JSON needs a \"text\"")),
        };
        check_text(&text)?;
        let timeout = Duration::try_from_secs_f64(object.timeout.unwrap_or_default()).ok();
        let timeout = timeout.filter(|timeout| *timeout <= MAX_TIMEOUT).ok_or_else(|| {
            invalid!("its timeout is wrong; allowed: 0 to {} seconds", MAX_TIMEOUT.as_secs())
        })?;
        Ok(Notice {
            text,
            timeout: Some(timeout).filter(|timeout| !timeout.is_zero()),
            priority: object.priority.unwrap_or(POPUP_PRIORITY),
            blink: object.blink,
            dismiss: object.dismiss,
        })
    }
}
