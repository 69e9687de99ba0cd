//! `actions`: commands on key events, run as this user.

mod file;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Arc;

use frontpanel::{Client, KeyEvent};
use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::{self, escape, quote};
use tokio::process::Command;
use tokio::sync::Semaphore;

use crate::failure::Failure;
use crate::stdio::{interruption, say, warn};
use crate::target::Target;
use file::Rule;

/// How many of one action's commands may run at once.
const MOST_RUNNING: usize = 4;

struct Runner {
    rule: Rule,
    places: Arc<Semaphore>,
    /// Events are being skipped, and the log says so.
    skipping: Cell<bool>,
}

pub async fn run(target: &Target, file: Option<PathBuf>, check: bool) -> Result<(), Failure> {
    let path = file.unwrap_or_else(default_path);
    if matches!(path.try_exists(), Ok(false)) {
        let advice =
            "no such file; write your [[action]] tables there, as frontpanel.toml(5) describes";
        return Err(FileError::new(&path, advice).into());
    }
    let mut rules = file::parse(&Source::read(&path)?)?;
    if check {
        return Ok(say(&format!("The file is valid. Actions: {}", rules.len()))?);
    }
    for rule in &mut rules {
        rule.panel = rule.panel.take().or_else(|| target.panel.clone());
    }
    let runners: Vec<Runner> = rules.into_iter().map(Runner::new).collect();
    tokio::select! {
        () = interruption()? => Ok(()),
        outcome = listen(target, &runners, &path) => outcome,
    }
}

async fn listen(target: &Target, runners: &[Runner], path: &Path) -> Result<(), Failure> {
    let client = target.client().await?;
    let mut events = client.keys().await?;
    if let Err(error) = warn_of_missing_keys(&client, runners).await {
        warn(&escape(&format!("waiting for the daemon ({error})")));
    }
    warn(&escape(&format!("listening for the actions in {}", path.display())));
    while let Some(event) = events.next().await {
        for runner in runners {
            if (&runner.rule.key, runner.rule.on) == (&event.key, event.action)
                && runner.hears(&event.panel)
            {
                runner.start(&event);
            }
        }
    }
    Err(Failure::bus_closed())
}

/// Only a warning, since the daemon's config may yet change.
async fn warn_of_missing_keys(
    client: &Client,
    runners: &[Runner],
) -> Result<(), frontpanel::Error> {
    let mut panels: Vec<(String, Vec<String>)> = Vec::new();
    for name in client.panel_names().await? {
        panels.push((name.clone(), client.panel(&name).status().await?.keys));
    }
    for runner @ Runner { rule, .. } in runners {
        let heard: Vec<_> = panels.iter().filter(|(name, _)| runner.hears(name)).collect();
        let keys: Vec<&String> = heard.iter().flat_map(|(_, keys)| keys).collect();
        let problem = match &rule.panel {
            Some(panel) if heard.is_empty() => {
                names::unknown("panel", panel, &Vec::from_iter(panels.iter().map(|(name, _)| name)))
            }
            _ if !keys.contains(&&rule.key) => names::unknown("key", &rule.key, &keys),
            _ => continue,
        };
        warn(&format!("action {} cannot run: {problem}", quote(&rule.name)));
    }
    Ok(())
}

impl Runner {
    fn new(rule: Rule) -> Runner {
        Runner { rule, places: Arc::new(Semaphore::new(MOST_RUNNING)), skipping: Cell::new(false) }
    }

    fn hears(&self, panel: &str) -> bool {
        self.rule.panel.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(panel))
    }

    fn start(&self, event: &KeyEvent) {
        let name = quote(&self.rule.name);
        let Ok(place) = Arc::clone(&self.places).try_acquire_owned() else {
            if !self.skipping.replace(true) {
                warn(&format!(
                    "action {name} is skipped while {MOST_RUNNING} of its commands are running"
                ));
            }
            return;
        };
        if self.places.available_permits() == MOST_RUNNING - 1 {
            self.skipping.set(false);
        }
        let mut command = Command::new(&self.rule.program);
        command.args(&self.rule.arguments).stdin(Stdio::null());
        command.env("FRONTPANEL_KEY", &event.key).env("FRONTPANEL_ACTION", event.action.as_str());
        command.env("FRONTPANEL_PANEL", &event.panel);
        let program = quote(&self.rule.program);
        tokio::spawn(async move {
            match command.status().await {
                Ok(status) if status.success() => {}
                Ok(status) => warn(&format!("action {name} failed: {program} ended with {status}")),
                Err(error) => {
                    warn(&format!("action {name} failed: {program} cannot be started: {error}"))
                }
            }
            drop(place);
        });
    }
}

fn default_path() -> PathBuf {
    let chosen =
        std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = chosen.unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(".config"));
    folder.join("frontpanel/actions.toml")
}
