//! One run of `setup`: trying configs out, and then keeping one or putting everything back.
//!
//! A trial changes only `/run`. Nothing reaches lasting storage before [`Session::keep`].

use std::fs::{File, OpenOptions};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use frontpanel::{Bus, Client, Error, Mode, Panel, ProblemKind, Status};
use frontpanel_files::config::{self, PanelConfig, SettingList};
use frontpanel_files::paths::{SETUP_FOLDER, paths};
use frontpanel_files::source::FileError;
use frontpanel_files::trial::Trial;
use frontpanel_linux::lookup::{self, AccessError, Place};
use frontpanel_linux::take_over;
use frontpanel_model::names::list;
use frontpanel_model::panel::Mode as ConfiguredMode;
use frontpanel_support::failure::Failure;
use tokio::time::{Instant, sleep};
use toml_edit::value;

use crate::dialogue::Dialogue;
use crate::edit::{Change, Edited};
use crate::machine::grant::{self, Lifetime};
use crate::machine::rivals::Rival;
use crate::machine::service::FRONTPANELD;
use crate::machine::{self, files, service};

/// Lines that are being taken over, and a chip's first answer, get this long.
const TIME_TO_COME_ONLINE: Duration = Duration::from_secs(20);
const USUAL_BRIGHTNESS: u32 = 4;

pub struct Session {
    _lock: File,
    trial: Option<Trial>,
    stage: Stage,
    was_active: bool,
    /// The daemon has a software chip, so no line is looked for.
    pub is_simulated: bool,
    /// Each panel as it was found, with its name.
    found_as: Vec<(String, Status)>,
    /// Each with whether it was running.
    stopped_rivals: Vec<(Rival, bool)>,
    dialogue: Dialogue,
}

#[derive(PartialEq)]
enum Stage {
    Untouched,
    Tried,
    Kept,
}

impl Session {
    pub async fn begin(dialogue: Dialogue) -> Result<Session, Failure> {
        machine::require_root("setup")?;
        files::check_writable(&paths().config())?;
        files::create_folder(Path::new(SETUP_FOLDER))?;
        let lock = OpenOptions::new()
            .create(true)
            .append(true)
            .mode(0o600)
            .open(Path::new(SETUP_FOLDER).join("lock"))?;
        if lock.try_lock().is_err() {
            return Err(Failure::Refused(
                "another setup is running; finish it, or end it with `pkill -f 'frontpanelctl setup'`".into(),
            ));
        }
        service::refuse_foreign_daemon().await?;
        Ok(Session {
            _lock: lock,
            trial: None,
            stage: Stage::Untouched,
            was_active: service::is_active(),
            is_simulated: service::is_simulating().await,
            // No daemon may be running.
            found_as: statuses().await.unwrap_or_default(),
            stopped_rivals: Vec::new(),
            dialogue,
        })
    }

    pub fn is_kept(&self) -> bool {
        self.stage == Stage::Kept
    }

    pub fn stop_rival(&mut self, rival: Rival) -> Result<(), Failure> {
        let was_active = rival.is_active();
        rival.stop()?;
        self.stopped_rivals.push((rival, was_active));
        Ok(())
    }

    /// The stored config with the change in it.
    pub fn edited(&self, change: &Change) -> Result<Edited, FileError> {
        change.apply_for(&files::read_config(&paths().config())?, self.is_simulated)
    }

    /// Has the daemon run the config. It returns `None` if there is no daemon, and none can be started.
    pub async fn try_out(&mut self, change: &Change) -> Result<Option<(Panel, Status)>, Failure> {
        let mut change = change.clone();
        // The trial must leave what the panel remembers as it is.
        change.settings.push(("remember", value(false)));
        let edited = self.edited(&change)?;
        self.stage = Stage::Tried;
        self.trial = None;
        self.trial = Some(Trial::begin(&edited.text)?);
        grant::write(&edited.config, Lifetime::UntilReboot)?.require_device_of(&edited.panel)?;
        if !service::restart().await? {
            return Ok(None);
        }
        settled_panel(&edited.panel.name).await.map(Some)
    }

    /// Stores new hardware, and leaves the panel lit.
    pub async fn keep(&mut self, change: &Change) -> Result<(), Failure> {
        // Someone may have edited the config meanwhile, so it is read again.
        let mut change = change.clone();
        let lighting = lighting_settings(&self.edited(&change)?.panel);
        for (key, new) in lighting {
            self.dialogue
                .tell(&format!("The config's {key} left the panel dark, and is now {new}."));
            change.settings.push((key, value(new)));
        }
        if self.store(&self.edited(&change)?).await? {
            let (panel, status) = settled_panel(&change.panel).await?;
            make_visible(self.dialogue, &panel, &status).await?;
        }
        Ok(())
    }

