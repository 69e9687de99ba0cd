//! Saves a panel's state as it changes, and restores it at start.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use frontpanel_files::config::{Connection, PanelConfig};
use frontpanel_files::paths::{RUNTIME_FOLDER, paths};
use frontpanel_files::replace::replace;
use frontpanel_files::source::{FileError, Source};
use frontpanel_files::state;
use frontpanel_model::names::escape;
use frontpanel_model::panel::{Base, Memory, Panel};
use frontpanel_model::time::{Time, earliest};
use frontpanel_model::token_bucket::TokenBucket;
use tracing::warn;

use crate::system::clock;
use crate::system::latch::Latch;

/// At exit, a write that takes longer than this is taken to be stuck.
const LONGEST_WRITE: Duration = Duration::from_secs(2);

/// This many writes may follow each other before the pace holds them back.
const WRITES_IN_A_BURST: u32 = 20;

struct Kind {
    /// systemd names the folder in this variable.
    variable: &'static str,
    default_folder: fn() -> &'static str,
    /// The simulator's files are in this folder of its own.
    simulator_folder: &'static str,
    to_toml: fn(&Memory) -> String,
    /// Changes are gathered for this long.
    delay: Duration,
    /// In the long run it is written at most this often.
    pace: Duration,
}

/// The second has everything, so it overrides the first when both are there.
const KINDS: [Kind; 2] = [
    Kind {
        variable: "STATE_DIRECTORY",
        default_folder: || paths().state_folder,
        simulator_folder: "state",
        to_toml: state::lasting_toml,
        delay: Duration::from_secs(4),
        // This one is on flash, which wears.
        pace: Duration::from_secs(15 * 60),
    },
    Kind {
        variable: "RUNTIME_DIRECTORY",
        default_folder: || RUNTIME_FOLDER,
        simulator_folder: "run",
        to_toml: state::whole_toml,
        delay: Duration::from_secs(1),
        pace: Duration::ZERO,
    },
];

pub struct Remembered([StateFile; 2]);

struct StateFile {
    kind: &'static Kind,
    path: PathBuf,
    /// What the file holds, or would hold if nothing had been changed since start.
    saved: String,
    due: Option<Time>,
    writes: TokenBucket,
    writing: Latch,
    has_failed: Arc<AtomicBool>,
}

impl Remembered {
    /// Nothing is written until the panel differs from what it is now.
    pub fn new(config: &PanelConfig, panel: &Panel) -> Remembered {
        Remembered(KINDS.each_ref().map(|kind| StateFile {
            kind,
            path: kind.folder(config).join(format!("{}.toml", config.name)),
            saved: (kind.to_toml)(&panel.memory()),
            due: None,
            writes: TokenBucket::new(WRITES_IN_A_BURST, kind.pace),
            writing: Latch::default(),
            has_failed: Arc::default(),
        }))
    }

    /// For a panel that is already running, whose state replaces whatever was saved earlier.
    pub fn replacing(config: &PanelConfig) -> Remembered {
        let mut remembered = Remembered::new(config, &Panel::new(config.display.clone()));
        for file in remembered.0.iter_mut().filter(|file| file.path.exists()) {
            file.saved.clear();
        }
        remembered
    }

    /// Removes the saved text and layers, which are out of date from now on.
    pub fn abandon(self, stopping: &Latch) {
        let [_, whole] = self.0;
        let hold = stopping.hold();
        let remove = move || {
            whole.writing.wait_until_open(LONGEST_WRITE);
            // There is none if nothing had changed.
            _ = std::fs::remove_file(whole.path);
            drop(hold);
        };
        if let Err(error) = std::thread::Builder::new().spawn(remove) {
            warn!("cannot remove the saved state: {error}");
        }
    }

    /// A file that cannot be used is logged and passed over.
    pub fn restore(&mut self, panel: &mut Panel) {
        let configured = panel.base().clone();
        let mut newest: Option<Memory> = None;
        for file in self.0.iter_mut().filter(|file| file.path.exists()) {
            match file.load(&configured) {
                Ok(memory) => newest = Some(memory),
                Err(error) => warn!("ignoring the saved state: {error}"),
            }
        }
        if let Some(memory) = newest {
            for error in panel.restore(memory, clock::now()) {
                warn!("a part of the saved state no longer suits the panel: {error}");
            }
        }
        self.note_change();
    }

    /// The panel may have changed. Whether it has is seen when the files are due.
    pub fn note_change(&mut self) {
        for file in &mut self.0 {
            file.due.get_or_insert_with(|| clock::now() + file.kind.delay);
        }
    }

