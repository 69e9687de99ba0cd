//! The command line, from which the man pages and completions are also made.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{ArgGroup, Parser, Subcommand};

pub const DEFAULT_ID: &str = "frontpanelctl";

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
    /// Set up a TV box's panel or a module, by questions or from flags
    Setup(SetupArgs),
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
        /// What the panel shows
        #[arg(value_parser = Offered(&["text", "clock", "off", "test"]))]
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
        /// What it does
        #[arg(value_parser = Offered(&["on", "off", "blink"]))]
        state: String,
    },
    /// Show text on a layer, over the base, until it is hidden or times out
    Show(ShowArgs),
    /// Remove one of your layers
    Hide {
        /// The id given to show; by default, every layer that was shown without one
        #[arg(default_value = DEFAULT_ID, hide_default_value = true)]
        id: String,
    },
    /// Print key events as they come
    Keys(KeysArgs),
    /// Draw the panel live in the terminal
    Watch,
    /// Run commands when keys are pressed; SIGHUP reloads the file
    Actions {
        /// The action file [default: ~/.config/frontpanel/actions.toml]
        file: Option<PathBuf>,
        /// Validate the file and exit
        #[arg(long)]
        check: bool,
    },
    /// Show pages in turn with the clock, and light the icons for network and storage
    Dashboard {
        /// The dashboard file [default: /etc/frontpanel/dashboard.toml]
        file: Option<PathBuf>,
        /// Validate the file and exit
        #[arg(long)]
        check: bool,
    },
    /// Show what an MPRIS media player is playing
    Media,
    /// Have the daemon read its config again, and say if it refuses
    Reload,
    /// List the built-in boards, or print one's file to start from
    Boards {
        /// The board to print
        name: Option<String>,
    },
    /// List the known TV boxes
    Boxes {
        /// List only those that match these words, such as x96 or s905x3
        #[arg(value_name = "WORD")]
        words: Vec<String>,
    },
    /// Work out an unknown panel's wiring by questions, and print its board file
    Map {
        /// Write the board to this new file
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Let the packaged daemon open the I²C and SPI devices that its config names, and restart it
    Grant,
    /// Print a config made from an OpenVFD vfd.conf
    ImportOpenvfd {
        /// The vfd.conf, or a modprobe.d file with the module's options
        file: PathBuf,
        /// Write the config to this file, and only if the import succeeds
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Debug, clap::Args)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct ShowArgs {
    /// Names the layer, to replace or hide it later. Without one, the layer never replaces one
    /// that has a higher priority or would last longer
    #[arg(long)]
    pub id: Option<String>,
    /// The highest is visible
    #[arg(long, default_value_t = 0, allow_negative_numbers = true, value_name = "N")]
    pub priority: i32,
    /// End the layer after this long, such as 5s or 500ms
    #[arg(long, value_parser = humantime::parse_duration, value_name = "TIME")]
    pub timeout: Option<Duration>,
    /// End the layer when its text has scrolled through, or after 2 s if it fits
    #[arg(long)]
    pub once: bool,
    /// Show each line of standard input, and end the layer with the input
    #[arg(long)]
    pub follow: bool,
    /// Where a short text sits
    #[arg(long, default_value = "left", value_parser = Offered(&["left", "right", "center"]))]
    pub align: String,
    /// Blink once a second
    #[arg(long)]
    pub blink: bool,
    /// Drop a number's decimals if that makes the text fit
    #[arg(long)]
    pub round: bool,
    /// The time for each step of a long text; 0 cuts it off [default: 300ms]
    #[arg(long, value_parser = humantime::parse_duration, value_name = "TIME")]
    pub scroll: Option<Duration>,
    /// The brightness while the layer is visible, 0 to 8
    #[arg(long, value_name = "N")]
    pub brightness: Option<u32>,
    /// Light this indicator while the layer lasts; may be repeated
    #[arg(long, value_name = "NAME")]
    pub indicator: Vec<String>,
    /// Light this much of a row of numbered indicators, such as led1 to led8
    #[arg(long, value_parser = percent, value_name = "PERCENT")]
    pub bar: Option<u8>,
    /// The text. Without one, the layer only lights indicators
    #[arg(allow_hyphen_values = true, required_unless_present_any = ["follow", "indicator", "bar"])]
    pub text: Option<String>,
}

#[derive(Debug, clap::Args)]
#[command(group(ArgGroup::new("hardware").args(["tv_box", "board"]).multiple(true)))]
pub struct SetupArgs {
    /// The TV box, as `boxes` lists it; no questions are asked
    #[arg(long = "box", value_name = "NAME")]
    pub tv_box: Option<String>,
    /// The module, as `boards` lists it; no questions are asked
    #[arg(long, value_name = "NAME")]
    pub board: Option<String>,
    /// The line of STB, such as GPIO17
    #[arg(long, value_name = "LINE", requires = "hardware")]
    pub stb: Option<String>,
    /// The line of CLK
    #[arg(long, value_name = "LINE", requires = "hardware")]
    pub clk: Option<String>,
    /// The line of DIO
    #[arg(long, value_name = "LINE", requires = "hardware")]
    pub dio: Option<String>,
    /// The I²C device, such as /dev/i2c-1, in place of lines
    #[arg(long, value_name = "DEVICE", requires = "hardware")]
    pub i2c: Option<String>,
    /// The SPI device, such as /dev/spidev0.0, in place of lines
    #[arg(long, value_name = "DEVICE", requires = "hardware")]
    pub spi: Option<String>,
    /// Write the config to this file, and start nothing
    #[arg(long, short, value_name = "FILE", requires = "hardware")]
    pub output: Option<PathBuf>,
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

/// Offers these words to the shell and the help, but takes any. A wrong one is refused later, with
/// the same message and exit status as any other value.
#[derive(Clone)]
struct Offered(&'static [&'static str]);

impl TypedValueParser for Offered {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().copied().map(PossibleValue::new)))
    }
}

/// Takes `75`, `75%` or `75.5`.
fn percent(text: &str) -> Result<u8, &'static str> {
    let number: f32 = text.trim().trim_end_matches('%').parse().unwrap_or(f32::NAN);
    let whole = (0..=100).find(|&whole| (f32::from(whole) - number.round()).abs() < 0.5);
    whole.ok_or("allowed: 0 to 100")
}
