//! One run of `setup`: trying configs out, and then keeping one or putting everything back.
//!
//! A trial changes only `/run`. Nothing reaches persistent storage before [`Session::keep`].

use std::fs::File;
use std::time::Duration;

use frontpanel::{Bus, Client, Mode, Panel, ProblemKind, Status};
use frontpanel_files::config::{PanelConfig, SettingList};
use frontpanel_files::paths::paths;
use frontpanel_files::source::{FileError, Source};
use frontpanel_files::trial::Trial;
use frontpanel_linux::lookup::{self, AccessError, Place};
use frontpanel_model::panel::Mode as ConfiguredMode;
use frontpanel_support::failure::Failure;
use tokio::time::{Instant, sleep};
use toml_edit::value;

use crate::dialogue::{FrontEnd, Notice};
use crate::edit::{Change, Edited};
use crate::machine::grant::{self, Lifetime};
use crate::machine::rivals::Rival;
use crate::machine::service::FRONTPANELD;
use crate::machine::undo::{self, Undo};
use crate::machine::user_file::UserFile;
use crate::machine::{self, files, service};

/// How long to wait for lines to be taken over, and for the chip's first answer.
const ONLINE_TIMEOUT: Duration = Duration::from_secs(20);
const DEFAULT_BRIGHTNESS: u32 = 4;

pub struct Session {
    _lock: File,
    undo: Undo,
    /// The trial that is in force, with its config.
    trial: Option<(Trial, String)>,
    is_kept: bool,
    /// The daemon has a software chip, so no line is looked for.
    pub is_simulated: bool,
    /// The stored config has a mistake, and the owner has agreed to set it aside.
    pub starts_afresh: bool,
    front_end: FrontEnd,
}

impl Session {
    pub async fn begin(front_end: FrontEnd) -> Result<Session, Failure> {
        machine::require_root("setup")?;
        files::check_writable(&paths().config())?;
        let lock = undo::lock_file("lock")?;
        lock.try_lock().or(Err(Failure::SetupIsRunning))?;
        service::refuse_foreign_daemon().await?;
        Ok(Session {
            _lock: lock,
            undo: Undo::begin().await?,
            trial: None,
            is_kept: false,
            is_simulated: service::is_simulating().await,
            starts_afresh: false,
            front_end,
        })
    }

    pub fn is_kept(&self) -> bool {
        self.is_kept
    }

    /// Stops the rival, or starts it again if this run had stopped it.
    pub fn set_rival_stopped(&mut self, rival: &Rival, is_stopped: bool) -> Result<(), Failure> {
        self.undo.set_rival_stopped(rival, is_stopped)
    }

    /// The config that changes are made to.
    pub fn stored_config(&self) -> Result<Source, FileError> {
        let path = paths().config();
        if self.starts_afresh { Ok(Source::new(path, "")) } else { files::read_config(&path) }
    }

    /// The stored config with the change in it.
    pub fn edited(&self, change: &Change) -> Result<Edited, FileError> {
        change.apply_for(&self.stored_config()?, self.is_simulated)
    }

    /// Makes the daemon run the changed config as a trial. Returns `None` if there is no daemon,
    /// and none can be started.
    pub async fn try_out(&mut self, change: &Change) -> Result<Option<(Panel, Status)>, Failure> {
        let mut change = change.clone();
        // `remember` is off during a trial, so that the panel's saved state is not overwritten.
        change.settings.push(("remember", value(false)));
        let edited = self.edited(&change)?;
        if self.trial.as_ref().is_none_or(|(_, text)| *text != edited.text) {
            self.undo.note_trial()?;
            self.trial = None;
            let trial = Trial::begin(&edited.text)?;
            grant::write(&edited.config, Lifetime::UntilReboot)?
                .require_device_of(&edited.panel)?;
            if !service::restart().await? {
                return Ok(None);
            }
            self.trial = Some((trial, edited.text));
        }
        let (panel, status) = settled_panel(&edited.panel.name).await?;
        if matches!(status.mode, Mode::Off | Mode::Test) {
            panel.set_mode(status.shown_mode).await?;
        }
        Ok(Some((panel, status)))
    }

    /// Releases the lines that are on trial, and restores what the daemon ran before.
    pub async fn end_trial(&mut self) -> Result<(), Failure> {
        self.trial = None;
        self.undo.end_trial().await
    }

