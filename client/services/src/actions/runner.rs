//! Starts one action's commands.

use std::cell::Cell;
use std::process::Stdio;
use std::sync::Arc;

use frontpanel::Action;
use frontpanel_support::names::quote;
use frontpanel_support::stdio::warn;
use tokio::process::Command;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::clicks::{Key, Trigger};
use super::environment;
use super::file::Rule;

/// A stuck key repeats for ever, so only this many commands from its repeats may run at once.
const MAX_RUNNING_REPEATS: usize = 4;

pub struct Runner {
    pub rule: Rule,
    repeats: Arc<Semaphore>,
    /// Repeats are being skipped, and the log says so.
    skipping: Cell<bool>,
}

impl Runner {
    pub fn new(rule: Rule) -> Runner {
        let repeats = Arc::new(Semaphore::new(MAX_RUNNING_REPEATS));
        Runner { rule, repeats, skipping: Cell::new(false) }
    }

    pub fn start(&self, (panel, key): &Key, trigger: Trigger, variables: &[String]) {
        let mut permit = None;
        if trigger == Trigger::Key(Action::Repeat) {
            permit = self.permit_for_repeat();
            if permit.is_none() {
                return;
            }
        }
        let mut command = Command::new(&self.rule.program);
        environment::apply(variables, &mut command);
        command.args(&self.rule.arguments).stdin(Stdio::null());
        // In a group of its own, the command outlives a signal that stops this service.
        command.process_group(0);
        command.env("FRONTPANEL_KEY", key).env("FRONTPANEL_ACTION", trigger.name());
        command.env("FRONTPANEL_PANEL", panel);
        let (name, program) = (quote(&self.rule.name), quote(&self.rule.program));
        tokio::spawn(async move {
            match command.status().await {
                Ok(status) if status.success() => {}
                Ok(status) => warn(&format!("action {name} failed: {program} ended with {status}")),
                Err(error) => {
                    warn(&format!("action {name} failed: {program} cannot be started: {error}"));
                }
            }
            drop(permit);
        });
    }

    fn permit_for_repeat(&self) -> Option<OwnedSemaphorePermit> {
        if self.repeats.available_permits() == MAX_RUNNING_REPEATS {
            self.skipping.set(false);
        }
        let permit = Arc::clone(&self.repeats).try_acquire_owned().ok();
        if permit.is_none() && !self.skipping.replace(true) {
            warn(&format!(
                "action {} is skipped for repeats while {MAX_RUNNING_REPEATS} of them are running",
                quote(&self.rule.name)
            ));
        }
        permit
    }
}
