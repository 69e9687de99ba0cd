//! Loads, checks and watches a service's file, and keeps the service running whatever the daemon does.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel::{BoardChanges, Client, Error};
use frontpanel_support::failure::Failure;
use frontpanel_support::log::{forget_faults, log_fault};
use frontpanel_support::names::escape;
use frontpanel_support::signals::{Signals, termination};
use frontpanel_support::source::{FileError, Source, first_warnings};
use frontpanel_support::stdio::{say, warn};
use frontpanel_support::target::Target;
use frontpanel_support::users::{own_uid, user_name};
use frontpanel_support::watch::FileWatch;
use tokio::signal::unix::SignalKind;
use tokio::time::{sleep, timeout};

/// How long a file must stay unchanged before it is read, since an editor may save it in several steps.
const SAVE_SETTLE_TIME: Duration = Duration::from_millis(200);
/// After the daemon refuses a value, how long to wait for the signal of a board change that would explain it.
const BOARD_CHANGE_TIMEOUT: Duration = Duration::from_secs(5);
const RETRY_INTERVAL: Duration = Duration::from_secs(2);
/// A denied call is retried rarely, because the bus logs each one.
const RETRY_AFTER_DENIAL: Duration = Duration::from_secs(5 * 60);

/// A long-running client, such as the dashboard. Its fields are kept across reloads, board changes
/// and daemon restarts.
#[expect(async_fn_in_trait, reason = "services run on one thread")]
pub trait Service: Default {
    /// The contents of the service's file. The default is in force while there is no file.
    type Settings: Default;

    fn default_path() -> PathBuf;

    /// Advice for a missing file, or `None` if the service works without one.
    fn advice_on_missing_file() -> Option<String>;

    /// Parses the service's file, and adds any warnings to `warnings`.
    fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<Self::Settings, FileError>;

    /// The summary that `--check` prints for a valid file. It may also warn of what does not suit the panel.
    async fn summarise(settings: &Self::Settings, target: &Target) -> String;

    /// Takes new settings. Called once for each version of the file, before `run`.
    fn adopt(&mut self, settings: &Self::Settings, path: &Path);

    /// Does the service's work. The supervisor cancels and restarts it when the file or a board
    /// changes, and after any failure of the daemon.
    async fn run(
        &mut self,
        settings: &Self::Settings,
        client: &Client,
        target: &Target,
    ) -> Result<Infallible, Failure>;
}

struct WatchedFile {
    path: PathBuf,
    saves: FileWatch,
    hangups: Signals,
    /// A change has been noticed, and the file not yet read.
    is_touched: bool,
}

pub async fn check<S: Service>(target: &Target, file: Option<PathBuf>) -> Result<(), Failure> {
    let path = file.unwrap_or_else(S::default_path);
    let settings = load::<S>(&path)?.ok_or_else(|| missing::<S>(&path))?;
    let summary = S::summarise(&settings, target).await;
    Ok(say(&format!("The file is valid. {summary}"))?)
}

/// Runs a service. With `waits`, only a signal ends it, because an init system could miss the save
/// or the start that would fix a failure.
pub async fn supervise<S: Service>(
    target: &Target,
    file: Option<PathBuf>,
    waits: bool,
) -> Result<(), Failure> {
    let is_optional = file.is_none() && S::advice_on_missing_file().is_none();
    let mut file = WatchedFile::new(file.unwrap_or_else(S::default_path))?;
    let mut settings = match load::<S>(&file.path) {
        Ok(Some(settings)) => settings,
        Ok(None) if is_optional || waits => S::Settings::default(),
        Ok(None) => return Err(missing::<S>(&file.path).into()),
        // The system's file may be unreadable for other users because it holds a password.
        Err(error) if is_optional && error.is_forbidden => {
            warn(&format!("warning: {error}"));
            S::Settings::default()
        }
        Err(error) if waits => {
            warn(&format!("waiting for the file to be saved again: {}", explain(&error)));
            S::Settings::default()
        }
        Err(error) => return Err(error.into()),
    };
    let serve = async {
        loop {
            let Err(failure) = follow_file::<S>(&mut settings, &mut file, target).await;
            if !waits {
                return failure;
            }
            log_fault(&format!("trying again ({failure})"));
            let is_denied = matches!(failure, Failure::Panel(Error::AccessDenied(_)));
            sleep(if is_denied { RETRY_AFTER_DENIAL } else { RETRY_INTERVAL }).await;
        }
    };
    tokio::select! {
        () = termination()? => Ok(()),
        failure = serve => Err(failure),
    }
}

