//! The log: standard error, filtered by `RUST_LOG`.

use frontpanel_model::names::quote;
use frontpanel_terminal::LogWriter;
use tracing::{Level, warn};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

pub fn init() {
    let setting = std::env::var("RUST_LOG").unwrap_or_default();
    let chosen: Option<Targets> = if setting.is_empty() { None } else { setting.parse().ok() };
    let understood = chosen.is_some() || setting.is_empty();
    let default = Targets::new().with_default(Level::WARN).with_target("frontpaneld", Level::INFO);
    let filter = chosen.unwrap_or(default);
    let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(|| LogWriter);
    // The journal has timestamps of its own.
    let lines = match std::env::var_os("JOURNAL_STREAM") {
        Some(_) => lines.without_time().boxed(),
        None => lines.boxed(),
    };
    tracing_subscriber::registry().with(lines).with(filter).init();
    if !understood {
        warn!("ignoring RUST_LOG={}; write it like debug or frontpaneld=debug", quote(&setting));
    }
}
