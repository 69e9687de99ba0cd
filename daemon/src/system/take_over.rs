//! Asks for lines to be taken over or given back, which the sandboxed daemon may not do itself.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use frontpanel_files::config::PanelConfig;
use frontpanel_files::paths::RUNTIME_FOLDER;
use frontpanel_linux::take_over::{self, REQUEST_FILE};
use tracing::{info, warn};

use super::lock;

/// It holds the panels of the config in force.
#[derive(Clone, Default)]
pub struct TakeOver(Arc<Mutex<Vec<PanelConfig>>>);

impl TakeOver {
    /// Makes a request if these panels or the ones before them have the setting.
    pub fn follow_config(&self, panels: &[PanelConfig]) {
        let taking: Vec<PanelConfig> =
            panels.iter().filter(|panel| panel.wiring.take_over).cloned().collect();
        let is_wanted = !taking.is_empty();
        let was_wanted = !std::mem::replace(&mut *lock(&self.0), taking).is_empty();
        if is_wanted || was_wanted {
            let own = self.clone();
            // If no thread can be had, a panel that waits for its lines asks again.
            _ = std::thread::Builder::new().spawn(move || own.request());
        }
    }

    /// It may block for some seconds.
    pub fn request(&self) {
        // systemd sets this for the packaged service, and then watches the file.
        let service_folder = std::env::var_os("RUNTIME_DIRECTORY").map(PathBuf::from);
        let outcome = if let Some(folder) =
            service_folder.filter(|folder| folder.as_os_str() == RUNTIME_FOLDER)
        {
            std::fs::write(folder.join(REQUEST_FILE), "")
        } else {
            let panels = lock(&self.0).clone();
            take_over::reconcile(&panels)
                .map(|changes| changes.iter().for_each(|change| info!("{change}")))
        };
        if let Err(error) = outcome {
            warn!("take_over needs the packaged service, or root: {error}");
        }
    }
}
