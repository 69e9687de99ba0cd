//! The D-Bus side.
//!
//! Calls are read from one stream and dispatched by hand. zbus's object server would run property
//! writes out of order, and could show a client's departure before its calls.

mod address;
mod announced;
mod announcer;
mod arguments;
mod callers;
mod connection;
mod dispatch;
mod error;
mod interface;
mod objects;
mod options;
mod outbox;
mod panel;
mod properties;
mod questions;
mod stall;
mod standard;

pub use address::Address;
pub use announcer::{Announcer, announce_keys};
pub use connection::{DbusConnection, Incoming};
pub use dispatch::{Answer, answer, answer_reload};
pub use questions::Questions;

pub const NAME: &str = "org.frontpanel1";
const ROOT: &str = "/org/frontpanel1";
const PANELS: &str = "/org/frontpanel1/panels";
const PANEL_INTERFACE: &str = "org.frontpanel1.Panel";

pub fn panel_path(name: &str) -> String {
    format!("{PANELS}/{name}")
}
