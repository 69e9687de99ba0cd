//! What `setup` changes on the machine, and how all of it is put back.

use std::fs;
use std::path::{Path, PathBuf};

use frontpanel_files::config::{self, CONFIG_FOLDER, DEFAULT_PATH};
use frontpanel_files::source::Source;

use crate::failure::Failure;
use crate::system::{self, SERVICE};
use crate::{grant, reload};

pub struct Machine {
    /// Each file that has been written, and what it held before, if it was there.
    originals: Vec<(PathBuf, Option<Vec<u8>>)>,
    was_enabled: bool,
    was_active: bool,
}

impl Machine {
    pub fn as_it_is() -> Machine {
        let holds = |test: &str| system::run("systemctl", &[test, SERVICE]).is_ok();
        Machine {
            originals: Vec::new(),
            was_enabled: holds("is-enabled"),
            was_active: holds("is-active"),
        }
    }

    /// Asks the daemon's program where the config's lines are and whether they are free. It drives none.
    pub fn check_lines(config: &str) -> Result<String, Failure> {
        fs::create_dir_all(CONFIG_FOLDER)?;
        // It lies beside the real config, so that board files are found in the same way.
        let candidate = tempfile::Builder::new().prefix(".setup").tempfile_in(CONFIG_FOLDER)?;
        fs::write(&candidate, config)?;
        let beside = std::env::current_exe()?.with_file_name("frontpaneld");
        let daemon = if beside.exists() { beside } else { "frontpaneld".into() };
        let output = std::process::Command::new(daemon)
            .args(["--check-lines", "--config"])
            .arg(candidate.path())
            .output()?;
        let (report, problem) =
            (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        if output.status.success() {
            return Ok(report.into());
        }
        Err(Failure::Refused(
            problem.rsplit("frontpaneld: ").next().unwrap_or_default().trim().into(),
        ))
    }

    pub fn write(&mut self, path: &Path, text: &str) -> Result<(), Failure> {
        self.keep_original(path)?;
        system::write_file(path, text.as_bytes())
    }

    /// Writes the config, grants its devices, and has the daemon run it.
    pub async fn run_config(&mut self, text: &str) -> Result<(), Failure> {
        let config = config::parse(&Source::new(DEFAULT_PATH, text), false)?;
        self.write(Path::new(DEFAULT_PATH), text)?;
        for path in [grant::RULES, grant::DROP_IN] {
            self.keep_original(Path::new(path))?;
        }
        grant::write_files(&config)?;
        if !system::has_systemd() {
            return reload_if_running().await;
        }
        grant::apply()?;
        system::run("systemctl", &["enable", SERVICE])?;
        system::restart_service()
    }

    /// Keeps the changes. Returns where a copy of the old config now is, if there was one to keep.
    pub fn keep_changes(&mut self) -> Result<Option<PathBuf>, Failure> {
        let old_config = self
            .originals
            .iter()
            .find(|(path, _)| path == Path::new(DEFAULT_PATH))
            .and_then(|(_, old)| old.as_deref());
        let backup = match old_config {
            Some(old) if old != fs::read(DEFAULT_PATH)? => {
                Some(system::back_up(Path::new(DEFAULT_PATH), old)?)
            }
            _ => None,
        };
        self.originals.clear();
        Ok(backup)
    }

    pub async fn put_back(self) -> Result<(), Failure> {
        if self.originals.is_empty() {
            return Ok(());
        }
        for (path, original) in &self.originals {
            match original {
                Some(bytes) => system::write_file(path, bytes)?,
                None if path.exists() => fs::remove_file(path)?,
                None => {}
            }
        }
        if !system::has_systemd() {
            return reload_if_running().await;
        }
        grant::apply()?;
        if !self.was_enabled {
            system::run("systemctl", &["disable", SERVICE])?;
        }
        if self.was_active {
            system::restart_service()
        } else {
            system::run("systemctl", &["stop", SERVICE]).map(drop)
        }
    }

    fn keep_original(&mut self, path: &Path) -> Result<(), Failure> {
        if self.originals.iter().all(|(known, _)| known != path) {
            self.originals
                .push((path.to_owned(), if path.exists() { Some(fs::read(path)?) } else { None }));
        }
        Ok(())
    }
}

/// Without systemd, the bus starts a daemon that is not running at the first call.
async fn reload_if_running() -> Result<(), Failure> {
    match reload::run(false).await {
        Err(Failure::Panel(_)) => Ok(()),
        outcome => outcome,
    }
}
