//! `actions`: commands on key events, run as this user.

mod environment;
mod file;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::Arc;

use frontpanel::{Client, KeyEvent};
use frontpanel_files::source::{FileError, Source};
use frontpanel_model::names::{self, escape, quote};
use tokio::process::Command;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::Semaphore;

use crate::failure::Failure;
use crate::stdio::{say, termination, warn};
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
    let runners = load(&path, target)?;
    if check {
        return Ok(say(&format!("The file is valid. Actions: {}", runners.len()))?);
    }
    tokio::select! {
        () = termination()? => Ok(()),
        outcome = listen(target, runners, &path) => outcome,
    }
}

fn load(path: &Path, target: &Target) -> Result<Vec<Runner>, FileError> {
    let mut warnings: Vec<FileError> = Vec::new();
    let rules = file::parse(&Source::read(path)?, &mut warnings)?;
    for warning in warnings {
        warn(&format!("warning: {warning}"));
    }
    let on_target =
        |rule: Rule| Rule { panel: rule.panel.or_else(|| target.panel.clone()), ..rule };
    Ok(rules.into_iter().map(on_target).map(Runner::new).collect())
}

async fn listen(target: &Target, mut runners: Vec<Runner>, path: &Path) -> Result<(), Failure> {
    let mut reloads = signal(SignalKind::hangup())?;
    let client = Client::connect_without_starting(target.bus()).await?;
    let mut events = client.keys().await?;
    report_listening(&client, &runners, path).await;
    loop {
        tokio::select! {
            event = events.next() => {
                let event = event.ok_or_else(Failure::bus_closed)?;
                start_commands(&runners, &event).await;
            }
            _ = reloads.recv() => match load(path, target) {
                Ok(reloaded) => {
                    runners = reloaded;
                    report_listening(&client, &runners, path).await;
                }
                Err(error) => warn(&format!("reloading failed, so the old actions stay in force: {error}")),
            },
        }
    }
}

async fn start_commands(runners: &[Runner], event: &KeyEvent) {
    let due: Vec<&Runner> = runners.iter().filter(|runner| runner.is_for(event)).collect();
    if !due.is_empty() {
        let variables = environment::of_session().await;
        for runner in due {
            runner.start(event, &variables);
        }
    }
}

async fn report_listening(client: &Client, runners: &[Runner], path: &Path) {
    if let Err(error) = warn_of_missing_keys(client, runners).await {
        warn(&escape(&format!("waiting for the daemon ({error})")));
    }
    warn(&escape(&format!("listening for the actions in {}", path.display())));
}

/// This is only a warning, since the daemon's config may yet change.
async fn warn_of_missing_keys(
    client: &Client,
    runners: &[Runner],
) -> Result<(), frontpanel::Error> {
    let mut panels: Vec<(String, Vec<String>)> = Vec::new();
    for name in client.panel_names().await? {
        panels.push((name.clone(), client.panel(&name).status().await?.keys));
    }
    for runner @ Runner { rule, .. } in runners {
        let watched: Vec<_> = panels.iter().filter(|(name, _)| runner.watches(name)).collect();
        let keys: Vec<&String> = watched.iter().flat_map(|(_, keys)| keys).collect();
        let problem = match &rule.panel {
            Some(panel) if watched.is_empty() => {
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

    fn is_for(&self, event: &KeyEvent) -> bool {
        self.rule.key == event.key
            && self.rule.on.contains(&event.action)
            && self.watches(&event.panel)
    }

    fn watches(&self, panel: &str) -> bool {
        self.rule.panel.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(panel))
    }

    fn start(&self, event: &KeyEvent, variables: &[String]) {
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
        environment::apply(variables, &mut command);
        command.args(&self.rule.arguments).stdin(Stdio::null());
        command.env("FRONTPANEL_KEY", &event.key).env("FRONTPANEL_ACTION", event.action.as_str());
        command.env("FRONTPANEL_PANEL", &event.panel);
        let program = quote(&self.rule.program);
        tokio::spawn(async move {
            match command.status().await {
                Ok(status) if status.success() => {}
                Ok(status) => warn(&format!("action {name} failed: {program} ended with {status}")),
                Err(error) => {
                    warn(&format!("action {name} failed: {program} cannot be started: {error}"));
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