    /// Stores new hardware, and leaves the panel lit.
    pub async fn keep(&mut self, change: &Change) -> Result<(), Failure> {
        let mut change = change.clone();
        for (key, new) in lighting_settings(&self.edited(&change)?.panel) {
            self.front_end.tell(&Notice::SettingRaised(key, &new));
            change.settings.push((key, value(new)));
        }
        let is_simulated = self.is_simulated;
        if self.store(|stored| change.apply_for(stored, is_simulated)).await? {
            let (panel, status) = settled_panel(&change.panel).await?;
            make_visible(self.front_end, &panel, &status).await?;
        }
        Ok(())
    }

    /// Edits the stored config, and makes the daemon run it. Returns false if there is no daemon.
    pub async fn store(
        &mut self,
        edit: impl FnOnce(&Source) -> Result<Edited, FileError>,
    ) -> Result<bool, Failure> {
        let path = paths().config();
        let file = UserFile::lock(&path)?;
        let edited = &edit(&self.stored_config()?)?;
        // There is no await between these steps, so Ctrl-C cannot interrupt them. They are ordered
        // so that after a power cut the config either is the old one, or has all that it needs.
        self.undo.note_new_config(&edited.text)?;
        self.undo.stopped_rivals().try_for_each(|rival| rival.keep_stopped())?;
        grant::write_beside_the_old(&edited.config)?;
        if self.starts_afresh {
            self.front_end.tell(&Notice::BrokenConfigKept(&file.keep_broken()?));
        }
        file.replace_with_backup(&edited.text)?;
        (self.is_kept, self.trial) = (true, None);
        grant::write(&edited.config, Lifetime::Persistent)?;
        drop(file);
        self.front_end.tell(&Notice::Written(&path, edited));
        grant::withdraw(Lifetime::UntilReboot)?;
        service::enable(FRONTPANELD)?;
        // A reload is tried first, because a restart would lose what clients have set. Only new
        // hardware needs a restart.
        let is_running = (!self.undo.has_trial() && service::reload(Bus::System).await?)
            || service::restart().await?;
        self.undo.discard()?;
        Ok(is_running)
    }

    /// Undoes whatever has not been kept.
    pub async fn put_back(mut self) -> Result<(), Failure> {
        self.trial = None;
        self.undo.finish().await
    }
}

/// Finds the edited panel's lines or device, and drives nothing.
pub fn locate(edited: &Edited) -> Result<Place, AccessError> {
    let index = edited.config.panels.iter().position(|panel| panel.name == edited.panel.name);
    lookup::survey(&edited.config, &|_| true)?.swap_remove(index.unwrap_or_default())
}

/// Waits until the panel is online, or the daemon knows why it is not.
async fn settled_panel(name: &str) -> Result<(Panel, Status), Failure> {
    let panel = Client::connect_without_starting(Bus::System).await?.panel(name);
    let deadline = Instant::now() + ONLINE_TIMEOUT;
    loop {
        // The first check waits too, because a panel may be online for a moment before its chip has
        // had to answer.
        sleep(Duration::from_millis(300)).await;
        let status = panel.status().await?;
        let has_reason =
            status.problem.as_ref().is_some_and(|problem| problem.kind != ProblemKind::Waiting);
        if status.online || has_reason || Instant::now() > deadline {
            return Ok((panel, status));
        }
    }
}

/// The settings that the config needs for the panel to be lit after every start.
fn lighting_settings(panel: &PanelConfig) -> SettingList {
    let base = &panel.display.base;
    let shows_something = match base.mode {
        ConfiguredMode::Clock => true,
        ConfiguredMode::Text => !base.text.is_empty(),
        ConfiguredMode::Off | ConfiguredMode::Test => false,
    };
    let mut settings = SettingList::new();
    settings.extend((!shows_something).then(|| ("mode", "clock".into())));
    settings.extend(
        (base.brightness == 0).then(|| ("brightness", i64::from(DEFAULT_BRIGHTNESS).into())),
    );
    settings
}

/// Lights the panel if the mode or the brightness that was remembered for the old hardware leaves it dark.
async fn make_visible(front_end: FrontEnd, panel: &Panel, status: &Status) -> Result<(), Failure> {
    let has_no_text = status.text.is_empty() && status.segments.iter().all(|&mask| mask == 0);
    if status.mode != Mode::Clock && (status.mode != Mode::Text || has_no_text) {
        panel.set_mode(Mode::Clock).await?;
        front_end.tell(&Notice::ModeWas(status.mode));
    }
    if status.brightness == 0 {
        panel.set_brightness(DEFAULT_BRIGHTNESS).await?;
        front_end.tell(&Notice::BrightnessRaised(DEFAULT_BRIGHTNESS));
    }
    if panel.status().await?.visible_brightness == 0 {
        front_end.tell(&Notice::StillDark);
    }
    Ok(())
}
