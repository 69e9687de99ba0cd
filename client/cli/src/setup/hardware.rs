//! Asks which box or module the user has, and how it is wired.

use frontpanel_files::board::built_in_boards;
use frontpanel_files::boxes::TvBox;
use frontpanel_files::soc::{Soc, device_tree_words};
use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip, Family};

use super::ask::{self, tell};
use super::edit::Settings;
use crate::failure::Failure;

/// The usual lines on a Raspberry Pi: each setting, its GPIO, and that GPIO's pin on the header.
const PI_LINES: [(&str, &str, u8); 3] =
    [("stb", "GPIO17", 11), ("clk", "GPIO27", 13), ("dio", "GPIO22", 15)];

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "there is only ever a list of a few")]
pub enum Hardware {
    TvBox(TvBox),
    /// A module with a built-in board, or a bare chip with the generic one.
    Module {
        board: Board,
        wiring: Settings,
    },
}

enum Entry {
    TvBox(Box<TvBox>),
    Module(Board),
    EveryBox,
    Unlisted,
}

#[derive(Clone, Copy)]
enum Bus {
    Gpio,
    I2c,
    Spi,
}

impl Hardware {
    pub fn settings(&self) -> Settings {
        match self {
            Hardware::TvBox(tv_box) => vec![("box", tv_box.name.into())],
            Hardware::Module { board, wiring } => {
                let mut settings: Settings = vec![("board", board.name.as_str().into())];
                if board.name == frontpanel_model::board::GENERIC {
                    settings.push(("chip", board.chip.name.into()));
                }
                [settings, wiring.clone()].concat()
            }
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Hardware::TvBox(tv_box) => tv_box.name,
            Hardware::Module { board, .. } => &board.name,
        }
    }

    pub fn chip(&self) -> &'static Chip {
        match self {
            Hardware::TvBox(TvBox { board, .. }) | Hardware::Module { board, .. } => board.chip,
        }
    }

    pub fn label(&self) -> String {
        match self {
            Hardware::TvBox(tv_box) => {
                format!("{} ({}) [{}]", tv_box.sold_as.join(", "), tv_box.soc_model, tv_box.name)
            }
            Hardware::Module { board, .. } => module_label(board),
        }
    }

    /// What else may be inside something that is sold under this name.
    pub fn variants(&self) -> Vec<Hardware> {
        match self {
            Hardware::TvBox(own) => {
                let is_in_note = |other: &TvBox| {
                    own.note
                        .iter()
                        .flat_map(|note| note.split([' ', ',', '.']))
                        .any(|word| word == other.name)
                };
                let shares_name =
                    |other: &TvBox| other.sold_as.iter().any(|name| own.sold_as.contains(name));
                let differs =
                    |other: &TvBox| (&other.board, &other.lines) != (&own.board, &own.lines);
                TvBox::all()
                    .filter(|other| {
                        other.soc == own.soc
                            && differs(other)
                            && (shares_name(other) || is_in_note(other))
                    })
                    .map(Hardware::TvBox)
                    .collect()
            }
            Hardware::Module { board: own, wiring } => {
                let others =
                    modules().into_iter().filter(|other| other.chip == own.chip && other != own);
                others.map(|board| Hardware::Module { board, wiring: wiring.clone() }).collect()
            }
        }
    }
}

