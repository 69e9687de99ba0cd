//! The command line, from which the man pages and completions are also made.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Parser, Subcommand};
use frontpanel_support::readers;

pub const DEFAULT_ID: &str = "frontpanelctl";

const AFTER_HELP: &str = "\
Exit status: 0 on success, 1 if a value was refused or nobody answered, 2 for a bad command line,
69 if the daemon or the panel is absent, 77 if access is denied, 78 for a bad file.";

const ABOUT_SERVICES: &str = "\
The file is read again when it is saved, and on SIGHUP. If it then has a mistake, the old settings
stay. frontpanel.toml(5) describes it. This command waits for the daemon, and outlasts its restarts.";

/// Control a front panel that frontpaneld serves
#[derive(Debug, Parser)]
#[command(name = "frontpanelctl", version, after_help = AFTER_HELP)]
pub struct Args {
    /// Use the session bus, where frontpaneld --simulate is
    #[arg(long, global = true)]
    pub session: bool,
    /// The panel's name [default: $FRONTPANEL_PANEL, main, or the only one]
    #[arg(long, global = true, value_name = "NAME")]
    pub panel: Option<String>,
    #[command(subcommand)]
    pub command: Command,
}

// `defer` builds only the arguments of the command that is run, which saves time and stack at each start.
#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Set up a TV box's panel or a module, by questions or from flags
    Setup(SetupArgs),
    /// Give a key something to do; with no argument, press keys and choose from a list
    ///
    /// A key either acts as a key of a keyboard, which desktops and Kodi obey, or runs a command. The
    /// first needs root. Root's commands run from boot, and a user's while that user is logged in.
    /// Binding a key and event again replaces the earlier binding.
    Bind(BindArgs),
    /// Print the panel's state and its layers, and why it is dark if it is
    Status {
        /// As one JSON object
        #[arg(long)]
        json: bool,
    },
    /// Set the base text
    Text {
        /// The text; '' clears the panel, and - follows standard input line by line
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
        /// text, clock, off or test; toggle switches the panel off, or back on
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
        /// on, off or blink; toggle switches it off, or else on
        state: String,
    },
    /// Show text on a layer, over the base, until it is hidden or times out
    Show(ShowArgs),
    /// Remove one of your layers
    Hide {
        /// The id given to show; by default, every layer that was shown without one
        #[arg(default_value = DEFAULT_ID, hide_default_value = true)]
        id: String,
        /// Remove all of your layers, pop-ups and questions; as root, everybody's
        #[arg(long, conflicts_with = "id")]
        all: bool,
    },
    /// Show a question, and print the key that answers it; at the timeout, exit with 1
    ///
    /// Nobody else hears that key. While another layer covers the question, it takes no key.
    Ask(AskArgs),
    /// Show one item at a time, and print the chosen one; if none is, exit with 1
    ///
    /// By default it takes the board's keys with such names as up, down, ok and back. Otherwise the
    /// first key steps on and the second selects. With a single key, a click steps and a hold selects.
    Menu(MenuArgs),
    /// Count down, and exit with 0 at zero; without a time, count up
    Timer {
        /// Such as 90s, 3m, 1h30m or 2:30; a plain number is seconds
        #[arg(value_parser = readers::duration)]
        time: Option<Duration>,
        #[command(flatten)]
        layer: LayerArgs,
    },
    /// Show the percentage on each line of standard input, with a bar if the board has a row of LEDs
    Progress {
        #[command(flatten)]
        layer: LayerArgs,
    },
    /// Print key events as they come
    Keys(KeysArgs),
    /// Draw the panel live in the terminal
    Watch {
        /// Instead, print a line of `status --json` now and whenever it changes
        #[arg(long)]
        json: bool,
    },
    /// Run commands when keys are pressed
    ///
    /// The file is ~/.config/frontpanel/actions.toml by default. Each [[action]] in it names a key, an
    /// event and a command. The commands run as this user, up to four of one action at once, with the
    /// desktop's current variables. Keys that an app has grabbed run nothing.
    ///
    /// The unit frontpanel-actions runs this: as a user unit in your session, or as a system unit
    /// with /etc/frontpanel/actions.toml.
    #[command(after_long_help = ABOUT_SERVICES)]
    Actions(ServiceArgs),
    /// Show pages in turn with the clock, and light the icons for network and storage
    ///
    /// The file is /etc/frontpanel/dashboard.toml by default. Pages show only while the mode is clock,
    /// and lie under every other layer. A page that fails is skipped, and logged once.
    ///
    /// The system unit frontpanel-dashboard runs this as soon as that file exists, as a user who can
    /// reach the network but write no files.
    #[command(after_long_help = ABOUT_SERVICES)]
    Dashboard(ServiceArgs),
    /// Show what is playing in Kodi, MPD or an MPRIS player
    ///
    /// The file is /etc/frontpanel/media.toml by default, and need not exist. MPRIS players are always
    /// followed, and Kodi and MPD only if the file names them. A title shows once, and then the time, if
    /// the player's position is seen to move. Both lie under any `show`.
    ///
    /// The system unit frontpanel-media runs this as soon as that file exists. For the players of a
    /// desktop session, enable the user unit of that name.
    #[command(after_long_help = ABOUT_SERVICES)]
    Media(ServiceArgs),
    /// Connect the panel and its keys to Home Assistant, or to any MQTT broker
    ///
    /// The file is /etc/frontpanel/mqtt.toml by default, and needs only a line such as
    /// broker = "homeassistant.local". The connection is not encrypted.
    ///
    /// The system unit frontpanel-mqtt runs this as soon as that file exists.
    #[command(after_long_help = ABOUT_SERVICES)]
    Mqtt(ServiceArgs),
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
    /// Take the lines of panels that have take_over from the device tree's driver; the service does this by itself
    TakeOver {
        /// Give every such device back
        #[arg(long)]
        give_back: bool,
    },
    /// Print what a report of your box needs, and nothing personal
    Report,
    /// Print a config made from a device tree, a list of GPIOs or an OpenVFD vfd.conf
    Import {
        /// A tree or an overlay, as source or compiled, Android's dtb.img, a saved /sys/kernel/debug/gpio
        /// or a vfd.conf [default: this machine's device tree]
        file: Option<PathBuf>,
        /// The box's SoC, such as H618, for a file that does not tell it
        #[arg(long, value_name = "MODEL")]
        soc: Option<String>,
        /// Write the config to this file, and only if the import succeeds
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// For this project's own installers and its Kodi add-on. These may change with any release
    #[command(subcommand, hide = true)]
    Internal(InternalCommand),
}

