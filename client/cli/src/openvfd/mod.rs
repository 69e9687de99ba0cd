//! `import-openvfd`

mod conf;
mod layout;

use std::path::Path;

use frontpanel_files::board;
use frontpanel_files::source::{FileError, Source, toml_string};

use crate::failure::Failure;
use crate::stdio::say;
use conf::Conf;
use layout::{Display, SLOW_CLOCK};

const DISPLAY_TYPE: &str = "vfd_display_type";
/// The controllers behind OpenVFD's bank numbers: Amlogic's two, then Rockchip's.
const BANKS: [&str; 6] = ["periphs-banks", "aobus-banks", "gpio0", "gpio1", "gpio2", "gpio3"];

pub fn run(path: &Path) -> Result<(), Failure> {
    Ok(say(convert(&Source::read(path)?)?.trim_end())?)
}

fn convert(source: &Source) -> Result<String, FileError> {
    let conf = Conf::parse(source)?;
    let display_type: [u8; 4] = conf.numbers(DISPLAY_TYPE)?;
    let display = Display::new(display_type)
        .map_err(|message| conf.error(DISPLAY_TYPE, &message.to_string()))?;
    let board = display.board(conf.numbers("vfd_chars")?, conf.numbers("vfd_dot_bits")?);
    let board = board.map_err(|message| FileError::new(&source.path, &message.to_string()))?;
    board::read(&Source::new("the board", &board::to_toml(&board, "")), None).map_err(|error| {
        let message =
            format!("vfd_chars and vfd_dot_bits describe no usable board: {}", error.reason);
        conf.error("vfd_chars", &message)
    })?;

    let mut config = String::from(
        "# Line numbers can differ between kernels: check them with gpioinfo.\n[panel.main]\n",
    );
    for (role, name) in [("stb", "vfd_gpio_stb"), ("clk", "vfd_gpio_clk"), ("dio", "vfd_gpio_dat")]
    {
        let line = toml_string(&line(&conf, name)?);
        if config.contains(&line) {
            return Err(conf.error(name, &format!("{name} uses the line {line} a second time")));
        }
        config += &format!("{role} = {line}\n");
    }
    if display_type[2] & SLOW_CLOCK != 0 {
        config += "clock_khz = 20\n";
    }
    Ok(format!(
        "{config}mode = \"clock\"\n\n[panel.main.board]\n{}",
        board::to_toml(&board, "panel.main.board.")
    ))
}

fn line(conf: &Conf<'_>, name: &str) -> Result<String, FileError> {
    let [bank, offset, flags] = conf.numbers(name)?;
    if flags != 0 {
        let message = format!(
            "{name} ends in {flags:#04x}; allowed: 0, as all three lines must be there and active high"
        );
        return Err(conf.error(name, &message));
    }
    let named = conf.text("vfd_gpio_chip_name")?.filter(|label| !label.is_empty());
    let label = named.or(BANKS.get(usize::from(bank)).copied());
    let label = label.ok_or_else(|| {
        conf.error(name, &format!("{name} names the GPIO bank {bank}; allowed: 0 to 5"))
    })?;
    Ok(format!("{label}:{offset}"))
}