pub async fn ask_for_hardware() -> Result<Hardware, Failure> {
    let words = device_tree_words();
    let (soc, is_pi) =
        (Soc::in_device_tree(&words), words.iter().any(|word| word == "raspberrypi"));
    if is_pi {
        tell("This is a Raspberry Pi, so the list has the modules.");
    } else if let Some(soc) = soc {
        tell(&format!(
            "This machine's SoC is {}, so the list has the boxes with that SoC, and the modules.",
            soc.family
        ));
    }
    let mut is_narrowed = is_pi || soc.is_some();
    loop {
        let boxes = TvBox::all().filter(|tv_box| !is_narrowed || Some(tv_box.soc) == soc);
        let mut entries: Vec<(String, Entry)> = boxes
            .map(|tv_box| (Hardware::TvBox(tv_box.clone()).label(), Entry::TvBox(Box::new(tv_box))))
            .collect();
        entries.extend(
            modules().into_iter().map(|board| (module_label(&board), Entry::Module(board))),
        );
        if is_narrowed {
            entries.push(("Show every box".into(), Entry::EveryBox));
        }
        entries.push(("Mine is not listed, but I know its chip".into(), Entry::Unlisted));
        let board = match ask::choose("Which box or module do you have?", entries).await? {
            Entry::TvBox(tv_box) => return Ok(Hardware::TvBox(*tv_box)),
            Entry::EveryBox => {
                is_narrowed = false;
                continue;
            }
            Entry::Module(board) => board,
            Entry::Unlisted => {
                let chips = CHIPS.iter().map(|chip| (chip.name.to_uppercase(), chip)).collect();
                Board::generic(ask::choose("What is printed on the chip?", chips).await?)
            }
        };
        return Ok(Hardware::Module { wiring: ask_for_wiring(board.chip, is_pi).await?, board });
    }
}

/// The built-in boards that are no box's.
fn modules() -> Vec<Board> {
    let of_boxes: Vec<String> = TvBox::all().map(|tv_box| tv_box.board.name).collect();
    built_in_boards().filter(|board| !of_boxes.contains(&board.name)).collect()
}

fn module_label(board: &Board) -> String {
    format!("{} [{}]", board.description, board.name)
}

async fn ask_for_wiring(chip: &Chip, is_pi: bool) -> Result<Settings, Failure> {
    let (gpio, i2c, spi) = (
        ("To GPIO pins".into(), Bus::Gpio),
        ("To the I²C pins".into(), Bus::I2c),
        ("To the SPI pins".into(), Bus::Spi),
    );
    let question = "How is it wired?";
    let bus = match chip.family {
        Family::Tm1637 => Bus::Gpio,
        Family::Tm1628 { .. } => ask::choose(question, vec![gpio, spi]).await?,
        Family::Tm1650 { .. } => ask::choose(question, vec![gpio, i2c]).await?,
        Family::Ht16k33 => ask::choose(question, vec![i2c, gpio]).await?,
    };
    // Nothing is offered on a machine that is not known, where any pin may be vital.
    let on_pi = |default: &'static str| if is_pi { Some(default) } else { None };
    let mut settings = Settings::new();
    match bus {
        Bus::I2c => settings.push((
            "i2c",
            ask::text("The I²C device, such as /dev/i2c-1", on_pi("/dev/i2c-1")).await?.into(),
        )),
        Bus::Spi => {
            settings.push((
                "spi",
                ask::text("The SPI device, such as /dev/spidev0.0", on_pi("/dev/spidev0.0"))
                    .await?
                    .into(),
            ));
            if chip.keys.pins().next().is_some()
                && ask::confirm("Is MISO wired too?", false).await?
            {
                settings.push(("spi_miso", true.into()));
            }
        }
        Bus::Gpio => {
            tell("Name each line as `gpioinfo` does: by its name, or as controller:number.");
            for (role, default, pin) in
                PI_LINES.into_iter().filter(|(role, ..)| *role != "stb" || chip.two_wire.is_none())
            {
                let hint =
                    if is_pi { format!(" ({default} is header pin {pin})") } else { String::new() };
                settings.push((
                    role,
                    ask::text(
                        &format!("The line of {}{hint}", role.to_uppercase()),
                        on_pi(default),
                    )
                    .await?
                    .into(),
                ));
            }
        }
    }
    if chip.family == Family::Ht16k33 {
        let label = |address: i64| {
            format!(
                "{address:#x}{}",
                if address == 0x70 { ", with no jumper soldered" } else { "" }
            )
        };
        let address = ask::choose(
            "Which address has it?",
            (0x70..=0x77).map(|address| (label(address), address)).collect(),
        )
        .await?;
        settings
            .extend(format!("{address:#x}").parse().map(|hexadecimal| ("address", hexadecimal)));
    }
    Ok(settings)
}
