//! Starts one action's commands.

use std::process::Stdio;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use frontpanel::Action;
use frontpanel_support::log::log_fault;
use frontpanel_support::names::quote;
use frontpanel_support::timer;
use frontpanel_support::token_bucket::TokenBucket;
use tokio::process::Command;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::clicks::{Key, Trigger};
use super::environment;
use super::file::Rule;

/// A stuck key repeats for ever, so only this many commands from its repeats may run at once.
const MAX_RUNNING_REPEATS: usize = 4;
/// A command's output goes to the log too. After this many failures it is discarded, except for one
/// run in each interval.
const MAX_FAILURES_WITH_OUTPUT: u32 = 2;
const OUTPUT_INTERVAL: Duration = Duration::from_secs(30 * 60);

pub struct Runner {
    pub rule: Rule,
    repeats: Arc<Semaphore>,
    failures: Arc<Mutex<TokenBucket>>,
}

impl Runner {
    pub fn new(rule: Rule) -> Runner {
        let repeats = Arc::new(Semaphore::new(MAX_RUNNING_REPEATS));
        let failures = TokenBucket::new(MAX_FAILURES_WITH_OUTPUT, OUTPUT_INTERVAL);
        Runner { rule, repeats, failures: Arc::new(failures.into()) }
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
        // In its own process group, the command survives a signal that stops this service.
        command.process_group(0);
        command.env("FRONTPANEL_KEY", key).env("FRONTPANEL_ACTION", trigger.name());
        command.env("FRONTPANEL_PANEL", panel);
        let failures = Arc::clone(&self.failures);
        if failures.lock().unwrap_or_else(PoisonError::into_inner).ready_at(1) > timer::now() {
            command.stdout(Stdio::null()).stderr(Stdio::null());
        }
        let (name, program) = (quote(&self.rule.name), quote(&self.rule.program));
        tokio::spawn(async move {
            let outcome = command.status().await;
            drop(permit);
            let reason = match outcome {
                Ok(status) if status.success() => return,
                Ok(status) => format!("ended with {status}"),
                Err(error) => format!("cannot be started: {error}"),
            };
            failures.lock().unwrap_or_else(PoisonError::into_inner).try_take(1, timer::now());
            log_fault(&format!("action {name} failed: {program} {reason}"));
        });
    }

    fn permit_for_repeat(&self) -> Option<OwnedSemaphorePermit> {
        let permit = Arc::clone(&self.repeats).try_acquire_owned().ok();
        if permit.is_none() {
            log_fault(&format!(
                "action {} is skipped for repeats while {MAX_RUNNING_REPEATS} of them are running",
                quote(&self.rule.name)
            ));
        }
        permit
    }
}
