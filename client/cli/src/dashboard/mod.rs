//! `dashboard`: pages in turn with the clock, and icons that follow the machine.

mod conditions;
mod file;
mod icons;
mod pages;
mod readings;
mod sysfs;

use std::path::Path;

use frontpanel::{Panel, Status};
use frontpanel_files::source::{FileError, Source};
use frontpanel_files::watch::FileWatch;
use frontpanel_model::names::escape;
use tokio::signal::unix::{SignalKind, signal};

use crate::background;
use crate::failure::Failure;
use crate::stdio::{say, termination, warn};
use crate::target::Target;
use file::Dashboard;

pub const DEFAULT_PATH: &str = "/etc/frontpanel/dashboard.toml";
/// An editor may save a file in several steps.
const TIME_TO_SAVE: std::time::Duration = std::time::Duration::from_millis(200);

pub async fn run(target: &Target, file: Option<&Path>, check: bool) -> Result<(), Failure> {
    let path = file.unwrap_or(Path::new(DEFAULT_PATH));
    if matches!(path.try_exists(), Ok(false)) {
        let advice = "no such file; `sudo frontpanelctl setup` writes one, and frontpanel.toml(5) describes it";
        return Err(FileError::new(path, advice).into());
    }
    let dashboard = load(path)?;
    if check {
        return Ok(say(&format!("The file is valid. Pages: {}", dashboard.pages.len()))?);
    }
    tokio::select! {
        () = termination()? => Ok(()),
        outcome = serve(target, dashboard, path) => outcome,
    }
}

fn load(path: &Path) -> Result<Dashboard, FileError> {
    let mut warnings: Vec<FileError> = Vec::new();
    let dashboard = file::parse(&Source::read(path)?, &mut warnings)?;
    for warning in warnings {
        warn(&format!("warning: {warning}"));
    }
    Ok(dashboard)
}

/// Reads the file again when it is saved, and on SIGHUP.
async fn serve(target: &Target, mut dashboard: Dashboard, path: &Path) -> Result<(), Failure> {
    let mut hangups = signal(SignalKind::hangup())?;
    let mut saves = FileWatch::new(vec![std::path::absolute(path)?])?;
    let mut next_good_file = async || -> Result<Dashboard, Failure> {
        loop {
            tokio::select! {
                _ = hangups.recv() => {}
                saved = saves.changed() => saved?,
            }
            while tokio::time::timeout(TIME_TO_SAVE, saves.changed()).await.is_ok() {}
            match load(path) {
                Ok(reloaded) => return Ok(reloaded),
                Err(error) => {
                    warn(&format!(
                        "reloading failed, so the old dashboard stays in force: {error}"
                    ));
                }
            }
        }
    };
    loop {
        warn(&escape(&format!("showing the dashboard in {}", path.display())));
        dashboard = tokio::select! {
            outcome = background::with_panel(target, async |panel, status| show(&dashboard, panel, status).await) => return outcome,
            reloaded = next_good_file() => reloaded?,
        };
    }
}

async fn show(dashboard: &Dashboard, panel: &Panel, status: &Status) -> Result<(), Failure> {
    tokio::select! {
        Err(error) = pages::run(dashboard, panel) => Err(error.into()),
        Err(failure) = icons::run(dashboard, panel, status) => Err(failure),
    }
}
