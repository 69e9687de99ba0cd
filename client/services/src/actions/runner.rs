//! Starts one action's commands, a limited number at once.

use std::cell::Cell;
use std::process::Stdio;
use std::sync::Arc;

use frontpanel_support::names::quote;
use frontpanel_support::stdio::warn;
use tokio::process::Command;
use tokio::sync::Semaphore;

use super::clicks::{Key, Trigger};
use super::environment;
use super::file::Rule;

/// How many of one action's commands may run at once.
const MOST_RUNNING: usize = 4;

pub struct Runner {
    pub rule: Rule,
    places: Arc<Semaphore>,
    /// Events are being skipped, and the log says so.
    skipping: Cell<bool>,
}

impl Runner {
    pub fn new(rule: Rule) -> Runner {
        Runner { rule, places: Arc::new(Semaphore::new(MOST_RUNNING)), skipping: Cell::new(false) }
    }

    pub fn start(&self, (panel, key): &Key, trigger: Trigger, variables: &[String]) {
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
        command.env("FRONTPANEL_KEY", key).env("FRONTPANEL_ACTION", trigger.name());
        command.env("FRONTPANEL_PANEL", panel);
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
