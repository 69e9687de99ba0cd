//! Finds the config file that the command line means, and reads it.

use std::io::{self, IsTerminal};
use std::time::Duration;

use frontpanel_files::config::{self, Config};
use frontpanel_files::paths::paths;
use frontpanel_files::source::{FileError, Source, first_warnings};
use frontpanel_files::trial::config_in_force;
use tracing::warn;

use crate::args::Args;
use crate::failure::Failure;
use crate::hardware::Devices;

const CONFIG_CHECK_TIMEOUT: Duration = Duration::from_secs(5);

/// The simulator's config when none is given. On a terminal it shows the clock, so that there is
/// something to see. For a script it starts with an empty text.
fn simulator_default() -> Source {
    let mode =
        if io::stdin().is_terminal() && io::stdout().is_terminal() { "clock" } else { "text" };
    Source::new(
        "the simulator's config",
        &format!("[panel.main]\nboard = 'led-and-key'\nmode = '{mode}'"),
    )
}

pub fn load(args: &Args) -> Result<Config, FileError> {
    let source = match &args.config {
        Some(path) if *path == paths().config() => config_in_force()?,
        Some(path) => Source::read(path)?,
        None if args.simulate => simulator_default(),
        None => config_in_force()?,
    };
    let config = config::parse(&source, args.simulate)?;
    for warning in first_warnings(&config.warnings) {
        warn!("{warning}");
    }
    Ok(config)
}

/// Reads the config and looks for its devices. A thread does the work, because storage or a
/// kernel driver may hang.
pub async fn load_and_check(args: Args, devices: Devices) -> Result<Config, Failure> {
    let (sender, outcome) = tokio::sync::oneshot::channel();
    let work = move || -> Result<Config, Failure> {
        let config = load(&args)?;
        devices.check(&config)?;
        Ok(config)
    };
    std::thread::Builder::new().spawn(move || _ = sender.send(work()))?;
    match tokio::time::timeout(CONFIG_CHECK_TIMEOUT, outcome).await {
        Ok(Ok(outcome)) => outcome,
        _ => Err(Failure::Unavailable(
            "reading the config or looking for its devices hangs; see the kernel's log".into(),
        )),
    }
}
