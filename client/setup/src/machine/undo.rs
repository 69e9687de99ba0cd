//! Puts back what a run of `setup` has changed, even if that run is killed.
//!
//! Each change is written to a journal in `/run` before it is made. A guard process waits for `setup` to
//! end, and carries out any journal that is left.

use std::fs::{File, OpenOptions};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use frontpanel::{Bus, Client, Error, Mode};
use frontpanel_files::paths::{SETUP_FOLDER, paths};
use frontpanel_files::{config, host, replace};
use frontpanel_linux::take_over;
use frontpanel_support::failure::Failure;
use serde::{Deserialize, Serialize};

use super::grant::{self, Lifetime};
use super::rivals::Rival;
use super::service::{self, FRONTPANELD};
use super::{files, has_systemd, require_root};

/// The guard is a shell, so that killing every `frontpanelctl` spares it. It waits for its input to
/// close, which happens when `setup` ends.
const GUARD: &str = r#"trap : HUP INT TERM; read -r _; exec "$PROGRAM" internal undo"#;

pub struct Undo {
    journal: Journal,
    guard: Option<Child>,
    _lock: File,
}

#[derive(Default, Serialize, Deserialize)]
struct Journal {
    daemon_was_running: bool,
    panels: Vec<PanelState>,
    has_trial: bool,
    /// The units of the rivals that have been stopped.
    rivals: Vec<String>,
    /// The config that is being stored. Once the stored config equals it, the run is completed
    /// instead of undone.
    new_config: Option<String>,
}

/// What clients had set on a panel, which a restart of the daemon may lose.
#[derive(Serialize, Deserialize)]
struct PanelState {
    name: String,
    text: String,
    brightness: u32,
    mode: String,
}

/// `internal undo`, which the guard runs.
pub async fn run() -> Result<(), Failure> {
    require_root("internal undo")?;
    lock_and_undo_leftovers().await.map(drop)
}

impl Undo {
    /// Records the present state, after undoing what an earlier run may have left.
    pub async fn begin() -> Result<Undo, Failure> {
        let lock = lock_and_undo_leftovers().await?;
        let journal = Journal {
            daemon_was_running: service::is_active() || service::daemon_process().await.is_some(),
            // There are no states if no daemon is running.
            panels: panel_states().await.unwrap_or_default(),
            ..Journal::default()
        };
        Ok(Undo { journal, guard: None, _lock: lock })
    }

    pub fn has_trial(&self) -> bool {
        self.journal.has_trial
    }

    pub fn note_trial(&mut self) -> Result<(), Failure> {
        self.journal.has_trial = true;
        self.save()
    }

    pub fn note_new_config(&mut self, text: &str) -> Result<(), Failure> {
        self.journal.new_config = Some(text.into());
        self.save()
    }

    pub fn stopped_rivals(&self) -> impl Iterator<Item = Rival> {
        self.journal.stopped_rivals()
    }

    pub fn set_rival_stopped(&mut self, rival: &Rival, is_stopped: bool) -> Result<(), Failure> {
        let place = self.journal.rivals.iter().position(|unit| unit == rival.unit);
        match (place, is_stopped) {
            (None, true) => {
                self.journal.rivals.push(rival.unit.into());
                self.save()?;
                rival.stop()
            }
            (Some(place), false) => {
                rival.start()?;
                self.journal.rivals.remove(place);
                self.save()
            }
            _ => Ok(()),
        }
    }

    pub async fn end_trial(&mut self) -> Result<(), Failure> {
        if !self.journal.has_trial {
            return Ok(());
        }
        self.journal.end_trial().await?;
        self.journal.has_trial = false;
        self.save()
    }

    /// Forgets the journal, so that nothing is undone.
    pub fn discard(&mut self) -> Result<(), Failure> {
        self.journal = Journal::default();
        files::remove_file(&journal_path())
    }

    pub async fn finish(mut self) -> Result<(), Failure> {
        let outcome = self.journal.carry_out().await;
        self.discard()?;
        if let Some(guard) = &mut self.guard {
            guard.kill().and_then(|()| guard.wait())?;
        }
        outcome
    }

    fn save(&mut self) -> Result<(), Failure> {
        if self.guard.is_none() {
            self.guard = Some(start_guard()?);
        }
        let text = serde_json::to_vec(&self.journal).map_err(std::io::Error::from)?;
        Ok(replace::replace(&journal_path(), &text, 0o600)?)
    }
}

