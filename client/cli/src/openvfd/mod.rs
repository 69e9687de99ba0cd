//! `import-openvfd`

mod catalogue;
mod conf;
mod layout;

use std::path::Path;

use frontpanel_files::board;
use frontpanel_files::config::{LineSpec, Lines};
use frontpanel_files::soc::PERIPHERALS;
use frontpanel_files::source::{FileError, Source, toml_string};
use frontpanel_model::board::Board;
use frontpanel_model::names::{escape, quote};

use crate::failure::Failure;
use crate::stdio::{say, warn};
use crate::system;
use conf::Conf;
use layout::Display;

const DISPLAY_TYPE: &str = "vfd_display_type";
/// The controllers behind OpenVFD's bank numbers: Amlogic's two, then Rockchip's.
const BANKS: [&str; 7] = [PERIPHERALS, "aobus-banks", "gpio0", "gpio1", "gpio2", "gpio3", "gpio4"];
/// This pin flag asks for a pull-up, which the daemon does by itself.
const PULL_UP: u16 = 0x10;

pub struct Import {
    pub config: String,
    /// What the user should know. Each is also a comment in the config.
    notes: Vec<String>,
}

pub fn run(path: &Path, output: Option<&Path>) -> Result<(), Failure> {
    let import = convert(&Source::read(path)?)?;
    for note in &import.notes {
        warn(note);
    }
    match output {
        Some(output) => system::write_config(output, &import.config),
        None => Ok(say(import.config.trim_end())?),
    }
}

pub fn convert(source: &Source) -> Result<Import, FileError> {
    let conf = Conf::parse(source)?;
    let display = Display::new(
        conf.numbers(DISPLAY_TYPE)?,
        conf.numbers("vfd_chars")?,
        conf.numbers("vfd_dot_bits")?,
    );
    let mut display = display.map_err(|error| conf.error(DISPLAY_TYPE, &error.to_string()))?;
    let functions = conf.text("functions")?.unwrap_or_default().to_lowercase();
    let functions: Vec<&str> = functions
        .split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty())
        .map(our_name)
        .collect();
    let board = display
        .board(&functions)
        .map_err(|error| FileError::new(&source.path, &error.to_string()))?;
    board::read(&Source::new("the board", &board::to_toml(&board, "")), None).map_err(|error| {
        conf.error(
            "vfd_chars",
            &format!("vfd_chars and vfd_dot_bits describe no usable board: {}", error.reason),
        )
    })?;

    let mut notes = display.doubts;
    let mut settings = catalogue::line_settings(source, &board, &lines(&conf, &board)?, &mut notes);
    // OpenVFD drives no box faster than this.
    settings.push(format!("clock_khz = {}", if display.is_slow { 20 } else { 100 }));
    settings.push("mode = \"clock\"".into());
    settings.extend(function_settings(&functions, &board, &mut notes));
    let comments: Vec<String> = notes.iter().map(|note| format!("# {}\n", escape(note))).collect();
    let board = board::to_toml(&board, "panel.main.board.");
    let config = format!(
        "{}[panel.main]\n{}\n\n[panel.main.board]\n{board}",
        comments.concat(),
        settings.join("\n")
    );
    Ok(Import { config, notes })
}

fn our_name(icon: &str) -> &str {
    match icon {
        "eth" => "lan",
        "wifi" => "wlan",
        "cvbs" => "video",
        "b-t" => "bt",
        same => same,
    }
}

/// The start scripts that read `functions` switch each of its icons on.
fn function_settings(functions: &[&str], board: &Board, notes: &mut Vec<String>) -> Vec<String> {
    let (mut settings, mut lit): (Vec<String>, Vec<String>) = (Vec::new(), Vec::new());
    if functions.contains(&"colon") {
        settings.push("clock_colon = \"steady\"".into());
    }
    for &name in functions.iter().filter(|&&name| name != "colon") {
        if board.indicator_leds(&[name]).is_ok() {
            lit.push(toml_string(name));
        } else {
            notes.push(format!(
                "The function {} is left out, because this display has no such icon.",
                quote(name)
            ));
        }
    }
    if !lit.is_empty() {
        settings.push(format!("indicators = [{}]", lit.join(", ")));
    }
    settings
}

fn lines(conf: &Conf<'_>, board: &Board) -> Result<Lines<LineSpec>, FileError> {
    let stb = if board.chip.two_wire.is_none() { Some("vfd_gpio_stb") } else { None };
    let mut seen: Vec<LineSpec> = Vec::new();
    Lines { stb, clk: "vfd_gpio_clk", dio: "vfd_gpio_dat", dout: None }.try_map(|_, name| {
        let line = line(conf, name)?;
        if seen.contains(&line) {
            return Err(conf.error(name, &format!("{name} uses the line {line} a second time")));
        }
        seen.push(line.clone());
        Ok(line)
    })
}

fn line(conf: &Conf<'_>, name: &str) -> Result<LineSpec, FileError> {
    let [bank, offset, flags] = conf.numbers(name)?;
    if flags & !PULL_UP != 0 {
        let message = format!(
            "{name} ends in {flags:#04x}; allowed: 0 and 0x10, as this chip needs the line, active high"
        );
        return Err(conf.error(name, &message));
    }
    let label = match conf.text("vfd_gpio_chip_name")? {
        Some(label) if !label.is_empty() => label,
        _ => BANKS.get(usize::from(bank)).ok_or_else(|| {
            conf.error(name, &format!("{name} names the GPIO bank {bank}; allowed: 0 to 6"))
        })?,
    };
    LineSpec::parse(&format!("{label}:{offset}"))
        .map_err(|error| conf.error(name, &error.to_string()))
}
