//! What a key does, whether a keymap or an action file defines it.

use std::fmt;
use std::time::Duration;

use frontpanel::Action;
use frontpanel_files::config::{Combination, key_name};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{escape, fold, list};
use frontpanel_services::actions::Trigger;

pub const PRESS: Trigger = Trigger::Key(Action::Press);
pub const CLICK: Trigger = Trigger::Key(Action::Click);
pub const HOLD: Trigger = Trigger::Key(Action::Hold);
pub const REPEAT: Trigger = Trigger::Key(Action::Repeat);

/// The keys that logind acts on, from any input device.
const POWER_KEYS: [(&str, &str); 5] = [
    ("KEY_POWER", "powers the machine off"),
    ("KEY_POWER2", "powers the machine off"),
    ("KEY_RESTART", "reboots the machine"),
    ("KEY_SLEEP", "suspends the machine"),
    ("KEY_SUSPEND", "hibernates the machine"),
];
/// A command with one of these words probably stops the machine, as in `systemctl reboot`.
const POWER_WORDS: [&str; 9] = [
    "reboot",
    "poweroff",
    "power-off",
    "powerdown",
    "shutdown",
    "halt",
    "suspend",
    "hibernate",
    "hybrid-sleep",
];
/// The hold time for such a command, which nobody reaches by accident.
const POWER_HOLD_TIME: Duration = Duration::from_secs(3);

/// One key of one panel.
#[derive(Clone)]
pub struct Key {
    /// The panel's name, or `None` if the machine has at most one panel.
    pub panel: Option<String>,
    pub name: String,
    /// Another panel has a key of this name, so an action that names no panel applies to both.
    pub is_on_other_panels: bool,
}

#[derive(Clone, PartialEq)]
pub struct Binding {
    pub effect: Effect,
    /// The binding's own `hold_ms`.
    pub hold_time: Option<Duration>,
}

#[derive(Clone, PartialEq)]
pub enum Effect {
    /// A keymap entry. Without an event, the keys are down for as long as the panel's is.
    Send { keys: Combination, on: Option<Trigger> },
    /// An action.
    Run { command: String, on: Vec<Trigger> },
}

impl Key {
    /// A key as a file names it.
    pub fn written(panel: Option<String>, name: String) -> Key {
        Key { panel, name, is_on_other_panels: false }
    }

    /// Whether a binding that a file has for `written` applies to this key and no other.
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
    pub fn send(keys: &str, on: Option<Trigger>) -> Result<Binding, ValueError> {
        if let Some(event) = on.filter(|event| ![CLICK, HOLD].contains(event)) {
            return Err(invalid!("a key cannot be sent on {}; allowed: click, hold", event.name()));
        }
        let effect = Effect::Send { keys: Combination::parse(&[keys])?, on };
        Ok(Binding { effect, hold_time: None })
    }

    pub fn run(command: &str, on: &[Trigger]) -> Binding {
        Binding { effect: Effect::Run { command: command.into(), on: on.into() }, hold_time: None }
    }

    /// The events that no other binding of the key should share.
    pub fn events(&self) -> Vec<Trigger> {
        match &self.effect {
            Effect::Send { on: None, .. } => vec![PRESS, CLICK],
            Effect::Send { on: Some(event), .. } => vec![*event],
            Effect::Run { on, .. } => on.clone(),
        }
    }

    /// Whether the binding is on any of these events. `None` stands for all events.
    pub fn is_on_any(&self, events: Option<&[Trigger]>) -> bool {
        events.is_none_or(|events| self.events().iter().any(|event| events.contains(event)))
    }

    /// A warning for a binding that would stop the machine.
    pub fn warning(&self) -> Option<String> {
        let (code, effect) = self.power_key()?;
        let when = if self.events() == [HOLD] {
            "when the key is held"
        } else {
            "at the first touch of the key"
        };
        Some(format!("{code} {effect} {when}"))
    }

    /// The longer hold time that a binding needs if it would stop the machine and has no time of its own.
    pub fn safe_hold_time(&self) -> Option<Duration> {
        let stops_machine = match &self.effect {
            Effect::Send { .. } => self.power_key().is_some(),
            Effect::Run { command, .. } => fold(command)
                .split(|c: char| !c.is_alphanumeric() && c != '-')
                .any(|word| POWER_WORDS.contains(&word.trim_start_matches('-'))),
        };
        let is_needed = stops_machine && self.hold_time.is_none() && self.events() == [HOLD];
        is_needed.then_some(POWER_HOLD_TIME)
    }

    /// The value of `hold_ms` in a file.
    pub fn hold_ms(&self) -> Option<i64> {
        self.hold_time?.as_millis().try_into().ok()
    }

    fn power_key(&self) -> Option<(&'static str, &'static str)> {
        let Effect::Send { keys, .. } = &self.effect else { return None };
        let is_sent = |name: &str| keys.codes().iter().any(|&code| key_name(code) == name);
        POWER_KEYS.into_iter().find(|(name, _)| is_sent(name))
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |event: &Trigger| match self.hold_time {
            Some(time) if *event == HOLD => format!("hold for {} s", time.as_secs_f64()),
            _ => event.name().to_owned(),
        };
        match &self.effect {
            Effect::Send { keys, on: None } => write!(f, "sends {keys}"),
            Effect::Send { keys, on: Some(event) } => write!(f, "on {} sends {keys}", name(event)),
            Effect::Run { command, on } => {
                write!(f, "on {} runs {}", list(on.iter().map(name)), escape(command))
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
