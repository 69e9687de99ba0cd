//! What a key does, whichever file says so.

use std::fmt;

use frontpanel::Action;
use frontpanel_files::config::{key_code, key_name};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{escape, list};
use frontpanel_services::actions::Trigger;

pub const PRESS: Trigger = Trigger::Key(Action::Press);
pub const CLICK: Trigger = Trigger::Key(Action::Click);
pub const HOLD: Trigger = Trigger::Key(Action::Hold);
pub const REPEAT: Trigger = Trigger::Key(Action::Repeat);

/// logind obeys these from any input device.
const POWER_KEYS: [(&str, &str); 5] = [
    ("KEY_POWER", "powers the machine off"),
    ("KEY_POWER2", "powers the machine off"),
    ("KEY_RESTART", "reboots the machine"),
    ("KEY_SLEEP", "suspends the machine"),
    ("KEY_SUSPEND", "hibernates the machine"),
];

/// One key of one panel.
#[derive(Clone)]
pub struct Key {
    /// It is `None` where no panel needs naming, as the machine has at most one.
    pub panel: Option<String>,
    pub name: String,
    /// Another panel has a key of this name, so an action that names no panel is not this key's alone.
    pub is_on_other_panels: bool,
}

#[derive(Clone, PartialEq)]
pub enum Binding {
    /// A keymap entry. Without an event, the code is down for as long as the key is.
    Send { code: String, on: Option<Trigger> },
    /// An action.
    Run { command: String, on: Vec<Trigger> },
}

impl Key {
    /// A key as a file names it.
    pub fn written(panel: Option<String>, name: String) -> Key {
        Key { panel, name, is_on_other_panels: false }
    }

    /// Whether a binding that a file has for `written` is this key's alone.
    pub fn owns(&self, written: &Key) -> bool {
        let is_same_panel = match (&self.panel, &written.panel) {
            (Some(own), Some(other)) => own.eq_ignore_ascii_case(other),
            (Some(_), None) => !self.is_on_other_panels,
            (None, _) => true,
        };
        is_same_panel && self.name == written.name
    }
}

impl Binding {
    pub fn send(code: &str, on: Option<Trigger>) -> Result<Binding, ValueError> {
        if let Some(event) = on.filter(|event| ![CLICK, HOLD].contains(event)) {
            return Err(invalid!("a key cannot be sent on {}; allowed: click, hold", event.name()));
        }
        Ok(Binding::Send { code: key_name(key_code(code)?), on })
    }

    /// The events that no other binding of the key should share.
    pub fn events(&self) -> Vec<Trigger> {
        match self {
            Binding::Send { on: None, .. } => vec![PRESS, CLICK],
            Binding::Send { on: Some(event), .. } => vec![*event],
            Binding::Run { on, .. } => on.clone(),
        }
    }

    /// With `None`, any event counts.
    pub fn is_on_any(&self, events: Option<&[Trigger]>) -> bool {
        events.is_none_or(|events| self.events().iter().any(|event| events.contains(event)))
    }

    /// What the owner should know first.
    pub fn warning(&self) -> Option<String> {
        let Binding::Send { code, on } = self else { return None };
        let (_, effect) = POWER_KEYS.iter().find(|(name, _)| name == code)?;
        let when = if *on == Some(HOLD) {
            "when the key is held"
        } else {
            "at the first touch of the key"
        };
        Some(format!("{code} {effect} {when}"))
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Binding::Send { code, on: None } => write!(f, "sends {code}"),
            Binding::Send { code, on: Some(event) } => {
                write!(f, "on {} sends {code}", event.name())
            }
            Binding::Run { command, on } => {
                write!(
                    f,
                    "on {} runs {}",
                    list(on.iter().map(|event| event.name())),
                    escape(command)
                )
            }
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.panel {
            Some(panel) => write!(f, "{} of {}", self.name, escape(panel)),
            None => f.write_str(&self.name),
        }
    }
}
