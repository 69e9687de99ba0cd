//! The command line, from which the man page and completions are also made.

use std::path::PathBuf;

use clap::Parser;

const AFTER_HELP: &str = "\
SIGHUP reloads the config; SIGTERM and SIGINT leave the panel dark or showing stop_text.
RUST_LOG sets the log level, such as RUST_LOG=debug.

Exit status: 0 after a signal to stop, 2 for a bad command line, 69 if the bus, the name or a device
is unavailable or lost, 71 if the system refuses a thread or another resource, 77 if
permission is missing, 78 for a bad config.";

/// Share an LED-and-key front panel over D-Bus
#[derive(Clone, Debug, Parser)]
#[command(name = "frontpaneld", version, after_help = AFTER_HELP)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Args {
    /// The config file [default: /etc/frontpanel/frontpanel.toml]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Use the session bus in place of the system bus
    #[arg(long)]
    pub session: bool,
    /// Drive a software chip in place of a real one and draw it in the terminal; implies --session
    #[arg(long)]
    pub simulate: bool,
    /// If the bus is not running, wait for it instead of giving up
    #[arg(long)]
    pub wait: bool,
    /// Validate the config and exit, touching neither lines nor bus
    #[arg(long)]
    pub check: bool,
    /// As --check, and also look for each line and device and for who holds it, driving none
    #[arg(long)]
    pub check_lines: bool,
}
