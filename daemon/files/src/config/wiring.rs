//! How a panel's chip is wired: the settings, read from a config and written to one.

use frontpanel_model::chip::{Addresses, Chip, HardwareBus, I2C, SPI};
use frontpanel_model::error::ValueError;
use frontpanel_model::{invalid, names};
use toml_edit::Value;

use super::table::Reader;
use crate::lines::{LineSpec, Lines, Role};
use crate::source::{FileError, Source, Text};

/// Settings in the order in which they are written.
pub type SettingList = Vec<(&'static str, Value)>;

/// How a panel's chip is reached, and how it is spoken to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wiring {
    pub connection: Connection,
    /// The I²C address. The default is the chip's first.
    pub address: Option<u8>,
    pub spi_miso: bool,
    /// The clock speed. The default is that of the box or the chip.
    pub clock_khz: Option<u32>,
    /// Whether a missing ACK is ignored. The default depends on the box.
    pub ignores_acknowledge: Option<bool>,
    pub take_over: bool,
}

/// The lines or the device that lead to a chip.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Connection {
    /// No real chip, because the daemon is simulating.
    #[default]
    Software,
    Gpio(Lines<LineSpec>),
    /// A device's path, or an I²C adapter's name.
    Device(&'static HardwareBus, String),
}

impl Wiring {
    /// Every setting that [`Wiring::settings`] may write.
    pub const SETTINGS: [&str; 11] = [
        "stb",
        "clk",
        "dio",
        "dout",
        "i2c",
        "address",
        "spi",
        "spi_miso",
        "clock_khz",
        "acknowledge",
        "take_over",
    ];

    /// A wiring with this connection, and every other setting at its default.
    pub fn on(connection: Connection) -> Wiring {
        Wiring { connection, ..Wiring::default() }
    }

    /// Reads a panel's wiring. With `simulate`, the settings that lead to a real chip are ignored.
    pub(super) fn read(
        reader: &mut Reader<'_>,
        chip: &Chip,
        simulate: bool,
    ) -> Result<Wiring, FileError> {
        let (source, table) = (reader.source, reader.table);
        let ignores = |word: &String| match chip.two_wire() {
            Some(_) => names::choose("acknowledge", word, [("require", false), ("ignore", true)]),
            None => {
                Err(invalid!("only two-wire chips acknowledge; leave it out for {}", chip.name))
            }
        };
        let wiring = Wiring {
            clock_khz: reader.number("clock_khz", &table.clock_khz, 1..=1000)?,
            address: source
                .check_optional(&table.address, |&address| check_address(address, chip))?,
            ignores_acknowledge: source.check_optional(&table.acknowledge, ignores)?,
            ..Wiring::default()
        };
        if simulate {
            return Ok(wiring);
        }
        if let (Some(miso), None) = (&table.spi_miso, &table.spi) {
            return Err(
                source.error(miso.span(), "spi_miso needs spi, like spi = \"/dev/spidev0.0\"")
            );
        }
        let connection = connection(reader, chip)?;
        let take_over = source.check_optional(&table.take_over, |&is_on| match connection {
            Connection::Device(bus, _) if is_on => {
                Err(invalid!("take_over is for lines; leave it out with {}", bus.setting))
            }
            _ => Ok(is_on),
        })?;
        Ok(Wiring {
            connection,
            spi_miso: table.spi_miso.as_ref().is_some_and(|miso| *miso.get_ref()),
            take_over: take_over.unwrap_or(false),
            ..wiring
        })
    }

    /// What a config must say for this wiring. Defaults, and the lines that a box supplies, are left out.
    pub fn settings(&self) -> SettingList {
        let mut settings: SettingList = match &self.connection {
            Connection::Software => Vec::new(),
            Connection::Gpio(lines) => {
                let own = lines.iter().filter(|(_, line)| !matches!(line, LineSpec::OnSoc { .. }));
                own.map(|(role, line)| (role.setting(), line.spelling().into())).collect()
            }
            Connection::Device(bus, device) => vec![(bus.setting, device.into())],
        };
        // Datasheets and modules give addresses in hexadecimal.
        let address = self.address.and_then(|address| format!("{address:#x}").parse().ok());
        settings.extend(address.map(|address| ("address", address)));
        settings.extend(self.clock_khz.map(|khz| ("clock_khz", i64::from(khz).into())));
        settings.extend(self.spi_miso.then(|| ("spi_miso", true.into())));
        let acknowledge =
            self.ignores_acknowledge.map(|ignores| if ignores { "ignore" } else { "require" });
        settings.extend(acknowledge.map(|word| ("acknowledge", word.into())));
        settings.extend(self.take_over.then(|| ("take_over", true.into())));
        settings
    }
}

