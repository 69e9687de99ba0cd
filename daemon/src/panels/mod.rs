//! The panels that the daemon is running.

mod remember;
mod running;
mod set;

pub use running::RunningPanel;
pub use set::{DriverReport, PanelSet};
