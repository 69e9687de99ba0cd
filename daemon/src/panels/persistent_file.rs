//! Keeps a panel's brightness and mode across reboots, for `remember`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use frontpanel_files::config::PanelConfig;
use frontpanel_files::replace::replace;
use frontpanel_files::state;
use frontpanel_model::panel::Panel;
use frontpanel_model::time::Time;
use frontpanel_model::token_bucket::TokenBucket;

use super::{folders, state_file};
use crate::system::clock;
use crate::system::latch::Latch;

/// At exit, a write that takes longer than this is taken to be stuck.
const WRITE_TIMEOUT: Duration = Duration::from_secs(2);
/// Changes are batched for this long before they are saved.
const SAVE_DELAY: Duration = Duration::from_secs(4);
/// The file is on flash, which wears out. After a burst of writes, it is written only this often.
const MIN_WRITE_INTERVAL: Duration = Duration::from_secs(15 * 60);
const MAX_WRITE_BURST: u32 = 20;

pub struct PersistentFile {
    path: PathBuf,
    /// What the file holds, or would hold if nothing had been changed since start.
    saved: String,
    due: Option<Time>,
    writes: TokenBucket,
    writing: Latch,
    has_failed: Arc<AtomicBool>,
}

impl PersistentFile {
    /// Loads the file, and restores its state into a new panel.
    pub fn restore(config: &PanelConfig, panel: &mut Panel) -> PersistentFile {
        let mut file = PersistentFile::new(config);
        if let Some((saved, text)) = state_file::load(&file.path, config) {
            state_file::restore_base(panel, saved.memory);
            file.saved = text;
        }
        file.note_change();
        file
    }

    /// The file for a running panel that has just been given `remember`. The panel's state replaces
    /// whatever was saved earlier.
    pub fn replacing(config: &PanelConfig) -> PersistentFile {
        let mut file = PersistentFile::new(config);
        if file.path.exists() {
            file.saved.clear();
        }
        file
    }

    /// Schedules a save. Whether anything has really changed is checked when it is due.
    pub fn note_change(&mut self) {
        self.due.get_or_insert_with(|| clock::now() + SAVE_DELAY);
    }

    /// Saves if a save is due, and returns the time at which to call again.
    pub fn save_if_due(&mut self, panel: &Panel, now: Time) -> Option<Time> {
        if self.due.is_some_and(|due| due <= now) {
            self.due = self.save(panel, now);
        }
        self.due
    }

    /// Saves any unsaved change at exit, ignoring the rate limit. The write holds `stopping` until
    /// it is done.
    pub fn finish(mut self, panel: &Panel, stopping: &Latch) {
        let text = state::persistent_toml(&panel.memory());
        if self.differs_from(&text) || !self.writing.is_open() {
            self.write(text, stopping);
        }
    }

    /// `saved` starts as the configured state, so that nothing is written until the panel differs
    /// from its config.
    fn new(config: &PanelConfig) -> PersistentFile {
        PersistentFile {
            path: state_file::path(&folders::persistent(config), config),
            saved: state::persistent_toml(&Panel::new(config.display.clone()).memory()),
            due: None,
            writes: TokenBucket::new(MAX_WRITE_BURST, MIN_WRITE_INTERVAL),
            writing: Latch::default(),
            has_failed: Arc::default(),
        }
    }

    /// Starts a write if anything has changed. If the write has to wait, returns the time at which
    /// to try again.
    fn save(&mut self, panel: &Panel, now: Time) -> Option<Time> {
        let text = state::persistent_toml(&panel.memory());
        if !self.differs_from(&text) {
            None
        } else if !self.writing.is_open() {
            Some(now + SAVE_DELAY)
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
            earlier_write.wait_until_open(WRITE_TIMEOUT);
            let outcome = write_with_folder(&path, &text);
            let had_failed = has_failed.swap(outcome.is_err(), Ordering::Relaxed);
            if let Err(error) = outcome
                && !had_failed
            {
                state_file::log_failed_save(&path, &error);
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
    use frontpanel_files::source::Source;

    use super::*;

    #[test]
    fn flash_is_written_twenty_times_in_a_row_and_then_once_in_15_minutes() {
        let config = config::parse(&Source::new("c", "[panel.main]\nchip = 'tm1637'"), true)
            .unwrap()
            .panels
            .remove(0);
        let (mut panel, folder) =
            (Panel::new(config.display.clone()), tempfile::tempdir().unwrap());
        let mut file = PersistentFile::new(&config);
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
