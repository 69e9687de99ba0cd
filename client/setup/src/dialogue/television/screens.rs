//! The facts of each question and each choice, as the add-on needs them.

use frontpanel_files::config::Connection;
use frontpanel_linux::lookup::AccessError;
use frontpanel_model::names::list;
use serde_json::{Value, json};

use super::menu::{Effect, Menu, Tile, icon, kind, name, with_picture};
use super::{catalogue, map};
use crate::diagnosis::{Look, Sight};
use crate::dialogue::question::{Ask, Choice, Consent, Origin, Question, Reply, Setback};
use crate::hardware::{Hardware, case_names};

pub fn menu(ask: &Ask<'_>) -> Menu {
    let tile =
        |index: usize| Tile::reply(choice(&ask.choices[index], ask.question), Reply::Pick(index));
    let mut order: Vec<usize> = (0..ask.choices.len()).collect();
    let mut focus = ask.default.unwrap_or(0);
    match ask.question {
        Question::Map(question) => return map::menu(question),
        Question::Hardware { .. } => return catalogue::menu(&ask.choices, tile),
        // "Dark" is in the middle and in focus, so that OK alone never confirms a panel.
        Question::Sight { .. } => (order, focus) = (vec![0, 2, 1], 1),
        _ if ask.choices.is_empty() => {
            return Menu::new(
                kind("no_free_pins"),
                vec![Tile { facts: kind("ok"), effect: Effect::Back }],
            );
        }
        _ => {}
    }
    Menu { facts: question(ask.question), tiles: order.into_iter().map(tile).collect(), focus }
}

fn question(question: Question<'_>) -> Value {
    match question {
        Question::Suggestion(origin, hardware) => suggestion(origin, hardware),
        Question::Device(bus) => json!({ "kind": "device", "bus": bus.name }),
        Question::Line { role, .. } => {
            json!({ "kind": "line", "pin": role.setting().to_uppercase() })
        }
        Question::StopRival(rival) if rival.is_risky => kind("stop_risky_rival"),
        Question::Drive(facts) => consent(facts),
        Question::Sight { pattern, .. } => with_picture("sight", &pattern.sketch),
        Question::Setback(setback) => kind(match setback {
            Setback::Declined => "declined",
            Setback::Unavailable(AccessError::Held { .. }) => "lines_in_use",
            Setback::Invalid(_) | Setback::Unavailable(_) => "does_not_suit",
            Setback::DaemonFailed(_) | Setback::Offline(..) => "does_not_start",
            Setback::DarkModule => "dark_module",
            Setback::NoWiring => "no_wiring",
            Setback::NoBoard => "no_board",
        }),
        other => kind(other.kind()),
    }
}

fn suggestion(origin: Origin, hardware: &Hardware) -> Value {
    match (origin, hardware.tv_box.and_then(|tv_box| case_names(tv_box).next())) {
        (Origin::Openvfd, _) => kind("suggestion_from_openvfd"),
        (Origin::Model, Some(name)) => json!({ "kind": "suggested_box", "name": name }),
        _ => kind("suggestion_from_system"),
    }
}

fn consent(Consent { edited, place, guessed_from }: &Consent<'_>) -> Value {
    let lines = match &edited.panel.wiring.connection {
        Connection::Gpio(lines) => list(lines.iter().map(|(_, line)| line.spelling())),
        Connection::Device(bus, _) => bus.name.into(),
        Connection::Software => String::new(),
    };
    let like = guessed_from.first().and_then(|tv_box| case_names(tv_box).next());
    let kind = match like {
        _ if !place.wifi_lines().is_empty() => "drive_wifi_lines",
        Some(_) => "drive_guess",
        None => "drive",
    };
    json!({ "kind": kind, "lines": lines, "name": like })
}

fn choice(choice: &Choice<'_>, question: Question<'_>) -> Value {
    match choice {
        Choice::Yes if matches!(question, Question::Save) => kind("keep_it"),
        Choice::No if matches!(question, Question::Save) => kind("give_up"),
        Choice::Yes => kind("yes"),
        Choice::No => kind("no"),
        // A device is offered without its folder.
        Choice::Word(word) => name(word.trim_start_matches("/dev/")),
        Choice::Keep(_) => kind("keep"),
        Choice::Suggestion(Origin::Openvfd, _) => kind("from_openvfd"),
        Choice::Suggestion(..) => kind("from_system"),
        Choice::Box(tv_box) => name(tv_box.name),
        Choice::Module(board) => name(&board.description),
        Choice::EveryBox => kind("every_box"),
        Choice::Unlisted => kind("unlisted"),
        Choice::KnownChip => kind("known_chip"),
        Choice::Chip(chip) => name(&chip.name.to_uppercase()),
        Choice::Replace(panel) => json!({ "kind": "replace", "name": panel.name }),
        Choice::Add(_) => kind("add"),
        Choice::Gpio => name("GPIO"),
        Choice::Bus(bus) => name(bus.name),
        Choice::Address { address, .. } => name(&format!("{address:#x}")),
        Choice::Sight(Sight::Right) => kind("right"),
        Choice::Sight(Sight::Wrong) => kind("wrong"),
        Choice::Sight(Sight::Dark) => kind("dark"),
        Choice::Look(Look::Digits(sketch)) => with_picture("picture", sketch),
        Choice::Look(Look::Icon(name)) => icon(name),
        Choice::Look(Look::NoIcon) => kind("no_icon"),
        Choice::NoneOfThese => kind("none_of_these"),
        Choice::Remedy(remedy) => kind(remedy.into()),
    }
}
