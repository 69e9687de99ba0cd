//! Draws a panel in a terminal, for the simulator and for `frontpanelctl watch`.

mod draw;
mod screen;

pub use draw::View;
pub use screen::{LogWriter, Screen};
