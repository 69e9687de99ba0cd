//! What the two state files have in common: their names, reading them, and the log of a failure.

use std::io;
use std::path::{Path, PathBuf};

use frontpanel_files::config::PanelConfig;
use frontpanel_files::source::Source;
use frontpanel_files::state::{self, SavedState};
use frontpanel_model::names::escape;
use frontpanel_model::panel::{Panel, RememberedState};
use tracing::warn;

use crate::system::log;

pub fn path(folder: &Path, config: &PanelConfig) -> PathBuf {
    folder.join(format!("{}.toml", config.name))
}

/// The file's state and its text. A file that cannot be used gets one line in the log.
pub fn load(path: &Path, config: &PanelConfig) -> Option<(SavedState, String)> {
    if !path.is_file() {
        return None;
    }
    let loaded = Source::read_up_to(path, state::MAX_FILE_BYTES)
        .and_then(|source| Ok((state::parse(&source, &config.display.base)?, source.text)));
    let name = escape(&path.to_string_lossy());
    loaded.inspect_err(|error| warn!("ignoring the saved state in {name}: {}", error.reason)).ok()
}

pub fn restore_base(panel: &mut Panel, memory: Option<RememberedState>) {
    if let Some(Err(error)) = memory.map(|memory| panel.restore_base(memory)) {
        warn!("a part of the saved state no longer suits the panel: {error}");
    }
}

pub fn log_failed_save(path: &Path, error: &io::Error) {
    log::fault(&format!("cannot save the state in {}: {error}", escape(&path.to_string_lossy())));
}
