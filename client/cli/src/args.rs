//! The command line, from which the man pages and completions are also made.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Parser, Subcommand};

const AFTER_HELP: &str = "\
Exit status: 0 on success, 1 if a value was refused, 2 for a bad command line, 69 if the daemon or
the panel is absent, 77 if access is denied, 78 for a bad file.";

/// Control a front panel that frontpaneld serves
#[derive(Debug, Parser)]
#[command(name = "frontpanelctl", version, after_help = AFTER_HELP)]
pub struct Args {
    /// Use the session bus, where frontpaneld --simulate is
    #[arg(long, global = true)]
    pub session: bool,
    /// The panel's name [default: main, or the only one]
    #[arg(long, global = true, value_name = "NAME")]
    pub panel: Option<String>,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Print the panel's state and its layers
    Status {
        /// As one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Set the base text
    Text {
        /// The text; - follows standard input line by line
        #[arg(allow_hyphen_values = true)]
        text: String,
    },
    /// Print or set the brightness
    Brightness {
        /// 0 (dark) to 8, or a step such as +1 or -1
        #[arg(allow_negative_numbers = true, value_name = "N|+N|-N")]
        level: Option<String>,
    },
    /// Print or set the mode
    Mode {
        /// text, clock, off or test
        mode: Option<String>,
    },
    /// Print or set the scan mode
    ScanMode {
        /// GRIDs x SEGs, such as 7x10
        mode: Option<String>,
    },
    /// Set a named LED
    Indicator {
        /// One of those that status lists
        name: String,
        /// on, off or blink
        state: String,
    },
    /// Show text on a layer, over the base, until it is hidden or times out
    Show(ShowArgs),
    /// Remove one of your layers
    Hide {
        /// The id given to show
        id: String,
    },
    /// Print key events as they come
    Keys(KeysArgs),
    /// Draw the panel live in the terminal
    Watch,
    /// Run commands when keys are pressed
    Actions {
        /// The action file [default: ~/.config/frontpanel/actions.toml]
        file: Option<PathBuf>,
        /// Validate the file and exit
        #[arg(long)]
        check: bool,
    },
    /// List the built-in boards, or print one's file to start from
    Boards {
        /// The board to print
        name: Option<String>,
    },
    /// Work out an unknown panel's wiring by questions, and print its board file
    Map {
        /// Write the board to this new file
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Print a config made from an OpenVFD vfd.conf
    ImportOpenvfd {
        /// The vfd.conf
        file: PathBuf,
    },
}

#[derive(Debug, clap::Args)]
pub struct ShowArgs {
    /// Names the layer, to replace or hide it later
    #[arg(long, default_value = "frontpanelctl")]
    pub id: String,
    /// The highest is visible
    #[arg(long, default_value_t = 0, allow_negative_numbers = true, value_name = "N")]
    pub priority: i32,
    /// End the layer after this long, such as 5s or 500ms
    #[arg(long, value_parser = humantime::parse_duration, value_name = "TIME")]
    pub timeout: Option<Duration>,
    /// left, right or center
    #[arg(long, default_value = "left")]
    pub align: String,
    /// Blink once a second
    #[arg(long)]
    pub blink: bool,
    /// The text
    #[arg(allow_hyphen_values = true)]
    pub text: String,
}

#[derive(Debug, clap::Args)]
pub struct KeysArgs {
    /// As a JSON object per line
    #[arg(long)]
    pub json: bool,
    /// Take the keys away from everyone else meanwhile
    #[arg(long)]
    pub grab: bool,
    /// Exit after this many events
    #[arg(long, value_name = "N")]
    pub count: Option<u64>,
}
