//! The settings that say how a panel's chip is connected.

use frontpanel_model::chip::{Chip, Family};
use frontpanel_model::invalid;

use super::table::{PanelTable, Reader};
use crate::lines::{LineSpec, Lines, Role};
use crate::source::{FileError, Source, Text};

const FIRST_ADDRESS: u8 = 0x70;
const LAST_ADDRESS: u8 = 0x77;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Connection {
    /// The daemon is simulating.
    Software,
    Gpio(Lines<LineSpec>),
    /// The adapter's device, or its name.
    I2c {
        adapter: String,
    },
    Spi {
        device: String,
        reads_on_miso: bool,
    },
}

pub fn read(reader: &mut Reader<'_>, chip: &Chip) -> Result<Connection, FileError> {
    let (source, table) = (reader.source, reader.table);
    if let (Some(miso), None) = (&table.spi_miso, &table.spi) {
        return Err(source.error(miso.span(), "spi_miso needs spi, like spi = \"/dev/spidev0.0\""));
    }
    match (&table.i2c, &table.spi) {
        (Some(_), Some(spi)) => {
            Err(wrong_bus(source, spi, "a panel takes i2c or spi, not both", chip))
        }
        (Some(i2c), None) if chip.i2c_addresses(Some(FIRST_ADDRESS)).is_empty() => {
            Err(wrong_bus(source, i2c, &format!("{} does not speak I²C", chip.name), chip))
        }
        (None, Some(spi)) if chip.two_wire.is_some() => {
            Err(wrong_bus(source, spi, &format!("{} does not speak SPI", chip.name), chip))
        }
        (Some(i2c), None) => {
            if let Some(speed) = &table.clock_khz {
                reader.warn(
                    speed,
                    "clock_khz has no effect with i2c; the device tree sets an adapter's speed",
                );
            }
            Ok(Connection::I2c { adapter: device(reader, i2c, "i2c")? })
        }
        (None, Some(spi)) => {
            let reads_on_miso = table.spi_miso.as_ref().is_some_and(|miso| *miso.get_ref());
            Ok(Connection::Spi { device: device(reader, spi, "spi")?, reads_on_miso })
        }
        (None, None) => lines(reader, chip).map(Connection::Gpio),
    }
}

/// Only a chip that has an address of its own gets one.
pub fn address(
    &Reader { source, table, .. }: &Reader<'_>,
    chip: &Chip,
) -> Result<Option<u8>, FileError> {
    let has_address = chip.family == Family::Ht16k33;
    let chosen = source.check_optional(&table.address, |&address| match u8::try_from(address) {
        _ if !has_address => {
            Err(invalid!("only ht16k33 has an address to choose; leave it out for {}", chip.name))
        }
        Ok(address @ FIRST_ADDRESS..=LAST_ADDRESS) => Ok(address),
        _ => Err(invalid!(
            "address is {address} ({address:#x}); allowed: {FIRST_ADDRESS:#x} to {LAST_ADDRESS:#x}"
        )),
    })?;
    Ok(if has_address { chosen.or(Some(FIRST_ADDRESS)) } else { None })
}

fn wrong_bus(source: &Source, setting: &Text, problem: &str, chip: &Chip) -> FileError {
    let ways = match chip.family {
        Family::Tm1628 { .. } => "stb, clk and dio, or spi = \"/dev/spidev0.0\"",
        Family::Tm1637 => "clk and dio, on any two GPIO lines",
        Family::Tm1650 { .. } | Family::Ht16k33 => "clk and dio, or i2c = \"/dev/i2c-1\"",
    };
    source.error(setting.span(), format!("{problem}; {} takes {ways}", chip.name))
}

/// Reads `i2c` or `spi`. A bare device name, such as `spidev0.0`, is taken to be in `/dev`.
fn device(reader: &Reader<'_>, setting: &Text, bus: &str) -> Result<String, FileError> {
    for role in [Role::Stb, Role::Clk, Role::Dio, Role::Dout] {
        if let Some(line) = line_setting(reader.table, role) {
            let message =
                format!("{bus} takes the place of the lines; leave out either {role} or {bus}");
            return Err(reader.source.error(line.span(), message));
        }
    }
    reader.source.check(setting, |text| {
        let text = text.trim();
        let is_i2c_device =
            text.strip_prefix("i2c-").is_some_and(|number| number.parse::<u32>().is_ok());
        match bus {
            _ if text.is_empty() => Err(invalid!("{bus} is empty; name a device in /dev")),
            "i2c" if text.parse::<u32>().is_ok() => Ok(format!("/dev/i2c-{text}")),
            "i2c" if !is_i2c_device => Ok(text.to_owned()),
            _ if text.starts_with('/') => Ok(text.to_owned()),
            _ => Ok(format!("/dev/{text}")),
        }
    })
}

fn lines(reader: &mut Reader<'_>, chip: &Chip) -> Result<Lines<LineSpec>, FileError> {
    let stb = match (&reader.table.stb, chip.two_wire) {
        (Some(stb), Some(_)) => {
            return Err(wrong_bus(reader.source, stb, "this chip has no STB pin", chip));
        }
        (None, Some(_)) => None,
        (_, None) => Some(required_line(reader, Role::Stb, chip)?),
    };
    Ok(Lines {
        stb,
        clk: required_line(reader, Role::Clk, chip)?,
        dio: required_line(reader, Role::Dio, chip)?,
        dout: line(reader, Role::Dout, chip)?,
    })
}

pub fn line_setting(table: &PanelTable, role: Role) -> Option<&Text> {
    match role {
        Role::Stb => table.stb.as_ref(),
        Role::Clk => table.clk.as_ref(),
        Role::Dio => table.dio.as_ref(),
        Role::Dout => table.dout.as_ref(),
    }
}

fn line(reader: &mut Reader<'_>, role: Role, chip: &Chip) -> Result<Option<LineSpec>, FileError> {
    let Some(text) = line_setting(reader.table, role) else { return Ok(None) };
    let spec = reader.source.check(text, |text| match role {
        Role::Dout if !chip.has_dout => {
            Err(invalid!("{} has one data pin, dio; leave dout out", chip.name))
        }
        _ => LineSpec::parse(text),
    })?;
    if let Some(name) = spec.raspberry_pi_name() {
        reader.warn(
            text,
            &format!(
                "lines are rarely named like this; on a Raspberry Pi write {role} = \"{name}\""
            ),
        );
    }
    Ok(Some(spec))
}

fn required_line(reader: &mut Reader<'_>, role: Role, chip: &Chip) -> Result<LineSpec, FileError> {
    let of_box = reader.tv_box.as_ref().and_then(|tv_box| tv_box.lines.get(role)).cloned();
    line(reader, role, chip)?.or(of_box).ok_or_else(|| {
        let message = format!(
            "this panel needs {role}: a line's name (\"GPIO17\"), label:offset or device:offset \
             (\"gpiochip0:17\")"
        );
        reader.source.error(reader.name.span(), message)
    })
}