impl Connection {
    /// Parses the value of `i2c` or `spi`. A bare device name, such as `spidev0.0`, is taken to be in `/dev`.
    pub fn device(bus: &'static HardwareBus, text: &str) -> Result<Connection, ValueError> {
        let text = text.trim();
        let is_number = |text: &str| text.parse::<u32>().is_ok();
        let is_adapter_name =
            *bus == I2C && !text.strip_prefix(bus.device_prefix).is_some_and(is_number);
        let device = match text {
            "" => return Err(invalid!("{} is empty; name a device in /dev", bus.setting)),
            _ if *bus == I2C && is_number(text) => format!("/dev/{}{text}", bus.device_prefix),
            _ if is_adapter_name || text.starts_with('/') => text.to_owned(),
            _ => format!("/dev/{text}"),
        };
        Ok(Connection::Device(bus, device))
    }
}

fn connection(reader: &mut Reader<'_>, chip: &Chip) -> Result<Connection, FileError> {
    let (source, table) = (reader.source, reader.table);
    let mut named = [(&I2C, &table.i2c), (&SPI, &table.spi)]
        .into_iter()
        .filter_map(|(bus, setting)| Some((bus, setting.as_ref()?)));
    let Some((bus, setting)) = named.next() else {
        return lines(reader, chip).map(Connection::Gpio);
    };
    if let Some((other, second)) = named.next() {
        let problem = format!("a panel takes {} or {}, not both", bus.setting, other.setting);
        return Err(wrong_bus(source, second, &problem, chip));
    }
    if !chip.buses.contains(&bus) {
        return Err(wrong_bus(
            source,
            setting,
            &format!("{} does not speak {}", chip.name, bus.name),
            chip,
        ));
    }
    if let Some((role, line)) =
        Role::ALL.into_iter().find_map(|role| Some((role, table.line(role)?)))
    {
        let message = format!(
            "{0} takes the place of the lines; leave out either {role} or {0}",
            bus.setting
        );
        return Err(source.error(line.span(), message));
    }
    if let Some(speed) = &table.clock_khz
        && *bus == I2C
    {
        reader.warn(
            speed,
            "clock_khz has no effect with i2c; the device tree sets an adapter's speed",
        );
    }
    source.check(setting, |text| Connection::device(bus, text))
}

fn check_address(address: i64, chip: &Chip) -> Result<u8, ValueError> {
    let Addresses::Chosen(range) = &chip.addresses else {
        return Err(invalid!(
            "only ht16k33 has an address to choose; leave it out for {}",
            chip.name
        ));
    };
    // Each further module of a chain uses the next address, so the range is shorter.
    let (first, last) = (*range.start(), range.end() + 1 - chip.modules);
    let allowed = u8::try_from(address).ok().filter(|address| (first..=last).contains(address));
    allowed.ok_or_else(|| {
        invalid!("address is {address} ({address:#x}); allowed: {first:#x} to {last:#x}")
    })
}

fn wrong_bus(source: &Source, setting: &Text, problem: &str, chip: &Chip) -> FileError {
    let mut ways =
        String::from(if chip.two_wire().is_some() { "clk and dio" } else { "stb, clk and dio" });
    for bus in chip.buses {
        ways += &format!(", or {} = \"{}\"", bus.setting, bus.example_device);
    }
    if chip.buses.is_empty() {
        ways += ", on any two GPIO lines";
    }
    source.error(setting.span(), format!("{problem}; {} takes {ways}", chip.name))
}

fn lines(reader: &mut Reader<'_>, chip: &Chip) -> Result<Lines<LineSpec>, FileError> {
    let stb = match (&reader.table.stb, chip.two_wire()) {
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

fn line(reader: &mut Reader<'_>, role: Role, chip: &Chip) -> Result<Option<LineSpec>, FileError> {
    let Some(text) = reader.table.line(role) else { return Ok(None) };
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
