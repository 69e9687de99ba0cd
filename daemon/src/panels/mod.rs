//! The panels that the daemon is running.

mod folders;
mod persistent_file;
mod running;
mod runtime_file;
mod set;
mod state_file;

pub use running::RunningPanel;
pub use runtime_file::RuntimeFolder;
pub use set::{DriverReport, PanelSet};
