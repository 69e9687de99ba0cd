//! The nodes that describe a panel: those of the tm16xx drivers, of OpenVFD, and of Android.

use frontpanel_files::config::{Connection, LineSpec, Lines, Wiring};
use frontpanel_files::soc::{G12, PERIPHERALS, Soc, compatible_words};
use frontpanel_linux::lookup::bitbang::compatible_chip;
use frontpanel_linux::lookup::{adapter_name, class_entry, devices_on, find_adapter};
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::{Addresses, Chip, I2C};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::{list, quote};

use super::leds;
use super::lines::line;
use super::node::{Node, Tree};
use crate::hardware::{Hardware, boards_of_boxes};
use crate::import::check_board;
use crate::import::openvfd::Display;

/// Nothing faster is known to work on most boxes.
const BOX_KHZ: u32 = 100;
const VENDOR_STB: [&str; 5] =
    ["openvfd_gpio_stb", "vfd_gpio_stb", "fd628_gpio_stb", "stb-pin", "stb_pin"];
const VENDOR_CLK: [&str; 5] =
    ["openvfd_gpio_clk", "vfd_gpio_clk", "fd628_gpio_clk", "clk-pin", "clk_pin"];
const VENDOR_DIO: [&str; 5] =
    ["openvfd_gpio_dat", "vfd_gpio_dat", "fd628_gpio_dat", "dat-pin", "dat_pin"];

pub fn find(tree: &Tree) -> Result<Option<Hardware>, ValueError> {
    for node in tree.nodes().filter(|node| node.is_enabled()) {
        let is_named = |name: &str| node.is_compatible(name) || node.name().contains(name);
        let found = if node.is_compatible("open,vfd") {
            on_vendor_node(node, None)?
        } else if let Some(name) =
            ["fd628", "fd655"].into_iter().find(|chip| is_named(&format!("{chip}_dev")))
        {
            on_vendor_node(node, Some(Chip::named(name)?))?
        } else if let (Some(chip), Some(bus)) =
            (compatible_chip(&node.strings("compatible")), node.parent())
        {
            on_bus(node, bus, chip)?
        } else {
            None
        };
        if let Some(mut hardware) = found {
            if hardware.board.name == GENERIC {
                hardware.notes.push(advice_on_boards(hardware.board.chip));
            }
            return Ok(Some(hardware));
        }
    }
    Ok(None)
}

fn advice_on_boards(chip: &Chip) -> String {
    let boards = boards_of_boxes(chip).into_iter().filter(|board| board.chip == chip);
    format!(
        "The tree does not say which LED is which. Known boxes with this chip have the boards {}. With \
         this config in place, `frontpanelctl setup` tries them in turn, and then offers `map`.",
        list(boards.map(|board| board.name))
    )
}

fn on_bus(
    node: Node<'_>,
    bus: Node<'_>,
    chip: &'static Chip,
) -> Result<Option<Hardware>, ValueError> {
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
        let lines = Connection::Gpio(bus_lines(node, bus, chip)?);
        Wiring { take_over: is_alone, clock_khz: Some(BOX_KHZ), ..Wiring::on(lines) }
    } else {
        Wiring::on(adapter(bus, chip)?)
    };
    // The tree's author has found that the chip never answers.
    wiring.ignores_acknowledge = bus.bytes("i2c-gpio,sda-output-only").is_some();
    if matches!(chip.addresses, Addresses::Chosen(_)) {
        wiring.address = node.cell("reg").and_then(|address| address.try_into().ok());
    }
    let mut hardware = Hardware {
        notes,
        ..Hardware::new(described.unwrap_or_else(|| Board::generic(chip)), wiring)
    };
    if hardware.board.name != GENERIC {
        let keymap = leds::keymap(node, &mut hardware.board);
        hardware.other_settings.extend((!keymap.is_empty()).then(|| ("keymap", keymap.into())));
    }
    Ok(Some(hardware))
}