    /// Stores a config, and runs it from now on. It returns false if there is no daemon to run it.
    pub async fn store(&mut self, edited: &Edited) -> Result<bool, Failure> {
        // Nothing waits between these steps, so Ctrl-C cannot come between them. After a power cut
        // the config either is the old one, or has all that it needs.
        self.stopped_rivals.iter().try_for_each(|(rival, _)| rival.keep_stopped())?;
        grant::write_beside_the_old(&edited.config)?;
        write_config(self.dialogue, &paths().config(), edited)?;
        let was_tried = self.stage == Stage::Tried;
        (self.stage, self.trial) = (Stage::Kept, None);
        grant::write(&edited.config, Lifetime::Lasting)?;
        grant::withdraw(Lifetime::UntilReboot)?;
        service::enable(FRONTPANELD)?;
        // A restart would lose what clients have set, and only new hardware needs one.
        Ok((!was_tried && service::reload(Bus::System).await?) || service::restart().await?)
    }

    /// It never touches the stored config, which may be somebody else's work by now.
    pub async fn put_back(mut self) -> Result<(), Failure> {
        if self.stage == Stage::Kept {
            return Ok(());
        }
        self.trial = None;
        let outcome = if self.stage == Stage::Tried { self.end_trial().await } else { Ok(()) };
        let mut were_running = self.stopped_rivals.iter().filter(|(_, was_active)| *was_active);
        were_running.try_for_each(|(rival, _)| rival.start()).and(outcome)
    }

    async fn end_trial(&self) -> Result<(), Failure> {
        let withdrawn = grant::withdraw(Lifetime::UntilReboot);
        let restarted = if service::is_active() && !self.was_active {
            service::stop(FRONTPANELD)
        } else {
            service::restart().await.map(drop)
        };
        let stored =
            files::read_config(&paths().config()).and_then(|source| config::parse(&source, false));
        take_over::reconcile(&stored.map(|config| config.panels).unwrap_or_default())?;
        withdrawn.and(restarted)?;
        for (name, before) in &self.found_as {
            match restore(name, before).await {
                // Someone has taken the panel out of the config meanwhile.
                Err(Error::NoSuchPanel(_)) => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }
}

async fn statuses() -> Result<Vec<(String, Status)>, Error> {
    let client = Client::connect_without_starting(Bus::System).await?;
    let mut statuses: Vec<(String, Status)> = Vec::new();
    for name in client.panel_names().await? {
        let status = client.panel(&name).status().await?;
        statuses.push((name, status));
    }
    Ok(statuses)
}

/// Sets again what clients had set, where the trial has lost or changed it.
async fn restore(name: &str, before: &Status) -> Result<(), Error> {
    let panel = Client::connect_without_starting(Bus::System).await?.panel(name);
    let now = panel.status().await?;
    if now.text != before.text {
        panel.set_text(&before.text).await?;
    }
    if now.brightness != before.brightness {
        panel.set_brightness(before.brightness).await?;
    }
    if panel.status().await?.mode != before.mode {
        panel.set_mode(before.mode).await?;
    }
    Ok(())
}

/// Finds the edited panel's lines or device, and drives nothing.
pub fn locate(edited: &Edited) -> Result<Place, AccessError> {
    let index = edited.config.panels.iter().position(|panel| panel.name == edited.panel.name);
    lookup::survey(&edited.config, &|_| true)?.swap_remove(index.unwrap_or_default())
}

pub fn tell_warnings(dialogue: Dialogue, edited: &Edited) {
    for warning in &edited.config.warnings {
        dialogue.tell(&format!("Warning: {}.", warning.reason));
    }
}

pub fn write_config(dialogue: Dialogue, path: &Path, edited: &Edited) -> Result<(), Failure> {
    files::write_config(path, &edited.text)?;
    dialogue.tell(&format!("Wrote {}.", path.display()));
    if !edited.dropped.is_empty() {
        dialogue.tell(&format!(
            "These settings were for the old hardware, and are left out: {}.",
            list(&edited.dropped)
        ));
    }
    Ok(())
}

/// Waits until the panel is online, or the daemon knows why it is not.
async fn settled_panel(name: &str) -> Result<(Panel, Status), Failure> {
    let panel = Client::connect_without_starting(Bus::System).await?.panel(name);
    let deadline = Instant::now() + TIME_TO_COME_ONLINE;
    loop {
        // A panel may be online for a moment, before its chip has had to answer.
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
    settings
        .extend((base.brightness == 0).then(|| ("brightness", i64::from(USUAL_BRIGHTNESS).into())));
    settings
}

/// What was remembered for the old hardware may leave the new panel dark.
async fn make_visible(dialogue: Dialogue, panel: &Panel, status: &Status) -> Result<(), Failure> {
    let has_no_text = status.text.is_empty() && status.segments.iter().all(|&mask| mask == 0);
    if status.mode != Mode::Clock && (status.mode != Mode::Text || has_no_text) {
        panel.set_mode(Mode::Clock).await?;
        dialogue
            .tell(&format!("The mode was {} with nothing to show, and is now clock.", status.mode));
    }
    if status.brightness == 0 {
        panel.set_brightness(USUAL_BRIGHTNESS).await?;
        dialogue.tell(&format!("The brightness was 0, and is now {USUAL_BRIGHTNESS}."));
    }
    if panel.status().await?.visible_brightness == 0 {
        dialogue.tell("The panel is dark just now, because of the night setting or a layer.");
    }
    Ok(())
}
