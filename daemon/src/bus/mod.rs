//! The D-Bus side. Calls are read from one stream and dispatched by hand: zbus's object server
//! would run property writes out of order, and could show a client's departure before its calls.

mod announcer;
pub mod broker;
mod connection;
mod dispatch;
mod members;
mod options;
mod outbox;
mod properties;

pub use announcer::Announcer;
pub use connection::{Address, Bus, Incoming};
pub use dispatch::answer;

use crate::panel::Refusal;

pub const NAME: &str = "org.frontpanel1";
const ROOT: &str = "/org/frontpanel1";
const PANELS: &str = "/org/frontpanel1/panels";

pub fn panel_path(name: &str) -> String {
    format!("{PANELS}/{name}")
}

/// One of the standard errors, by the last part of its name, and its message.
struct CallError(&'static str, String);

impl From<Refusal> for CallError {
    fn from(refusal: Refusal) -> CallError {
        match refusal {
            Refusal::Invalid(message) => CallError("InvalidArgs", message),
            Refusal::OverLimit(message) => CallError("LimitsExceeded", message),
        }
    }
}

impl From<String> for CallError {
    fn from(message: String) -> CallError {
        Refusal::Invalid(message).into()
    }
}

impl From<zbus::Error> for CallError {
    fn from(error: zbus::Error) -> CallError {
        error.to_string().into()
    }
}
