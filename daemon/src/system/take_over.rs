//! Asks for lines to be taken over or given back.
//!
//! The packaged daemon has no right to do that itself. It writes a request file, and systemd then
//! runs `frontpanelctl take-over` as root. A daemon that is started in any other way does the work.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use frontpanel_files::config::PanelConfig;
use frontpanel_files::paths::RUNTIME_FOLDER;
use frontpanel_linux::take_over::{self, REQUEST_FILE};
use tracing::warn;

use super::{lock, log};

/// The panels of the config in force that have `take_over`. Clones share them.
#[derive(Clone, Default)]
pub struct TakeOver {
    panels: Arc<Mutex<Vec<PanelConfig>>>,
}

impl TakeOver {
    /// Requests a take-over if a panel has the setting, or if lines that were taken earlier may
    /// need to be given back.
    pub fn follow_config(&self, panels: &[PanelConfig]) {
        if let Some(folder) = request_file().as_deref().and_then(Path::parent) {
            // An error is ignored here, because the request then fails too and logs the reason.
            _ = std::fs::create_dir(folder);
        }
        let taking: Vec<PanelConfig> =
            panels.iter().filter(|panel| panel.wiring.take_over).cloned().collect();
        let is_wanted = !taking.is_empty();
        let earlier = std::mem::replace(&mut *lock(&self.panels), taking);
        // The request file survives a restart, so it shows that an earlier daemon asked for a take-over.
        let was_wanted = !earlier.is_empty() || request_file().is_some_and(|file| file.exists());
        if is_wanted || was_wanted {
            let own = self.clone();
            if let Err(error) = std::thread::Builder::new().spawn(move || own.request()) {
                warn!("cannot ask for take_over: {error}");
            }
        }
    }

    /// Asks systemd for the take-over, or does it directly. May block for some seconds.
    pub fn request(&self) {
        let panels = lock(&self.panels).clone();
        let outcome = match request_file() {
            // Removing the file triggers systemd's path unit too.
            Some(file) if panels.is_empty() && file.exists() => std::fs::remove_file(file),
            Some(file) => std::fs::write(file, ""),
            None => take_over::reconcile(&panels).map(|changes| {
                changes.iter().for_each(|change| log::recovery(&change.to_string()));
            }),
        };
        if let Err(error) = outcome {
            log::fault(&format!("take_over needs the packaged service, or root: {error}"));
        }
    }
}

/// The request file, which exists only for the packaged service, whose runtime folder systemd watches.
fn request_file() -> Option<PathBuf> {
    let folder = std::env::var_os("RUNTIME_DIRECTORY").filter(|folder| folder == RUNTIME_FOLDER)?;
    Some(PathBuf::from(folder).join(REQUEST_FILE))
}