impl Journal {
    fn stopped_rivals(&self) -> impl Iterator<Item = Rival> {
        Rival::known().filter(|rival| self.rivals.iter().any(|unit| unit == rival.unit))
    }

    /// Undoes or completes the run. The stored config is never touched, since somebody else may
    /// have edited it by now.
    async fn carry_out(&self) -> Result<(), Failure> {
        let stored = || std::fs::read_to_string(paths().config()).ok();
        if self.new_config.is_some() && self.new_config == stored() {
            grant::withdraw(Lifetime::UntilReboot)?;
            service::enable(FRONTPANELD)?;
            return service::restart().await.map(drop);
        }
        let outcome = if self.has_trial { self.end_trial().await } else { Ok(()) };
        let restart = |rival: Rival| {
            // Once storing has begun, the rivals may already have their drop-ins, which must be removed.
            if self.new_config.is_some() {
                rival.allow_to_start()?;
            }
            rival.start()
        };
        self.stopped_rivals().try_for_each(restart).and(outcome)
    }

    async fn end_trial(&self) -> Result<(), Failure> {
        let withdrawn = grant::withdraw(Lifetime::UntilReboot);
        let stored =
            files::read_config(&paths().config()).and_then(|source| config::parse(&source, false));
        // The daemon would not start with a config that has a mistake.
        let may_run = self.daemon_was_running && stored.is_ok();
        let restarted = if may_run {
            service::restart().await
        } else {
            service::stop(FRONTPANELD).map(|()| false)
        };
        take_over::reconcile(&stored.map(|config| config.panels).unwrap_or_default())?;
        if !withdrawn.and(restarted)? {
            return Ok(());
        }
        for panel in &self.panels {
            match panel.restore().await {
                // Someone has taken the panel out of the config meanwhile.
                Err(Error::NoSuchPanel(_)) => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }
}

impl PanelState {
    async fn restore(&self) -> Result<(), Error> {
        let panel = Client::connect_without_starting(Bus::System).await?.panel(&self.name);
        let (now, mode): (_, Mode) = (panel.status().await?, self.mode.parse()?);
        if now.text != self.text {
            panel.set_text(&self.text).await?;
        }
        if now.brightness != self.brightness {
            panel.set_brightness(self.brightness).await?;
        }
        if panel.status().await?.mode != mode {
            panel.set_mode(mode).await?;
        }
        Ok(())
    }
}

/// Opens a lock file in `setup`'s folder. Only root can open it, so nobody else can hold the lock.
pub fn lock_file(name: &str) -> Result<File, Failure> {
    let folder = Path::new(SETUP_FOLDER);
    files::create_folder(folder)?;
    Ok(OpenOptions::new().create(true).append(true).mode(0o600).open(folder.join(name))?)
}

/// Takes the journal's lock, and carries out any journal that is left. A new `setup` waits here for
/// an old one's guard.
async fn lock_and_undo_leftovers() -> Result<File, Failure> {
    let lock = lock_file("undo.lock")?;
    lock.lock()?;
    if let Ok(text) = std::fs::read(journal_path()) {
        let outcome =
            serde_json::from_slice::<Journal>(&text).unwrap_or_default().carry_out().await;
        files::remove_file(&journal_path())?;
        outcome?;
    }
    Ok(lock)
}

fn start_guard() -> Result<Child, Failure> {
    // In a scope of its own, the guard outlives the login or the service that ran `setup`.
    let has_scopes = has_systemd() && host::has_program("systemd-run");
    let mut command = Command::new(if has_scopes { "systemd-run" } else { "sh" });
    if has_scopes {
        command.args(["--scope", "--quiet", "sh"]);
    }
    command.args(["-c", GUARD]).env("PROGRAM", std::env::current_exe()?).process_group(0);
    Ok(command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?)
}

async fn panel_states() -> Result<Vec<PanelState>, Error> {
    let client = Client::connect_without_starting(Bus::System).await?;
    let mut states: Vec<PanelState> = Vec::new();
    for name in client.panel_names().await? {
        let status = client.panel(&name).status().await?;
        let (text, brightness, mode) = (status.text, status.brightness, status.mode.to_string());
        states.push(PanelState { name, text, brightness, mode });
    }
    Ok(states)
}

fn journal_path() -> PathBuf {
    Path::new(SETUP_FOLDER).join("undo.json")
}
