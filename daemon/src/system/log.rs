//! The log: standard error, filtered by `RUST_LOG`.

use frontpanel_model::names::quote;
use frontpanel_terminal::LogWriter;
use tracing::{Level, warn};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

pub fn init() {
    let setting = std::env::var("RUST_LOG").unwrap_or_default();
    // `Targets` takes a word that is no level for a module's name, and would then log only that module.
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
