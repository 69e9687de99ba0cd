//! `import`: a config from OpenVFD's file or from a device tree.

pub mod openvfd;
mod tree;

use std::path::Path;

use frontpanel_files::board;
use frontpanel_files::config;
use frontpanel_files::source::{self, FileError, LARGEST_FILE, Source};
use frontpanel_linux::sysfs::DEVICE_TREE;
use frontpanel_model::board::Board;
use frontpanel_model::names::escape;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::{say, warn};
pub use tree::running_tree;

use crate::hardware::Hardware;
use crate::machine::files;

/// Real trees have a few hundred kilobytes, and Android's bundles a few of those.
const LARGEST_TREE: u64 = 16 << 20;

/// With no file, it reads the running machine's tree.
pub fn run(file: Option<&Path>, output: Option<&Path>) -> Result<(), Failure> {
    let (path, hardware) = match file {
        Some(path) => (path, from_bytes(path, &source::read_bytes(path, LARGEST_TREE)?)?),
        None => (
            Path::new(DEVICE_TREE),
            running_tree()?.ok_or_else(|| tree::no_panel(Path::new(DEVICE_TREE)))?,
        ),
    };
    write(path, &hardware, output)
}

pub fn run_for_openvfd(path: &Path, output: Option<&Path>) -> Result<(), Failure> {
    write(path, &openvfd::convert(&Source::read(path)?)?, output)
}

/// The config for a file's contents, of whichever kind they are.
pub fn config_from_bytes(path: &Path, bytes: &[u8]) -> Result<String, FileError> {
    to_config(path, &from_bytes(path, bytes)?)
}

fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Hardware, FileError> {
    if let Some(hardware) = tree::from_file(path, bytes) {
        return hardware;
    }
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(FileError::new(path, "this is no device tree, and too large for a vfd.conf"));
    }
    openvfd::convert(&Source::decode(path, bytes)?)
}

fn write(path: &Path, hardware: &Hardware, output: Option<&Path>) -> Result<(), Failure> {
    let config = to_config(path, hardware)?;
    for note in &hardware.notes {
        warn(&escape(note));
    }
    match output {
        Some(output) => files::write_config(output, &config),
        None => Ok(say(config.trim_end())?),
    }
}

/// Each note is also a comment in the config.
fn to_config(path: &Path, hardware: &Hardware) -> Result<String, FileError> {
    let comments =
        Vec::from_iter(hardware.notes.iter().map(|note| format!("# {}\n", escape(note)))).concat();
    let text = comments + &hardware.change("main").to_toml();
    match config::parse(&Source::new(path, &text), false) {
        Ok(_) => Ok(text),
        Err(error) => {
            Err(FileError::new(path, &format!("it describes no usable panel: {}", error.reason)))
        }
    }
}

/// Puts a board through the checks that a board file gets.
fn check_board(board: &Board) -> Result<(), String> {
    board::read(&Source::new("the board", &board::to_toml(board)), None)
        .map(drop)
        .map_err(|error| error.reason)
}

/// This project's name for an icon.
fn usual_name(icon: &str) -> &str {
    match icon {
        "eth" | "ethernet" => "lan",
        "wifi" => "wlan",
        "wifi-hi" => "wlan-hi",
        "wifi-lo" => "wlan-lo",
        "cvbs" => "video",
        "hd" => "hdmi",
        "card" | "sdcard" => "sd",
        "b-t" | "bluetooth" => "bt",
        "col" => "colon",
        same => same,
    }
}
