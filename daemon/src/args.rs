//! The command line, from which the man page and completions are also made.

use std::path::PathBuf;

use clap::Parser;

const AFTER_HELP: &str = "\
SIGHUP reloads the config; SIGTERM and SIGINT leave the panel dark or showing stop_text.
RUST_LOG sets the log level, such as RUST_LOG=debug.

Exit status: 0 after a signal to stop, 69 if the bus, the name or a line is unavailable or lost,
77 if permission is missing, 78 for a bad config.";

/// Share a TM16xx LED-and-key front panel over D-Bus
#[derive(Clone, Debug, Parser)]
#[command(name = "frontpaneld", version, after_help = AFTER_HELP)]
pub struct Args {
    /// The config file [default: /etc/frontpanel/frontpanel.toml]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Use the session bus in place of the system bus
    #[arg(long)]
    pub session: bool,
    /// Drive a software chip in place of GPIO and draw it in the terminal; implies --session
    #[arg(long)]
    pub simulate: bool,
    /// Validate the config and exit, touching neither lines nor bus
    #[arg(long)]
    pub check: bool,
}
