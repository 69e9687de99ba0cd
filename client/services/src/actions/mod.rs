//! `actions`: commands on key events, run as this user.

mod clicks;
mod environment;
mod file;
mod runner;

use std::convert::Infallible;
use std::path::{Path, PathBuf};

pub use clicks::Trigger;
use clicks::{Clicks, Key};
pub use file::Rule;
use frontpanel::{Action, Client, KeyEvent, KeyEvents};
use frontpanel_support::failure::Failure;
use frontpanel_support::names::{self, escape, quote};
use frontpanel_support::source::{FileError, Source, first_warnings};
use frontpanel_support::stdio::warn;
use frontpanel_support::target::{Parts, Target};
use frontpanel_support::timer::{self, Alarm};
use runner::Runner;

use crate::supervisor::Service;

#[derive(Default)]
pub struct Actions {
    events: Option<KeyEvents>,
    runners: Vec<Runner>,
    clicks: Clicks,
    /// What has happened, and whose commands have yet to start.
    due: Vec<(Key, Trigger)>,
    /// The file whose actions the log has yet to announce.
    unannounced: Option<PathBuf>,
}

impl Service for Actions {
    type Settings = Vec<Rule>;

    fn default_path() -> PathBuf {
        let chosen = std::env::var_os("XDG_CONFIG_HOME")
            .map(PathBuf::from)
            .filter(|path| path.is_absolute());
        let folder =
            chosen.unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(".config"));
        folder.join("frontpanel/actions.toml")
    }

    fn advice_on_missing_file() -> Option<String> {
        Some("`frontpanelctl bind` writes one, and frontpanel.toml(5) describes its [[action]] tables".into())
    }

    fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<Vec<Rule>, FileError> {
        file::parse(source, warnings)
    }

    async fn summarise(rules: &Vec<Rule>, target: &Target) -> String {
        if let Some(panels) = target.inventory().await {
            warn_of_missing_keys(rules, &panels, target);
        }
        format!("Actions: {}", rules.len())
    }

    fn adopt(&mut self, rules: &Vec<Rule>, path: &Path) {
        self.runners = rules.iter().cloned().map(Runner::new).collect();
        self.unannounced = Some(path.to_owned());
    }

    async fn run(
        &mut self,
        rules: &Vec<Rule>,
        client: &Client,
        target: &Target,
    ) -> Result<Infallible, Failure> {
        if self.events.is_none() {
            self.events = Some(client.keys().await?);
        }
        // This runs again for each new board, and for a daemon that starts later.
        match Parts::of_daemon(client).await {
            Ok(panels) => warn_of_missing_keys(rules, &panels, target),
            Err(error) => warn(&escape(&format!("waiting for the daemon ({error})"))),
        }
        if let Some(path) = self.unannounced.take() {
            warn(&escape(&format!("listening for the actions in {}", path.display())));
        }
        let mut alarm = Alarm::new()?;
        loop {
            self.start_commands(target).await;
            let event = tokio::select! {
                biased;
                event = async { self.events.as_mut()?.next().await } => Some(event.ok_or_else(Failure::bus_closed)?),
                rang = alarm.wait_until(self.clicks.next_deadline()) => rang.map(|()| None)?,
            };
            // An event's own time counts, since this program may be late in reading it.
            let now = event.as_ref().map_or_else(timer::now, |event| event.time);
            let singles = self.clicks.take_singles(now);
            self.due.extend(singles.into_iter().map(|key| (key, Trigger::Key(Action::Click))));
            if let Some(event) = event {
                self.note(event, target);
            }
        }
    }
}

impl Actions {
    fn note(&mut self, KeyEvent { panel, key, action, time, .. }: KeyEvent, target: &Target) {
        let key: Key = (panel, key);
        let has_double = self.runners_for(&key, Trigger::Double, target).next().is_some();
        let triggers = if has_double {
            self.clicks.feed(&key, action, time)
        } else {
            vec![Trigger::Key(action)]
        };
        self.due.extend(triggers.into_iter().map(|trigger| (key.clone(), trigger)));
    }

    fn runners_for(
        &self,
        (panel, key): &Key,
        trigger: Trigger,
        target: &Target,
    ) -> impl Iterator<Item = &Runner> {
        self.runners.iter().filter(move |Runner { rule, .. }| {
            rule.key == *key && rule.on.contains(&trigger) && watches(rule, panel, target)
        })
    }

    /// It is cancel safe.
    async fn start_commands(&mut self, target: &Target) {
        if self
            .due
            .iter()
            .any(|(key, trigger)| self.runners_for(key, *trigger, target).next().is_some())
        {
            let variables = environment::of_session().await;
            for (key, trigger) in &self.due {
                for runner in self.runners_for(key, *trigger, target) {
                    runner.start(key, *trigger, &variables);
                }
            }
        }
        self.due.clear();
    }
}

/// This is only a warning, since the daemon's config may yet change.
fn warn_of_missing_keys(rules: &[Rule], panels: &[Parts], target: &Target) {
    let missing = |rule: &Rule| {
        let watched: Vec<&Parts> =
            panels.iter().filter(|parts| watches(rule, &parts.name, target)).collect();
        let keys: Vec<&String> = watched.iter().flat_map(|parts| &parts.keys).collect();
        let problem = match rule.panel.as_ref().or(target.panel.as_ref()) {
            Some(panel) if watched.is_empty() => names::unknown(
                "panel",
                panel,
                &Vec::from_iter(panels.iter().map(|parts| &parts.name)),
            ),
            _ if keys.contains(&&rule.key) => return None,
            _ => names::unknown("key", &rule.key, &keys),
        };
        Some(format!("action {} cannot run: {problem}", quote(&rule.name)))
    };
    for warning in first_warnings(&Vec::from_iter(rules.iter().filter_map(missing))) {
        warn(&format!("warning: {warning}"));
    }
}

fn watches(rule: &Rule, panel: &str, target: &Target) -> bool {
    rule.panel.as_ref().or(target.panel.as_ref()).is_none_or(|own| own.eq_ignore_ascii_case(panel))
}
