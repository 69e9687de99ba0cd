//! Asks how a module is wired, and checks each answer as it is typed.

use frontpanel_files::config::{Connection, LineSpec, Lines, PanelConfig, Role, Wiring};
use frontpanel_linux::lookup::{AccessError, Controllers, LineId, adapter_name, devices_on};
use frontpanel_linux::sysfs::device_tree_words;
use frontpanel_model::board::Board;
use frontpanel_model::chip::{Addresses, Chip, HardwareBus, SPI};
use frontpanel_model::names::{list, quote};
use frontpanel_support::failure::Failure;

use crate::dialogue::{Dialogue, Topic};
use crate::hardware::Hardware;
use crate::machine;

/// The settings that these questions decide.
pub const ASKED: [&str; 3] = ["modules", "address", "spi_miso"];

pub fn is_raspberry_pi() -> bool {
    device_tree_words().iter().any(|word| word == "raspberrypi")
}

/// If a configured panel has this board, its settings are the default answers.
pub async fn ask_for_wiring(
    dialogue: Dialogue,
    board: Board,
    configured: &[PanelConfig],
) -> Result<Hardware, Failure> {
    let chip = board.chip;
    let before = configured
        .iter()
        .find(|panel| (&panel.display.board.name, panel.chip().name) == (&board.name, chip.name));
    let old = before.map(|panel| panel.wiring.clone()).unwrap_or_default();
    let mut wiring = Wiring::on(ask_for_connection(dialogue, chip, &old.connection).await?);
    if matches!(wiring.connection, Connection::Device(bus, _) if *bus == SPI)
        && !board.keys.is_empty()
    {
        wiring.spi_miso = dialogue
            .confirm(
                Topic::Other,
                "Is MISO wired too? Most controllers need it for the keys.",
                old.spi_miso,
            )
            .await?;
    }
    if let Addresses::Chosen(range) = &chip.addresses {
        let label = |address: u8| {
            format!(
                "{address:#x}{}",
                if address == *range.start() { ", with no jumper soldered" } else { "" }
            )
        };
        let mut addresses: Vec<u8> = range.clone().collect();
        addresses.sort_by_key(|&address| Some(address) != old.address);
        let choices = addresses.into_iter().map(|address| (label(address), address));
        wiring.address = Some(dialogue.choose("Which address has it?", choices.collect()).await?);
    }
    let mut modules = before.map_or(1, |panel| panel.chip().modules);
    // Modules with addresses are seldom joined, and need no question of their own.
    if board.chained(2).is_ok() && wiring.address.is_none() {
        let check = |answer: &str| {
            let count = answer.parse().ok().filter(|&count| board.chained(count).is_ok());
            count.ok_or("That is no number of modules with 16 digits or fewer.")
        };
        modules = dialogue
            .checked("How many modules are chained?", Some(&modules.to_string()), check)
            .await?;
    }
    Ok(Hardware { modules, ..Hardware::new(board, wiring) })
}

