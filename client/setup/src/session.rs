//! One run of `setup`: trying configs out, and then keeping one or putting everything back.
//!
//! A trial changes only `/run`. Nothing reaches lasting storage before [`Session::keep`].

use std::fs::{File, OpenOptions};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use frontpanel::{Bus, Client, Mode, Panel, ProblemKind, Status};
use frontpanel_files::config;
use frontpanel_files::paths::{SETUP_FOLDER, paths};
use frontpanel_files::trial::Trial;
use frontpanel_linux::lookup::{self, AccessError, Place};
use frontpanel_linux::take_over;
use frontpanel_model::names::list;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;
use tokio::time::{Instant, sleep};

use crate::edit::{Change, Edited};
use crate::machine::grant::{self, Lifetime};
use crate::machine::rivals::Rival;
use crate::machine::{self, files, service};

/// Lines that are being taken over, and a chip's first answer, get this long.
const TIME_TO_COME_ONLINE: Duration = Duration::from_secs(20);
const USUAL_BRIGHTNESS: u32 = 4;

pub struct Session {
    _lock: File,
    trial: Option<Trial>,
    stage: Stage,
    was_active: bool,
    stopped_rivals: Vec<Rival>,
}

#[derive(PartialEq)]
enum Stage {
    Untouched,
    Tried,
    Kept,
}

impl Session {
    pub async fn begin() -> Result<Session, Failure> {
        machine::require_root("setup")?;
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
            stopped_rivals: Vec::new(),
        })
    }

    pub fn is_kept(&self) -> bool {
        self.stage == Stage::Kept
    }

    pub fn stop_rival(&mut self, rival: Rival) -> Result<(), Failure> {
        rival.stop()?;
        self.stopped_rivals.push(rival);
        Ok(())
    }

    /// Has the daemon run the config. It returns `None` if there is no daemon, and no systemd to start one.
    pub async fn try_out(&mut self, edited: &Edited) -> Result<Option<(Panel, Status)>, Failure> {
        self.stage = Stage::Tried;
        self.trial = None;
        self.trial = Some(Trial::begin(&edited.text)?);
        grant::write(&edited.config, Lifetime::UntilReboot)?.require_device_of(&edited.panel)?;
        if !service::restart().await? {
            return Ok(None);
        }
        settled_panel(&edited.panel.name).await.map(Some)
    }

    /// The change goes into the config as it is now, since someone may have edited it meanwhile.
    pub async fn keep(&mut self, change: &Change) -> Result<(), Failure> {
        let path = paths().config();
        let edited = change.apply(&files::read_config(&path)?)?;
        // Nothing waits between these steps, so Ctrl-C cannot come between them. After a power cut
        // the config either is the old one, or has all that it needs.
        self.stopped_rivals.iter().try_for_each(Rival::keep_stopped)?;
        grant::write_beside_the_old(&edited.config)?;
        store(&path, &edited)?;
        (self.stage, self.trial) = (Stage::Kept, None);
        grant::write(&edited.config, Lifetime::Lasting)?;
        grant::withdraw(Lifetime::UntilReboot)?;
        service::enable()?;
        if service::restart().await? {
            let (panel, status) = settled_panel(&change.panel).await?;
            make_visible(&panel, &status).await?;
        }
        Ok(())
    }

    /// It never touches the stored config, which may be somebody else's work by now.
    pub async fn put_back(mut self) -> Result<(), Failure> {
        if self.stage == Stage::Kept {
            return Ok(());
        }
        self.trial = None;
        let mut outcome: Result<(), Failure> = Ok(());
        if self.stage == Stage::Tried {
            outcome = grant::withdraw(Lifetime::UntilReboot).and(
                if self.was_active || !machine::has_systemd() {
                    service::restart().await.map(drop)
                } else {
                    service::stop()
                },
            );
            let stored = files::read_config(&paths().config())
                .and_then(|source| config::parse(&source, false));
            take_over::reconcile(&stored.map(|config| config.panels).unwrap_or_default())?;
        }
        self.stopped_rivals.iter().try_for_each(Rival::start_again).and(outcome)
    }
}

/// Finds the edited panel's lines or device, and drives nothing.
pub fn locate(edited: &Edited) -> Result<Place, AccessError> {
    let index = edited.config.panels.iter().position(|panel| panel.name == edited.panel.name);
    lookup::survey(&edited.config, &|_| true)?.swap_remove(index.unwrap_or_default())
}

pub fn tell_place(edited: &Edited, place: &Place) {
    tell(&format!("The panel {} is to use: {place}", edited.panel.name));
    for caution in place.cautions() {
        tell(&format!("Warning: {caution}."));
    }
    tell_warnings(edited);
}

pub fn tell_warnings(edited: &Edited) {
    for warning in &edited.config.warnings {
        tell(&format!("Warning: {}.", warning.reason));
    }
}

pub fn store(path: &Path, edited: &Edited) -> Result<(), Failure> {
    files::write_config(path, &edited.text)?;
    tell(&format!("Wrote {}.", path.display()));
    if !edited.dropped.is_empty() {
        tell(&format!(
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
        // After a reload, the old driver's state may show for a moment.
        sleep(Duration::from_millis(300)).await;
        let status = panel.status().await?;
        let has_reason =
            status.problem.as_ref().is_some_and(|problem| problem.kind != ProblemKind::Waiting);
        if status.online || has_reason || Instant::now() > deadline {
            return Ok((panel, status));
        }
    }
}

/// What was remembered or configured for the old hardware may leave the new panel dark.
async fn make_visible(panel: &Panel, status: &Status) -> Result<(), Failure> {
    let has_no_text = status.text.is_empty() && status.segments.iter().all(|&mask| mask == 0);
    if status.mode != Mode::Clock && (status.mode != Mode::Text || has_no_text) {
        panel.set_mode(Mode::Clock).await?;
        tell(&format!("The mode was {} with nothing to show, and is now clock.", status.mode));
    }
    if status.brightness == 0 {
        panel.set_brightness(USUAL_BRIGHTNESS).await?;
        tell(&format!("The brightness was 0, and is now {USUAL_BRIGHTNESS}."));
    }
    if panel.status().await?.visible_brightness == 0 {
        tell("The panel is dark just now, because of the night setting or a layer.");
    }
    Ok(())
}
