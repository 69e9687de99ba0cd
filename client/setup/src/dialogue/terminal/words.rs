//! The terminal's words for questions and their choices.

use frontpanel_files::config::Role;
use frontpanel_files::paths::OPENVFD_CONFIG;
use frontpanel_model::names::list;

use crate::diagnosis::{Look, Sight};
use crate::dialogue::question::{Choice, Consent, Extra, Origin, Question, Remedy, Scope, Setback};
use crate::edit::Edited;
use crate::hardware::{board_label, box_label, case_names};
use crate::prompt::Entry;
use crate::search::{self, normalised};

const WHICH_HARDWARE: &str = "Which box or module do you have?";
const MAX_BOX_NAMES: usize = 4;

/// The text of a question.
pub fn question(question: Question<'_>) -> String {
    let fixed = match question {
        Question::StartAfresh(_) => "Start afresh? The old file is kept.",
        Question::Suggestion(..) => return format!("{WHICH_HARDWARE} That one?"),
        Question::Hardware { .. } => WHICH_HARDWARE,
        Question::Chip => "What is printed on the chip?",
        Question::PanelName => "The config has a panel already. Where does this one go?",
        Question::Connection => "How is it wired?",
        Question::Miso => "Is MISO wired too? Most controllers need it for the keys.",
        Question::Address => "Which address has it?",
        Question::Modules => "How many modules are chained?",
        Question::Device(bus) => {
            return format!("The {} device, such as {}", bus.name, bus.example_device);
        }
        Question::Line { role, raspberry_pi_pin } => return line(role, raspberry_pi_pin),
        Question::StopRival(_) => "Stop it? Removing frontpanel brings it back.",
        Question::UnloadOpenvfd => "The openvfd module holds the lines. Unload it?",
        Question::TakeOver(_) => "Take the lines over?",
        Question::Drive(_) => "Drive it?",
        Question::Sight { pattern, .. } => return format!("Does the panel read {}?", pattern.text),
        Question::WhichPicture => "Which of these does the panel show now? Ignore its icons.",
        Question::WhichIcon => "Which icon is lit now?",
        Question::Setback(_) => "What next?",
        Question::Extra(Extra::Remember) => "Remember the brightness and the mode across restarts?",
        Question::Extra(Extra::Dashboard) => {
            "Show the temperature and the date in turn with the clock, and light the icons?"
        }
        Question::Extra(Extra::Media) => "Show what is playing in Kodi, MPD and other players?",
        Question::Extra(Extra::Group(user)) => {
            return format!("Let {user} control the panel without sudo?");
        }
        Question::Extra(Extra::BindKeys) => {
            "The panel has keys. Choose what they do now? `frontpanelctl bind` does it later."
        }
        // These never get here: `map` words its own questions, and a terminal saves without asking.
        Question::Map(_) | Question::Save => "",
    };
    fixed.into()
}

/// The lines that come before the question.
pub fn background(question: Question<'_>) -> Vec<String> {
    let line = match question {
        Question::StartAfresh(error) => format!("The config has a mistake:\n{error}"),
        Question::Suggestion(Origin::Model, hardware) => format!(
            "{}: {}\nThe model is only a hint, since many boxes run on another box's device tree.",
            origin(Origin::Model),
            hardware.label_with_lines()
        ),
        Question::Suggestion(source, hardware) => {
            format!("{}: {}", origin(source), hardware.label_with_lines())
        }
        Question::Hardware { scope: Scope::RaspberryPi, .. } => {
            "This is a Raspberry Pi, so the list has the modules.".into()
        }
        Question::Hardware { scope: Scope::Soc(soc), .. } => format!(
            "This machine's SoC is {}, so the list has the boxes with that SoC, and the modules.",
            soc.family
        ),
        Question::Hardware { scope: Scope::UnknownSoc(words), .. } => format!(
            "No known box suits this machine's SoC ({}), so the list has only the modules.",
            words.join(" ")
        ),
        Question::StopRival(rival) => format!(
            "The service {} ({}) would fight for the panel.{}",
            rival.unit,
            rival.description(),
            if rival.is_risky {
                "\nOne owner reports that stopping it took the whole box down."
            } else {
                ""
            }
        ),
        Question::TakeOver(device) => format!(
            "The panel's lines belong to {device}, which carries nothing but the display. \
             frontpanel can take them at each boot. That changes no file of the system, and \
             removing frontpanel gives them back."
        ),
        Question::Drive(facts) => return consent(facts),
        Question::Sight { problem: Some(problem), is_online, .. } => {
            let state = if is_online { "online, but" } else { "offline" };
            format!("The panel is {state}: {}.", problem.message)
        }
        Question::Setback(cause) => setback(cause),
        _ => return Vec::new(),
    };
    vec![line]
}