async fn ask_for_connection(
    dialogue: Dialogue,
    chip: &Chip,
    old: &Connection,
) -> Result<Connection, Failure> {
    loop {
        let mut ways: Vec<(String, Option<&'static HardwareBus>)> =
            vec![("To GPIO pins".into(), None)];
        ways.extend(chip.buses.iter().map(|&bus| (format!("To the {} pins", bus.name), Some(bus))));
        if matches!(chip.addresses, Addresses::Chosen(_)) {
            ways.reverse();
        }
        ways.sort_by_key(|(_, bus)| match old {
            Connection::Software => false,
            Connection::Gpio(_) => bus.is_some(),
            Connection::Device(own, _) => *bus != Some(own),
        });
        let bus =
            if ways.len() > 1 { dialogue.choose("How is it wired?", ways).await? } else { None };
        let Some(bus) = bus else {
            return ask_for_lines(dialogue, chip, old).await.map(Connection::Gpio);
        };
        if let Some(connection) = ask_for_device(dialogue, bus, old).await? {
            return Ok(connection);
        }
    }
}

/// Returns `None` if the machine has none.
async fn ask_for_device(
    dialogue: Dialogue,
    bus: &'static HardwareBus,
    old: &Connection,
) -> Result<Option<Connection>, Failure> {
    // The module may be built in, and the list below tells if it is missing.
    _ = machine::run("modprobe", &[bus.class]);
    let devices = devices_on(bus);
    if devices.is_empty() {
        dialogue.tell(&format!(
            "This machine has no {} device; {}, and then reboot.",
            bus.name, bus.how_to_enable
        ));
        return Ok(None);
    }
    dialogue.tell(&format!("This machine has these {} devices:", bus.name));
    for device in &devices {
        dialogue.tell(format!("  {} {}", device.display(), adapter_name(device)).trim_end());
    }
    // Of several devices on a machine that is not known, any may be vital.
    let default = match old {
        Connection::Device(own, device) if *own == bus => Some(device.as_str()),
        _ if devices.len() == 1 => devices[0].to_str(),
        _ => is_raspberry_pi().then_some(bus.example_device),
    };
    let check = |answer: &str| {
        let connection = Connection::device(bus, answer).map_err(|error| error.to_string())?;
        if let Connection::Device(_, device) = &connection {
            match frontpanel_linux::lookup::find_device(bus, device, &[]) {
                Ok(path) if devices.contains(&path) => {}
                Ok(_) | Err(AccessError::Absent(_)) => {
                    return Err(format!("{} is none of those.", quote(device)));
                }
                Err(error) => return Err(error.to_string()),
            }
        }
        Ok(connection)
    };
    dialogue
        .checked(
            &format!("The {} device, such as {}", bus.name, bus.example_device),
            default,
            check,
        )
        .await
        .map(Some)
}

async fn ask_for_lines(
    dialogue: Dialogue,
    chip: &Chip,
    old: &Connection,
) -> Result<Lines<LineSpec>, Failure> {
    let controllers = Controllers::scan();
    dialogue.tell("Name each line as `gpioinfo` does: by its name, or as controller:number.");
    dialogue.tell(&format!(
        "The controllers are: {}",
        list(controllers.list().map(|(_, label, _)| label))
    ));
    let mut taken: Vec<LineId> = Vec::new();
    // The last two arguments are the usual GPIO on a Raspberry Pi, and its pin on the header.
    let mut ask =
        async |role: Role, other_names: &str, usual: &str, pin: u8| -> Result<LineSpec, Failure> {
            let hint = if is_raspberry_pi() {
                format!("; {usual} is header pin {pin}")
            } else {
                String::new()
            };
            let default = match old {
                Connection::Gpio(lines) => lines.get(role).map(LineSpec::spelling),
                _ => is_raspberry_pi().then(|| usual.to_owned()),
            };
            let question =
                format!("The line of {} (or {other_names}{hint})", role.setting().to_uppercase());
            let (spec, id) = dialogue
                .checked(&question, default.as_deref(), |answer| {
                    check_line(answer, &controllers, &taken)
                })
                .await?;
            taken.push(id);
            Ok(spec)
        };
    let stb = if chip.two_wire().is_none() {
        Some(ask(Role::Stb, "CS, LOAD", "GPIO17", 11).await?)
    } else {
        None
    };
    let clk = ask(Role::Clk, "SCL", "GPIO27", 13).await?;
    Ok(Lines { stb, clk, dio: ask(Role::Dio, "DIN, SDA", "GPIO22", 15).await?, dout: None })
}

fn check_line(
    answer: &str,
    controllers: &Controllers,
    taken: &[LineId],
) -> Result<(LineSpec, LineId), String> {
    let spec = LineSpec::parse(answer).map_err(|error| error.to_string())?;
    let id = controllers.find(&spec).map_err(|error| match (error, spec.raspberry_pi_name()) {
        (_, Some(name)) if is_raspberry_pi() => {
            format!("Write {name}, if that is the GPIO's number and not the header pin's.")
        }
        (AccessError::Absent(_), _) => "This machine has no such controller.".into(),
        (error, _) => error.to_string(),
    })?;
    if taken.contains(&id) {
        Err("That line has been named already.".into())
    } else {
        Ok((spec, id))
    }
}
