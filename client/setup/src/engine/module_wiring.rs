//! Asks how a module is wired, and checks each answer as it is given.

use frontpanel_files::config::{Connection, LineSpec, Lines, PanelConfig, Role, Wiring};
use frontpanel_linux::lookup::{AccessError, Controllers, LineId, devices_on, find_device};
use frontpanel_linux::sysfs::device_tree_words;
use frontpanel_model::board::Board;
use frontpanel_model::chip::{Addresses, Chip, HardwareBus, SPI};

use crate::dialogue::{Choice, Dialogue, Notice, Question, Rejection, Stop};
use crate::hardware::Hardware;
use crate::machine;

/// The settings that these questions decide.
pub const ASKED: [&str; 3] = ["modules", "address", "spi_miso"];

pub fn is_raspberry_pi() -> bool {
    device_tree_words().iter().any(|word| word == "raspberrypi")
}

/// Asks how a module is wired. If a configured panel has this board, its settings are the default answers.
pub async fn ask(
    dialogue: &mut Dialogue,
    board: Board,
    configured: &[PanelConfig],
) -> Result<Hardware, Stop> {
    let chip = board.chip;
    let before = configured
        .iter()
        .find(|panel| (&panel.display.board.name, panel.chip().name) == (&board.name, chip.name));
    let old = before.map(|panel| panel.wiring.clone()).unwrap_or_default();
    let mut wiring = Wiring::on(ask_for_connection(dialogue, chip, &old.connection).await?);
    if matches!(wiring.connection, Connection::Device(bus, _) if *bus == SPI)
        && !board.keys.is_empty()
    {
        wiring.spi_miso = dialogue.confirm(Question::Miso, old.spi_miso).await?;
    }
    if let Addresses::Chosen(range) = &chip.addresses {
        let mut addresses: Vec<u8> = range.clone().collect();
        addresses.sort_by_key(|&address| Some(address) != old.address);
        let choice = |address: u8| {
            (Choice::Address { address, needs_jumper: address != *range.start() }, address)
        };
        let choices = addresses.into_iter().map(choice).collect();
        wiring.address = Some(dialogue.choose(Question::Address, choices, Some(0)).await?);
    }
    let mut modules = before.map_or(1, |panel| panel.chip().modules);
    // Modules with I²C addresses are seldom chained, so their count is not asked for.
    if board.chained(2).is_ok() && wiring.address.is_none() {
        let check = |answer: &str| {
            let count = answer.parse().ok().filter(|&count| board.chained(count).is_ok());
            count.ok_or(Rejection::ModuleCount)
        };
        let counts = (1..=4).map(|count: u8| count.to_string()).collect();
        modules =
            dialogue.enter(Question::Modules, Some(modules.to_string()), counts, check).await?;
    }
    Ok(Hardware { modules, ..Hardware::new(board, wiring) })
}

async fn ask_for_connection(
    dialogue: &mut Dialogue,
    chip: &Chip,
    old: &Connection,
) -> Result<Connection, Stop> {
    let mut ways: Vec<(Choice<'_>, Option<&'static HardwareBus>)> = vec![(Choice::Gpio, None)];
    ways.extend(chip.buses.iter().map(|&bus| (Choice::Bus(bus), Some(bus))));
    if matches!(chip.addresses, Addresses::Chosen(_)) {
        ways.reverse();
    }
    ways.sort_by_key(|(_, bus)| match old {
        Connection::Software => false,
        Connection::Gpio(_) => bus.is_some(),
        Connection::Device(own, _) => *bus != Some(own),
    });
    while ways.len() > 1
        && let Some(bus) = dialogue.choose(Question::Connection, ways.clone(), Some(0)).await?
    {
        if let Some(connection) = ask_for_device(dialogue, bus, old).await? {
            return Ok(connection);
        }
        dialogue.reject(&Rejection::NoDevice(bus));
    }
    ask_for_lines(dialogue, chip, old).await.map(Connection::Gpio)
}

/// Asks for a device on the bus, or returns `None` if the machine has none.
async fn ask_for_device(
    dialogue: &mut Dialogue,
    bus: &'static HardwareBus,
    old: &Connection,
) -> Result<Option<Connection>, Stop> {
    // A failure is ignored: the module may be built in, and otherwise the list of devices is empty.
    _ = machine::run("modprobe", &[bus.class]);
    let devices = devices_on(bus);
    if devices.is_empty() {
        return Ok(None);
    }
    dialogue.tell(&Notice::Devices(bus, &devices));
    let names: Vec<String> = devices.iter().map(|device| device.display().to_string()).collect();
    // Among several devices on an unknown machine there is no default, since any may be vital.
    let default = match (old, &names[..]) {
        (Connection::Device(own, device), _) if *own == bus => Some(device.clone()),
        (_, [only]) => Some(only.clone()),
        _ => is_raspberry_pi().then(|| bus.example_device.into()),
    };
    let check = |answer: &str| {
        let connection = Connection::device(bus, answer).map_err(Rejection::Invalid)?;
        if let Connection::Device(_, device) = &connection {
            match find_device(bus, device, &[]) {
                Ok(path) if devices.contains(&path) => {}
                Ok(_) | Err(AccessError::Absent(_)) => {
                    return Err(Rejection::NoSuchDevice(device.clone()));
                }
                Err(error) => return Err(Rejection::Unavailable(error.into())),
            }
        }
        Ok(connection)
    };
    dialogue.enter(Question::Device(bus), default, names, check).await.map(Some)
}

async fn ask_for_lines(
    dialogue: &mut Dialogue,
    chip: &Chip,
    old: &Connection,
) -> Result<Lines<LineSpec>, Stop> {
    let controllers = Controllers::scan();
    dialogue.tell(&Notice::Controllers(controllers.list().map(|(_, label, _)| label).collect()));
    let free = Vec::from_iter(controllers.free_lines().iter().map(LineSpec::spelling));
    let mut taken: Vec<LineId> = Vec::new();
    let mut ask = async |role: Role, usual: (&'static str, u8)| -> Result<LineSpec, Stop> {
        let raspberry_pi_pin = is_raspberry_pi().then_some(usual);
        let default = match old {
            Connection::Gpio(lines) => lines.get(role).map(LineSpec::spelling),
            _ => raspberry_pi_pin.map(|(name, _)| name.to_owned()),
        };
        let check = |answer: &str| check_line(answer, &controllers, &taken);
        let question = Question::Line { role, raspberry_pi_pin };
        let (spec, id) = dialogue.enter(question, default, free.clone(), check).await?;
        taken.push(id);
        Ok(spec)
    };
    let stb =
        if chip.two_wire().is_none() { Some(ask(Role::Stb, ("GPIO17", 11)).await?) } else { None };
    let clk = ask(Role::Clk, ("GPIO27", 13)).await?;
    Ok(Lines { stb, clk, dio: ask(Role::Dio, ("GPIO22", 15)).await?, dout: None })
}

fn check_line(
    answer: &str,
    controllers: &Controllers,
    taken: &[LineId],
) -> Result<(LineSpec, LineId), Rejection> {
    let spec = LineSpec::parse(answer).map_err(Rejection::Invalid)?;
    let id = controllers.find(&spec).map_err(|error| match (error, spec.raspberry_pi_name()) {
        (_, Some(name)) if is_raspberry_pi() => Rejection::BareNumber(name),
        (AccessError::Absent(_), _) => Rejection::NoSuchController,
        (error, _) => Rejection::Unavailable(error.into()),
    })?;
    if taken.contains(&id) { Err(Rejection::LineNamedTwice) } else { Ok((spec, id)) }
}
