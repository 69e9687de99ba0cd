//! Imports OpenVFD's `vfd.conf`.

mod catalogue;
mod conf;
mod display_type;
mod layout;

pub use catalogue::drop_needless_mirror;
use conf::Conf;
use frontpanel_files::config::{LineSpec, Lines, SettingList};
use frontpanel_files::soc::PERIPHERALS;
use frontpanel_files::source::{FileError, Source};
use frontpanel_model::board::Board;
use frontpanel_model::frame::MAX_BRIGHTNESS;
use frontpanel_model::names::quote;
pub use layout::Display;

use super::check_board;
use crate::hardware::{Hardware, canonical_icon_name};

const DISPLAY_TYPE: &str = "vfd_display_type";
/// The controllers behind OpenVFD's bank numbers: Amlogic's two, then Rockchip's.
const BANKS: [&str; 7] = [PERIPHERALS, "aobus-banks", "gpio0", "gpio1", "gpio2", "gpio3", "gpio4"];
/// This pin flag asks for a pull-up, which the daemon does by itself.
const PULL_UP: u16 = 0x10;

/// The brightness that matches OpenVFD's default, which is its brightest step.
pub const BRIGHTNESS: u8 = MAX_BRIGHTNESS;

/// Converts a file that may come from any kernel.
pub fn convert(source: &Source) -> Result<Hardware, FileError> {
    let mut hardware = read(source)?;
    catalogue::recognise_in(source, &mut hardware);
    Ok(hardware)
}

/// Converts a file that is in use on this machine, so that its line numbers are this kernel's.
pub fn convert_for_this_machine(source: &Source) -> Result<Hardware, FileError> {
    let mut hardware = read(source)?;
    // The file's icons are dropped: lighting them on the base would keep the dashboard from
    // switching them off.
    hardware.other_settings.retain(|(key, _)| *key != "indicators");
    Ok(hardware)
}

fn read(source: &Source) -> Result<Hardware, FileError> {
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
        .map(canonical_icon_name)
        .collect();
    let mut board = display
        .board(&functions)
        .map_err(|error| FileError::new(&source.path, &error.to_string()))?;
    check_board(&board).map_err(|reason| {
        conf.error(
            "vfd_chars",
            &format!("vfd_chars and vfd_dot_bits describe no usable board: {reason}"),
        )
    })?;

    let lines = lines(&conf, &board)?;
    drop_needless_mirror(&mut board, &lines);
    let (wiring, mut notes) = (display.wiring(lines), display.doubts);
    let other_settings = function_settings(&functions, &board, &mut notes);
    let first_brightness = Some(brightness(&conf)?);
    Ok(Hardware { other_settings, first_brightness, notes, ..Hardware::new(board, wiring) })
}

/// The file's brightness. OpenVFD counts its eight steps from 0.
fn brightness(conf: &Conf<'_>) -> Result<u8, FileError> {
    if conf.text("vfd_brightness")?.is_none() {
        return Ok(BRIGHTNESS);
    }
    let [step] = conf.numbers("vfd_brightness")?;
    Ok(u8::try_from(step).map_or(BRIGHTNESS, |step| BRIGHTNESS.min(step.saturating_add(1))))
}

/// The settings for `functions`, each of whose icons OpenVFD's start scripts switch on.
fn function_settings(functions: &[&str], board: &Board, notes: &mut Vec<String>) -> SettingList {
    let (mut settings, mut lit): (SettingList, Vec<&str>) = (Vec::new(), Vec::new());
    if functions.contains(&"colon") {
        settings.push(("clock_colon", "steady".into()));
    }
    for &name in functions.iter().filter(|&&name| name != "colon") {
        if board.indicator_leds(&[name]).is_ok() {
            lit.push(name);
        } else {
            notes.push(format!(
                "The function {} is left out, because this display has no such icon.",
                quote(name)
            ));
        }
    }
    if !lit.is_empty() {
        settings.push(("indicators", lit.into_iter().collect()));
    }
    settings
}

fn lines(conf: &Conf<'_>, board: &Board) -> Result<Lines<LineSpec>, FileError> {
    let stb = if board.chip.two_wire().is_none() { Some("vfd_gpio_stb") } else { None };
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
