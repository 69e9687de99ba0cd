//! Draws a panel in a terminal, for the simulator and for `frontpanelctl watch`, and makes errors safe to print.

pub mod arguments;
mod draw;
mod screen;

pub use draw::View;
pub use screen::{LogWriter, Screen};
