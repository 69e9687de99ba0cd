//! `actions`: commands on key events, run as this user.

mod clicks;
mod environment;
mod file;
mod holds;
mod runner;

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

pub use clicks::Trigger;
use clicks::{Clicks, Key};
pub use file::Rule;
use frontpanel::{Action, Client, KeyEvent, KeyEvents};
use frontpanel_support::failure::Failure;
use frontpanel_support::log::log_fault;
use frontpanel_support::names::{self, escape, quote};
use frontpanel_support::source::{FileError, Source, first_warnings};
use frontpanel_support::stdio::warn;
use frontpanel_support::target::{PanelParts, Target};
use frontpanel_support::timer::{self, Alarm};
use holds::Holds;
use runner::Runner;

use crate::supervisor::Service;

#[derive(Default)]
pub struct Actions {
    events: Option<KeyEvents>,
    runners: Vec<Rc<Runner>>,
    clicks: Clicks,
    holds: Holds,
    /// The commands that have yet to start, and what has caused each.
    due: Vec<(Rc<Runner>, Key, Trigger)>,
    /// The action file's path, until the log has said that it is in use.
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
        self.runners = rules.iter().cloned().map(Runner::new).map(Rc::new).collect();
        self.holds = Holds::default();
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
        // The check is repeated for each new board, and for a daemon that starts later.
        match PanelParts::of_daemon(client).await {
            Ok(panels) => warn_of_missing_keys(rules, &panels, target),
            Err(error) => log_fault(&format!("waiting for the daemon ({error})")),
        }
        if let Some(path) = self.unannounced.take() {
            warn(&escape(&format!("listening for the actions in {}", path.display())));
        }
        let mut alarm = Alarm::new()?;
        loop {
            self.start_commands().await;
            // An event's own time counts, since this program may be late in reading it.
            let (now, event) = tokio::select! {
                biased;
                event = async { self.events.as_mut()?.next().await } => {
                    let event = event.ok_or_else(Failure::bus_closed)?;
                    (event.time, Some(event))
                }
                now = next_deadline(&mut alarm, &self.clicks, &self.holds, client) => (now?, None),
            };
            for key in self.clicks.take_singles(now) {
                self.schedule(&key, Trigger::Key(Action::Click), target);
            }
            for (action, key) in self.holds.take_due(now) {
                self.due.push((Rc::clone(&self.runners[action]), key, Trigger::Key(Action::Hold)));
            }
            if let Some(event) = event {
                self.note(event, target);
            }
        }
    }
}

impl Actions {
    fn note(&mut self, KeyEvent { panel, key, action, time, .. }: KeyEvent, target: &Target) {
        let key: Key = (panel, key);
        match action {
            Action::Press => {
                let on_hold = runners_for(&self.runners, &key, Trigger::Key(Action::Hold), target);
                let deadlines = on_hold
                    .filter_map(|(action, runner)| Some((action, time + runner.rule.hold_time?)));
                self.holds.press(&key, deadlines);
            }
            Action::Release => self.holds.release(&key),
            // A press that has triggered one action's hold does not also trigger another's click.
            Action::Click if self.holds.reached(&key).next().is_some() => return,
            _ => {}
        }
        let has_double = runners_for(&self.runners, &key, Trigger::Double, target).next().is_some();
        let triggers = if has_double {
            self.clicks.feed(&key, action, time)
        } else {
            vec![Trigger::Key(action)]
        };
        triggers.into_iter().for_each(|trigger| self.schedule(&key, trigger, target));
    }

    fn schedule(&mut self, key: &Key, trigger: Trigger, target: &Target) {
        for (action, runner) in runners_for(&self.runners, key, trigger, target) {
            // An action with its own `hold_ms` gets its hold from `holds`, and ignores repeats before that.
            let is_due = match (runner.rule.hold_time, trigger) {
                (Some(_), Trigger::Key(Action::Hold)) => false,
                (Some(_), Trigger::Key(Action::Repeat)) => {
                    self.holds.reached(key).any(|reached| reached == action)
                }
                _ => true,
            };
            self.due.extend(is_due.then(|| (Rc::clone(runner), key.clone(), trigger)));
        }
    }

    /// Starts the commands that are due. Cancel safe.
    async fn start_commands(&mut self) {
        if !self.due.is_empty() {
            let variables = environment::of_session().await;
            for (runner, key, trigger) in self.due.drain(..) {
                runner.start(&key, trigger, &variables);
            }
        }
    }
}

/// Waits until a click or a hold is due, and returns that time.
async fn next_deadline(
    alarm: &mut Alarm,
    clicks: &Clicks,
    holds: &Holds,
    client: &Client,
) -> Result<Duration, Failure> {
    alarm.wait_until(clicks.next_deadline().into_iter().chain(holds.next_deadline()).min()).await?;
    let now = timer::now();
    // On a busy machine a release can arrive late, and a tap must not trigger a hold that reboots.
    // So a hold is due only if the daemon confirms that the key is still down. Otherwise the next
    // event's time decides.
    for (panel, key) in holds.due_keys(now) {
        let status = client.panel(panel).status().await;
        if !status.is_ok_and(|status| status.pressed_keys.contains(key)) {
            return std::future::pending().await;
        }
    }
    Ok(now)
}

/// The actions on this event of this key, each with its index.
fn runners_for<'a>(
    runners: &'a [Rc<Runner>],
    (panel, key): &Key,
    trigger: Trigger,
    target: &Target,
) -> impl Iterator<Item = (usize, &'a Rc<Runner>)> {
    runners.iter().enumerate().filter(move |(_, runner)| {
        let rule = &runner.rule;
        rule.key == *key && rule.on.contains(&trigger) && watches(rule, panel, target)
    })
}

/// This is only a warning, since the daemon's config may yet change.
fn warn_of_missing_keys(rules: &[Rule], panels: &[PanelParts], target: &Target) {
    let missing = |rule: &Rule| {
        let watched: Vec<&PanelParts> =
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
        log_fault(&format!("warning: {warning}"));
    }
}

fn watches(rule: &Rule, panel: &str, target: &Target) -> bool {
    rule.panel.as_ref().or(target.panel.as_ref()).is_none_or(|own| own.eq_ignore_ascii_case(panel))
}
