//! Keeps a panel's layers and grabs across restarts of the daemon, and with `remember` its base.
//!
//! The file is on a tmpfs, so the main loop writes it directly and does not sync it.

use std::fs::{self, DirBuilder, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use frontpanel_files::config::PanelConfig;
use frontpanel_files::state::{self, Origin};
use frontpanel_model::panel::Panel;
use frontpanel_model::time::{Time, earliest, millis};

use super::{folders, state_file};
use crate::system::clock;

/// Changes of layers and grabs are batched for this long, so a kill loses at most the last 50 ms.
const LAYERS_DELAY: Time = millis(40);
const BASE_DELAY: Time = millis(1000);

/// The folder of this daemon's runtime files, with the ids of the current boot and bus.
pub struct RuntimeFolder {
    path: PathBuf,
    origin: Origin,
}

pub struct RuntimeFile {
    path: PathBuf,
    origin: Origin,
    /// The model's revision when a save was last planned.
    revision: u64,
    due: Option<Time>,
    /// What the file holds, or `None` if there is no file.
    saved: Option<String>,
    has_logged_failure: bool,
}

impl RuntimeFolder {
    /// Finds the folder. `default` is used unless the environment names one.
    pub fn find(default: Option<PathBuf>, bus_id: &str) -> Option<RuntimeFolder> {
        // The packaged service's sandbox hides the boot id, but a reboot empties its folder anyway.
        let boot_id = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let origin = Origin { boot_id: boot_id.trim().to_owned(), bus_id: bus_id.to_owned() };
        Some(RuntimeFolder { path: folders::runtime(default)?, origin })
    }
}

impl RuntimeFile {
    /// Restores into the panel what an earlier daemon saved for it.
    pub fn restore(
        folder: &RuntimeFolder,
        config: &PanelConfig,
        panel: &mut Panel,
        is_connected: impl Fn(&str) -> bool,
    ) -> RuntimeFile {
        let (path, origin) = (state_file::path(&folder.path, config), folder.origin.clone());
        if let Some(former) = folders::former_runtime(config) {
            move_file(&state_file::path(&former, config), &path);
        }
        let is_of_this_boot = |saved: &Origin| {
            saved.boot_id == origin.boot_id || saved.boot_id.is_empty() || origin.boot_id.is_empty()
        };
        if let Some((saved, _)) = state_file::load(&path, config)
            && is_of_this_boot(&saved.origin)
        {
            state_file::restore_base(panel, saved.memory.filter(|_| config.remember));
            let is_same_bus = saved.origin.bus_id == origin.bus_id;
            panel.restore_layers_and_grabs(saved.layers, saved.grabs, |connection| {
                is_same_bus && is_connected(connection)
            });
        }
        // An empty string differs from every real state, so an existing file is soon rewritten
        // without what was not restored.
        let saved = path.is_file().then(String::new);
        let due = saved.is_some().then(|| clock::now() + LAYERS_DELAY);
        RuntimeFile {
            path,
            origin,
            revision: panel.revision(),
            due,
            saved,
            has_logged_failure: false,
        }
    }

    /// Schedules a save of the base. Whether it has really changed is checked when the save is due.
    pub fn note_change_of_base(&mut self) {
        self.due.get_or_insert_with(|| clock::now() + BASE_DELAY);
    }

    /// Saves if a save is due, and returns the time at which to call again.
    pub fn save_if_due(&mut self, panel: &Panel, keeps_base: bool, now: Time) -> Option<Time> {
        if std::mem::replace(&mut self.revision, panel.revision()) != panel.revision() {
            self.due = earliest([self.due, Some(now + LAYERS_DELAY)]);
        }
        if self.due.take_if(|due| *due <= now).is_some() {
            self.save(panel, keeps_base);
        }
        self.due
    }

    pub fn save(&mut self, panel: &Panel, keeps_base: bool) {
        let text = state::runtime_toml(&self.origin, panel, keeps_base);
        if text == self.saved {
            return;
        }
        let outcome = match &text {
            Some(text) => write(&self.path, text.as_bytes()),
            None => fs::remove_file(&self.path),
        };
        self.saved = text;
        if let Err(error) = outcome {
            // The old file is removed, because it would bring back layers that have been hidden since.
            _ = fs::remove_file(&self.path);
            self.saved = None;
            if !std::mem::replace(&mut self.has_logged_failure, true) {
                state_file::log_failed_save(&self.path, &error);
            }
        }
    }
}

/// Replaces the file in one step, so that a kill leaves the old state or the new.
fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let new = path.with_extension("new");
    let create =
        || OpenOptions::new().write(true).create(true).truncate(true).mode(0o600).open(&new);
    let mut file = match (create(), path.parent()) {
        (Err(error), Some(folder)) if error.kind() == ErrorKind::NotFound => {
            DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
            create()?
        }
        (created, _) => created?,
    };
    file.write_all(contents)?;
    fs::rename(&new, path)
}

/// Moves a file between file systems. Errors are ignored: usually there is no such file, and a
/// folder that cannot be written is logged at the first save.
fn move_file(from: &Path, to: &Path) {
    _ = fs::read(from)
        .and_then(|contents| write(to, &contents))
        .and_then(|()| fs::remove_file(from));
}
