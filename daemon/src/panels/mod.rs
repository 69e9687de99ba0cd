//! The panels that the daemon is running.

mod remember;
mod running;
mod set;
mod token_bucket;

pub use running::RunningPanel;
pub use set::{DriverReport, PanelSet};