    /// Returns the time at which to call again.
    pub fn save_if_due(&mut self, panel: &Panel, now: Time) -> Option<Time> {
        for file in &mut self.0 {
            if file.due.is_some_and(|due| due <= now) {
                file.due = file.save(panel, now);
            }
        }
        earliest(self.0.iter().map(|file| file.due))
    }

    /// Saves what is left, whatever the pace. The writes hold `stopping` until they are done.
    pub fn finish(self, panel: &Panel, stopping: &Latch) {
        for mut file in self.0 {
            let text = (file.kind.to_toml)(&panel.memory());
            if file.differs_from(&text) || !file.writing.is_open() {
                file.write(text, stopping);
            }
        }
    }
}

impl Kind {
    fn folder(&self, config: &PanelConfig) -> PathBuf {
        if let Some(folder) = folder_in_variable(self.variable) {
            return folder;
        }
        if config.wiring.connection != Connection::Software {
            return (self.default_folder)().into();
        }
        let in_home = || std::env::home_dir().unwrap_or_default().join(".local/state");
        let users_state = folder_in_variable("XDG_STATE_HOME").unwrap_or_else(in_home);
        users_state.join("frontpanel-simulator").join(self.simulator_folder)
    }
}

/// systemd may list several folders, of which the first counts.
fn folder_in_variable(name: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os(name)?).next()
}

impl StateFile {
    fn load(&mut self, configured: &Base) -> Result<Memory, FileError> {
        let source = Source::read_up_to(&self.path, state::LARGEST_FILE)?;
        let memory = state::parse(&source, configured)?;
        self.saved = source.text;
        Ok(memory)
    }

    /// If it has to wait, returns until when.
    fn save(&mut self, panel: &Panel, now: Time) -> Option<Time> {
        let text = (self.kind.to_toml)(&panel.memory());
        if !self.differs_from(&text) {
            None
        } else if !self.writing.is_open() {
            Some(now + self.kind.delay)
        } else if self.writes.try_take(1, now) {
            self.write(text, &Latch::default());
            None
        } else {
            Some(self.writes.ready_at(1))
        }
    }

    fn differs_from(&self, text: &str) -> bool {
        self.saved != text || self.has_failed.load(Ordering::Relaxed)
    }

    /// A thread does the writing, because flash can stall for seconds.
    fn write(&mut self, text: String, also_held: &Latch) {
        self.saved.clone_from(&text);
        let earlier_write = std::mem::take(&mut self.writing);
        let holds = (self.writing.hold(), also_held.hold());
        let (path, has_failed) = (self.path.clone(), Arc::clone(&self.has_failed));
        let work = move || {
            earlier_write.wait_until_open(LONGEST_WRITE);
            let outcome = write_with_folder(&path, &text);
            let had_failed = has_failed.swap(outcome.is_err(), Ordering::Relaxed);
            if let Err(error) = outcome
                && !had_failed
            {
                warn!("cannot save the state in {}: {error}", escape(&path.to_string_lossy()));
            }
            drop(holds);
        };
        if std::thread::Builder::new().spawn(work).is_err() {
            self.has_failed.store(true, Ordering::Relaxed);
        }
    }
}

fn write_with_folder(path: &Path, text: &str) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder)?;
    }
    replace(path, text.as_bytes(), 0o600)
}

#[cfg(test)]
mod tests {
    use frontpanel_files::config;

    use super::*;

    #[test]
    fn flash_is_written_twenty_times_in_a_row_and_then_once_in_15_minutes() {
        let config = config::parse(&Source::new("c", "[panel.main]\nchip = 'tm1637'"), true)
            .unwrap()
            .panels
            .remove(0);
        let (mut panel, folder) =
            (Panel::new(config.display.clone()), tempfile::tempdir().unwrap());
        let Remembered([mut file, _]) = Remembered::new(&config, &panel);
        file.path = folder.path().join("main.toml");
        let mut written_at = Vec::new();
        for second in (100_000..103_600).step_by(10) {
            let before = std::fs::read_to_string(&file.path).unwrap_or_default();
            panel.set_brightness(if before.contains("brightness = 1") { 2 } else { 1 }).unwrap();
            file.save(&panel, Duration::from_secs(second));
            file.writing.wait_until_open(Duration::from_secs(60));
            if std::fs::read_to_string(&file.path).unwrap() != before {
                written_at.push(second - 100_000);
            }
        }
        assert_eq!(written_at, Vec::from_iter((0..200).step_by(10).chain([900, 1800, 2700])));
    }
}