fn bus_lines(node: Node<'_>, bus: Node<'_>, chip: &Chip) -> Result<Lines<LineSpec>, ValueError> {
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
    let chip_select =
        node.cell("reg").and_then(|number| number.try_into().ok()).unwrap_or_default();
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
        // A name outlasts a boot, but several adapters may share one.
        (Some(device), _) if find_adapter(&adapter_name(&device)).is_ok() => {
            Some(adapter_name(&device))
        }
        (Some(device), _) => Some(device.display().to_string()),
        (None, Some(number)) => Some(format!("/dev/i2c-{number}")),
        // Such an adapter has its node's name.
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

/// `named` is the chip that an Android node is named after.
fn on_vendor_node(
    node: Node<'_>,
    named: Option<&'static Chip>,
) -> Result<Option<Hardware>, ValueError> {
    // Most of OpenVFD's nodes are empty, and leave everything to vfd.conf.
    let (Some(clk), Some(dio)) = (line(node, &VENDOR_CLK, 0)?, line(node, &VENDOR_DIO, 0)?) else {
        return Ok(None);
    };
    let (mut notes, mut clock_khz): (Vec<String>, u32) = (Vec::new(), BOX_KHZ);
    let mut stb = line(node, &VENDOR_STB, 0)?;
    let board = if let Some(mut display) = openvfd_display(node)? {
        let board = display.board(&[])?;
        check_board(&board).map_err(|reason| {
            invalid!("openvfd_chars and openvfd_dot_bits describe no usable board: {reason}")
        })?;
        (clock_khz, notes) = (display.clock_khz(), display.doubts);
        board
    } else if let Some(chip) = named.filter(|chip| chip.two_wire().is_none() == stb.is_some()) {
        Board::generic(chip)
    } else {
        let guess = Chip::named(if stb.is_some() { "fd628" } else { "fd6551" })?;
        notes.push(format!(
            "The chip is a guess: {} is the commonest with that many lines.",
            guess.name
        ));
        Board::generic(guess)
    };
    stb = stb.filter(|_| board.chip.two_wire().is_none());
    let lines =
        to_mainline(Lines { stb, clk, dio, dout: None }, node.tree, named.is_some(), &mut notes);
    let wiring = Wiring { clock_khz: Some(clock_khz), ..Wiring::on(Connection::Gpio(lines)) };
    Ok(Some(Hardware { notes, ..Hardware::new(board, wiring) }))
}

fn openvfd_display(node: Node<'_>) -> Result<Option<Display>, ValueError> {
    fn numbers<const N: usize>(
        node: Node<'_>,
        property: &str,
        default: [u16; N],
    ) -> Result<[u16; N], ValueError> {
        let Some(bytes) = node.bytes(property) else { return Ok(default) };
        let step = if bytes.len() >= 4 * N { 4 } else { 1 };
        let numbers: Vec<u16> =
            bytes.iter().skip(step - 1).step_by(step).copied().map(u16::from).collect();
        numbers
            .first_chunk()
            .copied()
            .ok_or_else(|| invalid!("{property} has {} numbers; it needs {N}", numbers.len()))
    }
    let Some(kind) = node.cell("openvfd_display_type") else { return Ok(None) };
    let (chars, dot_bits) = (
        numbers(node, "openvfd_chars", [0, 1, 2, 3, 4])?,
        numbers(node, "openvfd_dot_bits", [0, 1, 2, 3, 4, 5, 6])?,
    );
    Display::new(kind.to_le_bytes().map(u16::from), chars, dot_bits).map(Some)
}

/// Amlogic's own kernel counts one higher on some SoCs. A running tree already suits its kernel.
fn to_mainline(
    lines: Lines<LineSpec>,
    tree: &Tree,
    is_android: bool,
    notes: &mut Vec<String>,
) -> Lines<LineSpec> {
    let root = tree.root();
    let is_vendor = is_android || root.bytes("amlogic-dt-id").is_some();
    let is_g12 =
        Soc::in_device_tree(&compatible_words(root.bytes("compatible").unwrap_or_default()))
            == Some(&G12);
    if !is_vendor || !is_g12 || tree.folder.is_some() {
        return lines;
    }
    notes.push(format!(
        "The vendor's offsets on {PERIPHERALS} have been lowered by 1, to suit a mainline kernel such as \
         Armbian's. On a vendor kernel, such as CoreELEC's, raise them again."
    ));
    lines.map(|line| match line {
        LineSpec::Offset(label, offset) if label == PERIPHERALS => {
            LineSpec::Offset(label.clone(), offset.saturating_sub(1))
        }
        other => other.clone(),
    })
}