/// The error, with advice if the file is unreadable: one that was made private for its password
/// often locks out the service too.
fn explain(error: &FileError) -> String {
    match error.is_forbidden.then(|| user_name(own_uid())).flatten() {
        Some(user) => format!("{error}; give it the owner {}", escape(&user)),
        None => error.to_string(),
    }
}

fn missing<S: Service>(path: &Path) -> FileError {
    let advice = S::advice_on_missing_file().map(|advice| format!("; {advice}"));
    FileError::new(path, &format!("no such file{}", advice.unwrap_or_default()))
}

/// Reads and parses a service's file, or returns `None` if there is none.
fn load<S: Service>(path: &Path) -> Result<Option<S::Settings>, FileError> {
    if matches!(path.try_exists(), Ok(false)) {
        return Ok(None);
    }
    let mut warnings: Vec<FileError> = Vec::new();
    let settings = S::parse(&Source::read(path)?, &mut warnings)?;
    for warning in first_warnings(&warnings) {
        warn(&format!("warning: {warning}"));
    }
    Ok(Some(settings))
}

async fn follow_file<S: Service>(
    settings: &mut S::Settings,
    file: &mut WatchedFile,
    target: &Target,
) -> Result<Infallible, Failure> {
    let client = Client::connect_without_starting(target.bus()).await?;
    let (mut service, mut boards) = (S::default(), client.board_changes().await?);
    loop {
        service.adopt(settings, &file.path);
        *settings = tokio::select! {
            Err(failure) = follow_daemon(&mut service, settings, &client, &mut boards, target) => return Err(failure),
            reloaded = file.next_good_version::<S>() => reloaded?,
        };
        forget_faults();
    }
}

async fn follow_daemon<S: Service>(
    service: &mut S,
    settings: &S::Settings,
    client: &Client,
    boards: &mut BoardChanges,
    target: &Target,
) -> Result<Infallible, Failure> {
    loop {
        let failure = tokio::select! {
            Err(failure) = service.run(settings, client, target) => failure,
            changed = boards.next() => {
                changed?;
                continue;
            }
        };
        match failure {
            Failure::NoPanelYet | Failure::Panel(Error::NoDaemon(_) | Error::NoSuchPanel(_)) => {
                log_fault(&format!("waiting for the daemon ({failure})"));
                boards.next().await?;
            }
            // A daemon that was only slow sends no signal when it recovers, so this retries by itself.
            Failure::Panel(Error::TimedOut(_)) => {
                log_fault(&format!("trying again ({failure})"));
                sleep(SAVE_SETTLE_TIME).await;
            }
            Failure::Panel(Error::InvalidArgs(_) | Error::LimitsExceeded(_)) => {
                if timeout(BOARD_CHANGE_TIMEOUT, boards.next()).await.is_err() {
                    log_fault(&format!("trying again ({failure})"));
                }
            }
            _ => return Err(failure),
        }
    }
}

impl WatchedFile {
    fn new(path: PathBuf) -> Result<WatchedFile, Failure> {
        let saves = FileWatch::new(vec![std::path::absolute(&path)?])?;
        Ok(WatchedFile {
            path,
            saves,
            hangups: Signals::catch(&[SignalKind::hangup()])?,
            is_touched: false,
        })
    }

    /// Waits for the next valid version of the file, after a save, a deletion or SIGHUP. Cancel safe.
    async fn next_good_version<S: Service>(&mut self) -> Result<S::Settings, Failure> {
        loop {
            if !self.is_touched {
                self.touched().await?;
                self.is_touched = true;
            }
            while timeout(SAVE_SETTLE_TIME, self.touched()).await.is_ok() {}
            self.is_touched = false;
            match load::<S>(&self.path) {
                Ok(Some(settings)) => return Ok(settings),
                Ok(None) => {
                    warn(&escape(&format!(
                        "{} is gone, and so are its settings",
                        self.path.display()
                    )));
                    return Ok(S::Settings::default());
                }
                Err(error) => {
                    warn(&format!(
                        "reloading failed, so the old settings stay in force: {}",
                        explain(&error)
                    ));
                }
            }
        }
    }

    async fn touched(&mut self) -> std::io::Result<()> {
        tokio::select! {
            () = self.hangups.next() => Ok(()),
            saved = self.saves.changed() => saved,
        }
    }
}
