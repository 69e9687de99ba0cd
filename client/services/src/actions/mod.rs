//! `actions`: commands on key events, run as this user.

mod clicks;
mod environment;
mod file;
mod runner;

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use clicks::{Clicks, Key, Trigger};
use file::Rule;
use frontpanel::{Action, Client, KeyEvent, KeyEvents};
use frontpanel_support::failure::Failure;
use frontpanel_support::names::{self, escape, quote};
use frontpanel_support::source::{FileError, Source};
use frontpanel_support::stdio::warn;
use frontpanel_support::target::Target;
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
        Some("write your [[action]] tables there, as frontpanel.toml(5) describes".into())
    }

    fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<Vec<Rule>, FileError> {
        file::parse(source, warnings)
    }

    async fn summarise(rules: &Vec<Rule>, _: &Target) -> String {
        format!("Actions: {}", rules.len())
    }

    fn adopt(&mut self, rules: &Vec<Rule>, path: &Path) {
        self.runners = rules.iter().cloned().map(Runner::new).collect();
        self.unannounced = Some(path.to_owned());
    }

    async fn run(
        &mut self,
        _: &Vec<Rule>,
        client: &Client,
        target: &Target,
    ) -> Result<Infallible, Failure> {
        if self.events.is_none() {
            self.events = Some(client.keys().await?);
        }
        if let Some(path) = &self.unannounced {
            if let Err(error) = self.warn_of_missing_keys(client, target).await {
                warn(&escape(&format!("waiting for the daemon ({error})")));
            }
            warn(&escape(&format!("listening for the actions in {}", path.display())));
            self.unannounced = None;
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

    /// This is only a warning, since the daemon's config may yet change.
    async fn warn_of_missing_keys(
        &self,
        client: &Client,
        target: &Target,
    ) -> Result<(), frontpanel::Error> {
        let mut panels: Vec<(String, Vec<String>)> = Vec::new();
        for name in client.panel_names().await? {
            panels.push((name.clone(), client.panel(&name).status().await?.keys));
        }
        for Runner { rule, .. } in &self.runners {
            let watched: Vec<_> =
                panels.iter().filter(|(name, _)| watches(rule, name, target)).collect();
            let keys: Vec<&String> = watched.iter().flat_map(|(_, keys)| keys).collect();
            let problem = match rule.panel.as_ref().or(target.panel.as_ref()) {
                Some(panel) if watched.is_empty() => names::unknown(
                    "panel",
                    panel,
                    &Vec::from_iter(panels.iter().map(|(name, _)| name)),
                ),
                _ if !keys.contains(&&rule.key) => names::unknown("key", &rule.key, &keys),
                _ => continue,
            };
            warn(&format!("action {} cannot run: {problem}", quote(&rule.name)));
        }
        Ok(())
    }
}

fn watches(rule: &Rule, panel: &str, target: &Target) -> bool {
    rule.panel.as_ref().or(target.panel.as_ref()).is_none_or(|own| own.eq_ignore_ascii_case(panel))
}