pub fn entry(choice: &Choice<'_>) -> Entry {
    let (label, terms): (String, Vec<String>) = match choice {
        Choice::Keep(panel) => {
            let what =
                panel.tv_box.map_or_else(|| board_label(&panel.display.board), str::to_owned);
            let label =
                format!("Keep the panel {}, and change only the extras ({what})", panel.name);
            (label, vec!["keep".into()])
        }
        Choice::Suggestion(source, hardware) => (
            format!("{}: {}", origin(*source), hardware.label_with_lines()),
            vec![normalised(&origin(*source))],
        ),
        Choice::Box(tv_box) => (box_label(tv_box), search::terms(tv_box)),
        Choice::Module(board) => (
            format!("{} [{}]", board.description, board.name),
            [&board.name, &board.description, board.chip.name].map(normalised).into(),
        ),
        Choice::Chip(chip) => {
            let names = Vec::from_iter([chip.name].into_iter().chain(chip.aliases.iter().copied()));
            (names.join(", ").to_uppercase(), names.into_iter().map(normalised).collect())
        }
        other => (fixed_label(other), Vec::new()),
    };
    Entry { label, terms }
}

/// The label of a choice that is listed whatever is searched for.
fn fixed_label(choice: &Choice<'_>) -> String {
    let fixed = match choice {
        Choice::Word(word) | Choice::Look(Look::Icon(word)) => word,
        Choice::EveryBox => "Show every box",
        Choice::Unlisted => "Mine is not listed; try the wirings of known boxes",
        Choice::KnownChip => "I know its chip and its lines",
        Choice::Replace(panel) => {
            return format!("Replace {} ({})", panel.name, panel.display.board.name);
        }
        Choice::Add(name) => return format!("Add it, as the panel {name}"),
        Choice::Gpio => "To GPIO pins",
        Choice::Bus(bus) => return format!("To the {} pins", bus.name),
        Choice::Address { address, needs_jumper: true } => return format!("{address:#x}"),
        Choice::Address { address, .. } => return format!("{address:#x}, with no jumper soldered"),
        Choice::Look(_) => "No icon is lit",
        Choice::NoneOfThese => "Another icon",
        Choice::Remedy(Remedy::Map) => "Map it by questions (about 30)",
        Choice::Remedy(Remedy::OtherLines) => "Try other lines that known boxes use",
        Choice::Remedy(Remedy::SwapLines) => "Swap CLK and DIO",
        Choice::Remedy(Remedy::Retry) => "Try the same again",
        Choice::Remedy(Remedy::Rewire) => "Enter the lines again",
        Choice::Remedy(Remedy::ChooseAgain) => "Choose another box or module",
        Choice::Remedy(Remedy::GiveUp) => "Stop, and leave all as it was",
        Choice::Yes | Choice::Sight(Sight::Right) => "Yes",
        _ => "No",
    };
    fixed.into()
}

fn origin(origin: Origin) -> String {
    match origin {
        Origin::Openvfd => format!("{OPENVFD_CONFIG} describes"),
        Origin::DeviceTree => "The device tree describes".into(),
        Origin::Config => "The config has the lines of".into(),
        Origin::Model => "The device tree's model suggests".into(),
    }
}

fn line(role: Role, raspberry_pi_pin: Option<(&str, u8)>) -> String {
    let other_names = match role {
        Role::Stb => "CS, LOAD",
        Role::Clk => "SCL",
        Role::Dio | Role::Dout => "DIN, SDA",
    };
    let hint = raspberry_pi_pin.map(|(name, pin)| format!("; {name} is header pin {pin}"));
    let name = role.setting().to_uppercase();
    format!("The line of {name} (or {other_names}{})", hint.unwrap_or_default())
}

fn consent(Consent { edited, place, guessed_from }: &Consent<'_>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    if !guessed_from.is_empty() {
        let mut names = Vec::from_iter(guessed_from.iter().filter_map(|it| case_names(it).next()));
        names.dedup();
        names.truncate(MAX_BOX_NAMES);
        lines.push(format!("Next is a guess: the lines of boxes such as {}.", list(names)));
    }
    lines.push(format!("The panel {} is to use: {place}", edited.panel.name));
    lines.extend(place.wifi_lines().iter().map(|wifi_line| format!("Warning: {wifi_line}.")));
    lines.extend(warnings(edited));
    if edited.panel.wiring.take_over {
        lines.push("They will be taken from the device tree's driver at each boot, until frontpanel is removed.".into());
    }
    lines
}

pub fn warnings(edited: &Edited) -> Vec<String> {
    edited.config.warnings.iter().map(|it| format!("Warning: {}.", it.reason)).collect()
}

fn setback(setback: &Setback) -> String {
    let unusable = |reason: &dyn std::fmt::Display| format!("This cannot be used yet: {reason}");
    match setback {
        Setback::Declined => "Those lines are left alone.".into(),
        Setback::Invalid(error) => unusable(error),
        Setback::Unavailable(error) => unusable(error),
        Setback::DaemonFailed(failure) => unusable(failure),
        Setback::Offline(problem, _) => unusable(&problem.message),
        Setback::DarkModule => "A module stays dark if it has no power, or if a wire is loose or on the wrong pin.\n\
            Check that VCC goes to 3.3 V or 5 V and GND to ground, and that each wire is on the pin that you named."
            .into(),
        Setback::NoWiring => "No other wiring of a known box is left. If you can get the box's Android device tree, \
            `frontpanelctl import` finds the lines in it."
            .into(),
        Setback::NoBoard => "The panel lights, but no known board fits it.".into(),
    }
}
