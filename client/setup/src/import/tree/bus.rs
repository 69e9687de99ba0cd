//! The nodes of the tm16xx drivers, which are children of an SPI or I²C bus.

use frontpanel_files::config::{Connection, Lines, Wiring};
use frontpanel_files::soc::Soc;
use frontpanel_linux::lookup::{adapter_name, class_entry, devices_on, find_adapter};
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::{Addresses, Chip, I2C};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::quote;

use super::leds;
use super::lines::{line, lines_in};
use super::node::Node;
use crate::hardware::{Hardware, boards_of_boxes};
use crate::import::bare_lines::{BOX_KHZ, advice_on_boards};
use crate::import::error::ImportError;
use crate::import::found_lines::{FoundLine, resolve};

/// The panel that a child of a bus describes, or `None` if the node is not a panel.
pub fn panel(
    node: Node<'_>,
    bus: Node<'_>,
    chip: &'static Chip,
    soc: Option<&Soc>,
) -> Result<Option<Hardware>, ImportError> {
    let mut notes: Vec<String> = Vec::new();
    let described = leds::board(node, chip, &mut notes)?;
    let is_on_lines = bus.is_compatible("spi-gpio") || bus.is_compatible("i2c-gpio");
    // The same chips also drive dot matrices and keypads.
    if described.is_none() && (!is_on_lines || boards_of_boxes(chip).is_empty()) {
        return Ok(None);
    }
    let is_alone = bus.children().count() == 1;
    let mut wiring = if is_on_lines && (is_alone || !chip.buses.contains(&&I2C)) {
        if !is_alone {
            notes.push(
                "Its bus carries more than the display, so its lines cannot be taken over.".into(),
            );
        }
        let lines = Connection::Gpio(resolve(&bus_lines(node, bus, chip)?, soc)?);
        Wiring { take_over: is_alone, clock_khz: Some(BOX_KHZ), ..Wiring::on(lines) }
    } else {
        Wiring::on(adapter(bus, chip)?)
    };
    // An output-only SDA means that the tree's author has found that the chip never answers.
    wiring.ignores_acknowledge = bus.bytes("i2c-gpio,sda-output-only").map(|_| true);
    if matches!(chip.addresses, Addresses::Chosen(_)) {
        wiring.address = node.cell("reg").and_then(|address| address.try_into().ok());
    }
    let mut hardware = Hardware {
        notes,
        ..Hardware::new(described.unwrap_or_else(|| Board::generic(chip)), wiring)
    };
    if hardware.board.name == GENERIC {
        hardware.notes.push(advice_on_boards(chip));
    } else {
        let keymap = leds::keymap(node, &mut hardware.board);
        hardware.other_settings.extend((!keymap.is_empty()).then(|| ("keymap", keymap.into())));
    }
    Ok(Some(hardware))
}

fn bus_lines(node: Node<'_>, bus: Node<'_>, chip: &Chip) -> Result<Lines<FoundLine>, ValueError> {
    let required = |properties: &[&str], place: usize| {
        line(bus, properties, place)?.ok_or_else(|| {
            invalid!("{} lacks {}, which {} needs", quote(&bus.path()), properties[0], chip.name)
        })
    };
    if chip.two_wire().is_some() {
        // Old trees list SDA and SCL in one property.
        let clk = required(&["scl-gpios", "gpios"], usize::from(bus.bytes("scl-gpios").is_none()))?;
        return Ok(Lines {
            stb: None,
            clk,
            dio: required(&["sda-gpios", "gpios"], 0)?,
            dout: None,
        });
    }
    // Some overlays keep an I²C address in `reg`, so it is ignored on a bus with one chip select.
    let has_choice = lines_in(bus, "cs-gpios")?.len() > 1;
    let chip_select = node
        .cell("reg")
        .filter(|_| has_choice)
        .and_then(|number| number.try_into().ok())
        .unwrap_or(0);
    Ok(Lines {
        stb: Some(required(&["cs-gpios"], chip_select)?),
        clk: required(&["sck-gpios", "gpio-sck"], 0)?,
        dio: required(&["mosi-gpios", "gpio-mosi"], 0)?,
        dout: if chip.has_dout { line(bus, &["miso-gpios", "gpio-miso"], 0)? } else { None },
    })
}

fn adapter(bus: Node<'_>, chip: &Chip) -> Result<Connection, ValueError> {
    let running = devices_on(&I2C)
        .into_iter()
        .find(|device| bus.belongs_to(&class_entry(&I2C, device).join("device")));
    let device = match (running, bus.alias_number("i2c")) {
        _ if !chip.buses.contains(&&I2C) => None,
        // A name is stable across boots, so it is preferred unless several adapters share it.
        (Some(device), _) if find_adapter(&adapter_name(&device)).is_ok() => {
            Some(adapter_name(&device))
        }
        (Some(device), _) => Some(device.display().to_string()),
        (None, Some(number)) => Some(format!("/dev/i2c-{number}")),
        // An `i2c-gpio` adapter is named after its node.
        (None, None) => bus.is_compatible("i2c-gpio").then(|| bus.name().to_owned()),
    };
    device.map(|device| Connection::Device(&I2C, device)).ok_or_else(|| {
        invalid!(
            "the {} is on {}, and the tree does not tell which device in /dev that is",
            chip.name,
            quote(&bus.path())
        )
    })
}
