//! The log: standard error, filtered by `RUST_LOG`, with a bound on what a fault repeats.

use std::sync::Mutex;
use std::time::Duration;

use frontpanel_model::log_limiter::LogLimiter;
use frontpanel_model::names::quote;
use frontpanel_terminal::LogWriter;
use tracing::{Level, info, warn};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::{clock, lock};

/// A loose cable repeats three lines: offline, online, and the speed. Each gets nine in the first hour.
static LIMITER: Mutex<LogLimiter> = Mutex::new(LogLimiter::new(5, Duration::from_secs(15 * 60)));

/// Logs a warning about a fault that can repeat, with rate limiting.
pub fn fault(line: &str) {
    admit(line).inspect(|line| warn!("{line}"));
}

/// Logs that something works again, with rate limiting, since a fault that comes and goes repeats this too.
pub fn recovery(line: &str) {
    admit(line).inspect(|line| info!("{line}"));
}

fn admit(line: &str) -> Option<String> {
    lock(&LIMITER).admit(line, clock::now())
}

pub fn init() {
    let setting = std::env::var("RUST_LOG").unwrap_or_default();
    // `Targets` parses a misspelt level as a module's name, and would then log only that module.
    // Such a setting is rejected.
    let chosen = setting.trim().parse::<Targets>().ok().filter(|targets| {
        let names_ours = targets.iter().any(|(target, _)| target.starts_with("frontpanel"));
        !setting.trim().is_empty() && (targets.default_level().is_some() || names_ours)
    });
    let understood = chosen.is_some() || setting.trim().is_empty();
    let mut filter = chosen.unwrap_or(Targets::new().with_target("frontpaneld", Level::INFO));
    if filter.default_level().is_none() {
        filter = filter.with_default(Level::WARN);
    }
    let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(|| LogWriter);
    // The journal has timestamps of its own.
    let lines = match std::env::var_os("JOURNAL_STREAM") {
        Some(_) => lines.without_time().boxed(),
        None => lines.boxed(),
    };
    tracing_subscriber::registry().with(lines).with(filter).init();
    if !understood {
        warn!("ignoring RUST_LOG={}; allowed: error, warn, info, debug or trace", quote(&setting));
    }
}