#[derive(Debug, Subcommand)]
pub enum InternalCommand {
    /// Put in force again what setup had arranged
    Claim,
    /// Give the lines back, and let the services that setup had stopped start again
    Release,
    /// Hold setup's dialogue as lines of JSON
    Setup,
    /// Put back what a setup that was killed has left
    Undo,
    /// Light every LED for a few seconds
    LampTest,
    /// Apply what differs between two sets of the add-on's settings, and print those that hold
    Preferences { old: String, new: String },
}

#[derive(Debug, clap::Args)]
#[command(group(ArgGroup::new("effect").args(["send", "run", "remove"]).requires("key")))]
pub struct BindArgs {
    /// The key, as `keys` prints it
    #[arg(requires = "effect")]
    pub key: Option<String>,
    /// Act as this key or shortcut, such as KEY_VOLUMEUP, XF86AudioPlay or ctrl+alt+t
    #[arg(long, value_name = "KEYS")]
    pub send: Option<String>,
    /// Run this shell command
    #[arg(long, value_name = "COMMAND")]
    pub run: Option<String>,
    /// Remove the key's bindings, or with --on that event's
    #[arg(long)]
    pub remove: bool,
    /// The event: click or hold, and for --run also double, press, release or repeat [default for --run: click]
    #[arg(long, value_name = "EVENT", requires = "key")]
    pub on: Option<String>,
    /// How long the key must be held [default: the panel's hold_ms, or 3s to power off, reboot or suspend]
    #[arg(long, value_name = "TIME", requires = "key", conflicts_with = "remove")]
    pub hold: Option<String>,
    /// Print the keymap and the actions
    #[arg(long, conflicts_with = "key")]
    pub list: bool,
    /// Edit this config or action file, and start nothing
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub struct LayerArgs {
    /// Names the layer. `hide ID` ends a timer, with exit status 1
    #[arg(long)]
    pub id: Option<String>,
    /// The highest is visible
    #[arg(long, default_value_t = 0, allow_negative_numbers = true, value_name = "N")]
    pub priority: i32,
}

#[derive(Debug, clap::Args)]
pub struct ServiceArgs {
    /// The file of settings
    pub file: Option<PathBuf>,
    /// Validate the file and exit
    #[arg(long)]
    pub check: bool,
    /// Never give up: wait for a file that is missing or wrong to be saved, and for the bus to return
    #[arg(long, conflicts_with = "check")]
    pub wait: bool,
}

#[derive(Debug, clap::Args)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag")]
#[command(group(ArgGroup::new("covering").args(["text", "follow"]).multiple(true)))]
pub struct ShowArgs {
    /// Names the layer, to replace or hide it later. Without one, the layer never replaces one
    /// that has a higher priority or would last longer
    #[arg(long)]
    pub id: Option<String>,
    /// The highest is visible
    #[arg(long, default_value_t = 0, allow_negative_numbers = true, value_name = "N")]
    pub priority: i32,
    /// End the layer after this long, such as 5s or 500ms
    #[arg(long, value_parser = readers::duration, value_name = "TIME")]
    pub timeout: Option<Duration>,
    /// End the layer when its text has scrolled through, or after 2 s if it fits
    #[arg(long)]
    pub once: bool,
    /// Show each line of standard input. The layer ends with the input, or after its --timeout or --once
    #[arg(long)]
    pub follow: bool,
    /// Where a short text sits: left, right or center
    #[arg(long, default_value = "left")]
    pub align: String,
    /// Blink once a second
    #[arg(long)]
    pub blink: bool,
    /// Drop a number's decimals if that makes the text fit
    #[arg(long)]
    pub round: bool,
    /// The time for each step of a long text; 0 cuts it off [default: the panel's scroll_ms]
    #[arg(long, value_parser = readers::duration, value_name = "TIME")]
    pub scroll: Option<Duration>,
    /// The brightness while the layer is visible, 0 to 8
    #[arg(long, value_name = "N")]
    pub brightness: Option<u32>,
    /// The panel's highest brightness while the layer lasts, visible or not; 0 is dark
    #[arg(long, value_name = "N")]
    pub max_brightness: Option<u32>,
    /// End the layer when a key is pressed while it is visible; nobody else hears that key
    #[arg(long, requires = "covering")]
    pub dismiss: bool,
    /// Light this indicator while the layer lasts; may be repeated
    #[arg(long, value_name = "NAME")]
    pub indicator: Vec<String>,
    /// Light this much of a row of numbered indicators, such as led1 to led8
    #[arg(long, value_parser = percent, value_name = "PERCENT")]
    pub bar: Option<f64>,
    /// The text. Without one, the layer only lights indicators or limits the brightness
    #[arg(allow_hyphen_values = true, required_unless_present_any = ["follow", "indicator", "bar", "max_brightness"])]
    pub text: Option<String>,
}

#[derive(Debug, clap::Args)]
#[command(group(ArgGroup::new("hardware").args(["tv_box", "board", "chip"]).multiple(true)))]
pub struct SetupArgs {
    /// The TV box, as `boxes` lists it; no questions are asked
    #[arg(long = "box", value_name = "NAME")]
    pub tv_box: Option<String>,
    /// The module, as `boards` lists it; no questions are asked
    #[arg(long, value_name = "NAME")]
    pub board: Option<String>,
    /// The chip, if the board names none or another
    #[arg(long, value_name = "NAME")]
    pub chip: Option<String>,
    /// How many modules form the display
    #[arg(long, value_name = "N", requires = "hardware")]
    pub modules: Option<i64>,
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
    /// The address of an HT16K33, such as 0x71
    #[arg(long, value_parser = address, requires = "hardware")]
    pub address: Option<u32>,
    /// Read the keys on MISO
    #[arg(long, requires = "hardware")]
    pub spi_miso: bool,
    /// The speed on the wire, 1 to 1000
    #[arg(long, value_name = "N", requires = "hardware")]
    pub clock_khz: Option<i64>,
    /// Take the lines from the spi-gpio or i2c-gpio device that holds them
    #[arg(long, requires = "hardware")]
    pub take_over: bool,
    /// Whether a two-wire chip has to answer: require or ignore
    #[arg(long, value_name = "WORD", requires = "hardware")]
    pub acknowledge: Option<String>,
    /// Write the config to this file, and start nothing
    #[arg(long, short, value_name = "FILE", requires = "hardware")]
    pub output: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub struct KeysArgs {
    /// Only these keys [default: all]
    #[arg(value_name = "KEY")]
    pub keys: Vec<String>,
    /// As a JSON object per line
    #[arg(long)]
    pub json: bool,
    /// Take the keys away from everyone else meanwhile
    #[arg(long)]
    pub grab: bool,
    /// Exit after this many events
    #[arg(long, value_name = "N")]
    pub count: Option<u64>,
    /// Exit after this long; with 1 if --count has not been reached by then
    #[arg(long, value_parser = readers::duration, value_name = "TIME")]
    pub timeout: Option<Duration>,
}

#[derive(Debug, clap::Args)]
pub struct AskArgs {
    /// The question. Without one, the panel goes on showing what it shows
    #[arg(allow_hyphen_values = true)]
    pub text: Option<String>,
    /// Only these keys answer [default: any]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    pub keys: Vec<String>,
    /// Give up after this long, such as 10s [default: never]
    #[arg(long, value_parser = readers::duration, value_name = "TIME")]
    pub timeout: Option<Duration>,
}

#[derive(Debug, clap::Args)]
pub struct MenuArgs {
    /// The items [default: each line of standard input]
    #[arg(allow_negative_numbers = true, value_name = "ITEM")]
    pub items: Vec<String>,
    /// Give up after this long with no key, such as 30s [default: never]
    #[arg(long, value_parser = readers::duration, value_name = "TIME")]
    pub timeout: Option<Duration>,
    /// The key that steps on
    #[arg(long, value_name = "KEY")]
    pub next: Option<String>,
    /// The key that steps back
    #[arg(long, value_name = "KEY")]
    pub previous: Option<String>,
    /// The key that chooses; if it also steps on, it is held to choose
    #[arg(long, value_name = "KEY")]
    pub select: Option<String>,
    /// The key that leaves without a choice
    #[arg(long, value_name = "KEY")]
    pub cancel: Option<String>,
}

fn address(text: &str) -> Result<u32, &'static str> {
    let text = text.trim().to_lowercase();
    let number = text.strip_prefix("0x").map_or(text.parse(), |hex| u32::from_str_radix(hex, 16));
    number.map_err(|_| "write it like 0x71")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    readers::percent(text).ok_or("allowed: 0 to 100")
}
