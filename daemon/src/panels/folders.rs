//! The folders in which the panels' states are kept.

use std::path::PathBuf;

use frontpanel_files::config::{Connection, PanelConfig};
use frontpanel_files::paths::paths;

/// The folder for state that survives a reboot.
pub fn persistent(config: &PanelConfig) -> PathBuf {
    from_variable("STATE_DIRECTORY").unwrap_or_else(|| {
        if config.wiring.connection == Connection::Software {
            of_simulator().join("state")
        } else {
            paths().state_folder.into()
        }
    })
}

/// The folder for state that survives only a restart of the daemon, if there is one.
pub fn runtime(default: Option<PathBuf>) -> Option<PathBuf> {
    from_variable("RUNTIME_DIRECTORY").or(default)
}

/// The folder in which the simulator of release 0.1.3 left this panel's runtime file, if it used one.
pub fn former_runtime(config: &PanelConfig) -> Option<PathBuf> {
    let is_simulated = config.wiring.connection == Connection::Software;
    (is_simulated && from_variable("RUNTIME_DIRECTORY").is_none())
        .then(|| of_simulator().join("run"))
}

fn of_simulator() -> PathBuf {
    let in_home = || std::env::home_dir().unwrap_or_default().join(".local/state");
    from_variable("XDG_STATE_HOME").unwrap_or_else(in_home).join("frontpanel-simulator")
}

/// The first folder in an environment variable, in which systemd may list several.
fn from_variable(name: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os(name)?).find(|folder| !folder.as_os_str().is_empty())
}
