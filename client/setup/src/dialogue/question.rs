//! The questions and notices of the set-up tools, as data. Each front end words them.

use std::path::{Path, PathBuf};

use frontpanel::{Mode, Problem};
use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{PanelConfig, Role};
use frontpanel_files::soc::Soc;
use frontpanel_files::source::FileError;
use frontpanel_linux::lookup::bitbang::Bitbang;
use frontpanel_linux::lookup::{AccessError, Place};
use frontpanel_model::board::Board;
use frontpanel_model::chip::{Chip, HardwareBus};
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_support::failure::Failure;

use crate::diagnosis::{Look, Sight};
use crate::edit::Edited;
use crate::hardware::Hardware;
use crate::machine::rivals::Rival;
use crate::sketch::{Sketch, TestPattern};

/// A question with the answers that it takes.
pub struct Ask<'a> {
    pub question: Question<'a>,
    pub choices: Vec<Choice<'a>>,
    /// The default choice, if one is safe.
    pub default: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reply {
    /// The index of a choice.
    Pick(usize),
    Text(String),
}

/// Why a question has no answer.
#[derive(Debug)]
pub enum Stop {
    /// The owner wants the question before it again.
    Back,
    Failed(Failure),
}

#[derive(Clone, Copy, strum::IntoStaticStr)]
#[cfg_attr(test, derive(strum::VariantNames))]
#[strum(serialize_all = "snake_case")]
pub enum Question<'a> {
    /// Whether to replace the stored config, which has this mistake.
    StartAfresh(&'a FileError),
    /// Whether this is the owner's hardware. A terminal may answer with a text to search the list for.
    Suggestion(Origin, &'a Hardware),
    Hardware {
        scope: Scope<'a>,
        query: &'a str,
    },
    Chip,
    /// Whether the hardware replaces a configured panel, or joins them.
    PanelName,
    Connection,
    Miso,
    Address,
    Modules,
    Device(&'static HardwareBus),
    /// Which line has this role. `raspberry_pi_pin` is the usual one there, by its name and its
    /// header number.
    Line {
        role: Role,
        raspberry_pi_pin: Option<(&'static str, u8)>,
    },
    StopRival(&'a Rival),
    UnloadOpenvfd,
    TakeOver(&'a Bitbang),
    Drive(&'a Consent<'a>),
    Sight {
        pattern: &'a TestPattern,
        problem: Option<&'a Problem>,
        is_online: bool,
    },
    WhichPicture,
    WhichIcon,
    Setback(&'a Setback),
    Map(&'a MapQuestion),
    Extra(Extra<'a>),
    /// The last chance to go back, for a front end that asks about no extras.
    Save,
}

#[derive(Clone)]
pub enum Choice<'a> {
    Yes,
    No,
    /// A name or a number, which reads the same everywhere.
    Word(String),
    Keep(&'a PanelConfig),
    Suggestion(Origin, &'a Hardware),
    Box(&'static TvBox),
    Module(&'a Board),
    EveryBox,
    Unlisted,
    KnownChip,
    Chip(&'static Chip),
    Replace(&'a PanelConfig),
    Add(&'a str),
    Gpio,
    Bus(&'static HardwareBus),
    Address {
        address: u8,
        needs_jumper: bool,
    },
    Sight(Sight),
    Look(&'a Look),
    NoneOfThese,
    Remedy(Remedy),
}

/// Where a suggestion of hardware comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Openvfd,
    DeviceTree,
    /// The config has the lines and the chip, but no board.
    Config,
    /// The device tree's model names the box.
    Model,
}

/// What the list of hardware is limited to.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    Everything,
    RaspberryPi,
    Soc(&'static Soc),
    /// The SoC is not known, and these are the words of the device tree's `compatible`.
    UnknownSoc(&'a [String]),
}

/// What the owner should know before any line is driven.
pub struct Consent<'a> {
    pub edited: &'a Edited,
    pub place: &'a Place,
    /// If the lines are a guess, the known boxes that have their panel there.
    pub guessed_from: &'a [&'static TvBox],
}

/// Why the hardware that was tried cannot be kept.
pub enum Setback {
    Declined,
    /// The config would be invalid with this hardware.
    Invalid(FileError),
    Unavailable(AccessError),
    DaemonFailed(Failure),
    /// The chip has not answered, and nobody is there to look at the panel.
    Offline(Problem, Box<Hardware>),
    DarkModule,
    NoWiring,
    NoBoard,
}

#[derive(Clone, Copy, PartialEq, strum::IntoStaticStr)]
#[cfg_attr(test, derive(strum::VariantNames))]
#[strum(serialize_all = "snake_case")]
pub enum Remedy {
    Map,
    OtherLines,
    SwapLines,
    Retry,
    Rewire,
    ChooseAgain,
    GiveUp,
}

#[derive(Clone, Copy)]
pub enum Extra<'a> {
    Remember,
    Dashboard,
    Media,
    /// Whether this user joins the group.
    Group(&'a str),
    BindKeys,
}

/// A question of `map`. Its answer is a text, such as `2`, `a` or `colon 2`.
#[derive(Clone, Debug)]
pub struct MapQuestion {
    /// Counted from 1.
    pub number: usize,
    pub topic: MapTopic,
    /// Why this run of questions is asked, if this is its first.
    pub round: Option<Round>,
    pub face: Face,
    /// How many digits the panel is thought to have.
    pub digits: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum MapTopic {
    Face,
    /// What the pin of this name lights.
    Pin(String),
    /// Which segment, colon or icon the LED of this name is.
    Led(String),
    /// Whether the panel shows this text, as in the sketch, with these icons.
    Check {
        text: String,
        sketch: Sketch,
        icons: Vec<String>,
    },
    Fault,
    KeyName,
    /// Which key has this name, which the owner answers by pressing it.
    KeyPress(String),
}

/// Why `map` asks the questions that follow.
#[derive(Clone, Debug, PartialEq)]
pub enum Round {
    Pins,
    Leds,
    /// The pin of this name got the same answer as the last.
    SameAnswer(String),
    MissedSegment(&'static str),
    MissedDigit(usize),
    Contradiction(ValueError),
}

/// Why a typed answer is asked for again.
pub enum Rejection {
    Invalid(ValueError),
    Unavailable(Box<AccessError>),
    /// A bare number on a Raspberry Pi, which may mean the line of this name.
    BareNumber(String),
    NoSuchController,
    LineNamedTwice,
    NoSuchDevice(String),
    ModuleCount,
    /// The machine has no device on this bus.
    NoDevice(&'static HardwareBus),
}

/// Something that is reported, and needs no answer.
pub enum Notice<'a> {
    Begun,
    Unusable(Origin, &'a FileError),
    /// The device tree serves many boxes.
    SharedTree,
    SeveralTreePanels,
    Devices(&'static HardwareBus, &'a [PathBuf]),
    /// The labels of the GPIO controllers.
    Controllers(Vec<&'a str>),
    Replaces(&'a str),
    Rival {
        unit: &'a str,
        is_stopped: bool,
    },
    /// The openvfd module was unloaded, or this is why that failed.
    OpenvfdUnloaded(Option<&'a Failure>),
    UsesAdapter(&'a Bitbang),
    /// The hardware that the owner or the machine has named comes next.
    Named(&'a Hardware),
    /// Another chip or board comes next, on lines that the owner has agreed to.
    Trying(&'a Hardware),
    OneModuleOnly,
    /// The daemon is not running, so the hardware that the flags name was not tried.
    Untried,
    Limitation(&'a Problem),
    WorksSilently,
    MapBegun,
    NoKeyPressed,
    MappedBoardSaved(&'a Path),
    Warnings(&'a Edited),
    BrokenConfigKept(&'a Path),
    Written(&'a Path, &'a Edited),
    /// This setting of the config left the panel dark, and has this value now.
    SettingRaised(&'a str, &'a toml_edit::Value),
    ModeWas(Mode),
    BrightnessRaised(u32),
    StillDark,
    SettingsSetAside(&'a Path),
    Joined(&'a str),
    /// The panel of this name is set up.
    Done(&'a str),
}

impl<E: Into<Failure>> From<E> for Stop {
    fn from(error: E) -> Stop {
        Stop::Failed(error.into())
    }
}

impl Question<'_> {
    pub fn kind(self) -> &'static str {
        self.into()
    }
}
