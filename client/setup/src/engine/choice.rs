//! Asks which box or module the owner has, after offering what the machine itself suggests.

use std::path::Path;

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{Connection, PanelConfig};
use frontpanel_files::paths::OPENVFD_CONFIG;
use frontpanel_files::soc::Soc;
use frontpanel_files::source::Source;
use frontpanel_linux::sysfs::{DEVICE_TREE, device_tree_words, strings};
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::CHIPS;

use super::{alternatives, module_wiring};
use crate::diagnosis::Diagnosis;
use crate::dialogue::{Ask, Choice, Dialogue, Notice, Origin, Question, Reply, Scope, Stop};
use crate::hardware::{Hardware, known_boxes, module_boards};
use crate::import::{self, openvfd};
use crate::search::normalised;

pub enum Chosen {
    /// The configured panel of this name stays as it is.
    Keep(String),
    /// A box's own panel, whose lines are known or can be guessed.
    BuiltIn(Box<Diagnosis>),
    /// A module, whose wiring has yet to be asked for.
    Module(Box<Board>),
}

/// Asks for the hardware. `old` is the panel that is being set up, and `keepable` are all that may
/// stay as they are.
pub async fn ask(
    dialogue: &mut Dialogue,
    old: Option<&PanelConfig>,
    keepable: &[PanelConfig],
    is_first_time: bool,
    is_simulated: bool,
) -> Result<Chosen, Stop> {
    let built_in = |hardware: Hardware| {
        let alternatives = alternatives::for_box(Some(&hardware), is_simulated);
        Chosen::BuiltIn(Diagnosis::of(hardware, alternatives).into())
    };
    let (mut suggestions, mut query) = (suggestions(dialogue, old), String::new());
    // On a second run the list comes first, so that Enter keeps what is there.
    let offers_suggestions = is_first_time && keepable.iter().all(lacks_board);
    while offers_suggestions
        && query.is_empty()
        && let Some(place) = suggestions.iter().position(|(_, own)| !own.is_from_shared_tree)
    {
        let (origin, hardware) = suggestions.remove(place);
        let question = Question::Suggestion(origin, &hardware);
        let ask = Ask { question, choices: vec![Choice::Yes, Choice::No], default: Some(0) };
        match dialogue.ask(&ask).await? {
            Reply::Pick(0) => return Ok(built_in(hardware)),
            Reply::Pick(_) => {}
            Reply::Text(name) => query = name,
        }
    }
    let (words, modules) = (device_tree_words(), module_boards());
    let mut scope = scope_of(&words);
    let guess = Diagnosis::of_unlisted_box(alternatives::for_box(None, is_simulated));
    loop {
        let suggested = |is_doubtful: bool| {
            let own =
                suggestions.iter().filter(move |(_, it)| it.is_from_shared_tree == is_doubtful);
            own.map(|(origin, hardware)| Choice::Suggestion(*origin, hardware))
        };
        let mut choices: Vec<Choice<'_>> = keepable.iter().map(Choice::Keep).collect();
        choices.extend(suggested(false));
        choices.extend(known_boxes().iter().filter(|it| is_in(scope, it)).map(Choice::Box));
        choices.extend(modules.iter().map(Choice::Module).chain(suggested(true)));
        choices.extend((!matches!(scope, Scope::Everything)).then_some(Choice::EveryBox));
        choices.extend(guess.is_some().then_some(Choice::Unlisted));
        choices.push(Choice::KnownChip);
        let choices = choices.into_iter().map(|choice| (choice.clone(), choice)).collect();
        match dialogue.choose(Question::Hardware { scope, query: &query }, choices, None).await? {
            Choice::Keep(panel) => return Ok(Chosen::Keep(panel.name.clone())),
            Choice::Suggestion(_, hardware) => return Ok(built_in(hardware.clone())),
            Choice::Box(tv_box) => return Ok(built_in(Hardware::of_box(tv_box))),
            Choice::Module(board) => return Ok(Chosen::Module(board.clone().into())),
            Choice::EveryBox => scope = Scope::Everything,
            choice => {
                if let (Choice::Unlisted, Some(guess)) = (choice, guess) {
                    return Ok(Chosen::BuiltIn(guess.into()));
                }
                let chips = CHIPS.iter().map(|chip| (Choice::Chip(chip), chip)).collect();
                let chip = dialogue.choose(Question::Chip, chips, None).await?;
                return Ok(Chosen::Module(Board::generic(chip).into()));
            }
        }
    }
}

fn scope_of(tree_words: &[String]) -> Scope<'_> {
    match Soc::in_device_tree(tree_words) {
        _ if tree_words.is_empty() => Scope::Everything,
        _ if module_wiring::is_raspberry_pi() => Scope::RaspberryPi,
        Some(soc) => Scope::Soc(soc),
        None => Scope::UnknownSoc(tree_words),
    }
}

fn is_in(scope: Scope<'_>, tv_box: &TvBox) -> bool {
    matches!(scope, Scope::Everything) || matches!(scope, Scope::Soc(soc) if soc == tv_box.soc)
}

/// Whether only the panel's lines are known, as after importing an Android tree.
pub fn lacks_board(panel: &PanelConfig) -> bool {
    let is_on_lines = matches!(panel.wiring.connection, Connection::Gpio(_));
    panel.display.board.name == GENERIC && is_on_lines && panel.tv_box.is_none()
}

/// The hardware that this machine suggests, the best evidence first. A source that cannot be used
/// is reported.
fn suggestions(dialogue: &Dialogue, configured: Option<&PanelConfig>) -> Vec<(Origin, Hardware)> {
    let mut found: Vec<(Origin, Hardware)> = Vec::new();
    if Path::new(OPENVFD_CONFIG).exists() {
        match Source::read(Path::new(OPENVFD_CONFIG))
            .and_then(|source| openvfd::convert_for_this_machine(&source))
        {
            Ok(hardware) => found.push((Origin::Openvfd, hardware)),
            Err(error) => dialogue.tell(&Notice::Unusable(Origin::Openvfd, &error)),
        }
    }
    match import::running_tree() {
        Ok(panels) => {
            if panels.iter().any(|hardware| hardware.is_from_shared_tree) {
                dialogue.tell(&Notice::SharedTree);
            } else if panels.len() > 1 {
                dialogue.tell(&Notice::SeveralTreePanels);
            }
            found.extend(panels.into_iter().map(|hardware| (Origin::DeviceTree, hardware)));
        }
        Err(error) => dialogue.tell(&Notice::Unusable(Origin::DeviceTree, &error)),
    }
    if let Some(panel) = configured.filter(|panel| lacks_board(panel)) {
        let hardware = Hardware::new(Board::generic(panel.chip()), panel.wiring.clone());
        found.push((Origin::Config, hardware));
    }
    let model =
        strings(&std::fs::read(Path::new(DEVICE_TREE).join("model")).unwrap_or_default()).concat();
    let tv_box = box_of_model(&model, &device_tree_words());
    found.extend(tv_box.map(|tv_box| (Origin::Model, Hardware::of_box(tv_box))));
    found
}

/// The known box that a device tree's model names. A model starts with the maker's name, and ends
/// with the box's.
fn box_of_model(model: &str, tree_words: &[String]) -> Option<&'static TvBox> {
    let (model, soc) = (normalised(model), Soc::in_device_tree(tree_words)?);
    let score = |tv_box: &TvBox| {
        let names = tv_box.sold_as.iter().map(|name| normalised(name));
        let name = names.filter(|name| model.ends_with(name)).max_by_key(String::len)?;
        Some((name.len(), tv_box.confirmed, name == normalised(tv_box.name)))
    };
    let scored = known_boxes()
        .iter()
        .filter(|tv_box| tv_box.soc == soc)
        .filter_map(|tv_box| Some((score(tv_box)?, tv_box)));
    scored.min_by_key(|(score, _)| std::cmp::Reverse(*score)).map(|(_, tv_box)| tv_box)
}

#[cfg(test)]
mod tests {
    use frontpanel_files::soc::compatible_words;

    use super::*;

    #[test]
    fn a_model_suggests_a_box_of_its_own_soc_only() {
        for (model, compatible, expected) in [
            ("Shenzhen Amediatech Technology Co., Ltd X96 Max", "amlogic,g12a", Some("x96-max")),
            ("Tanix TX6", "oranth,tanix-tx6\0allwinner,sun50i-h6", Some("tanix-tx6")),
            ("Transpeed 8K618-T", "allwinner,sun50i-h618", Some("transpeed-8k618-t")),
            ("Oranth Tanix TX3 Mini", "amlogic,meson-gxl", Some("tanix-tx3-mini")),
            ("X96 Max", "rockchip,rk3566", None),
            ("Hardkernel ODROID-N2", "amlogic,g12b", None),
        ] {
            let found = box_of_model(model, &compatible_words(compatible.as_bytes()));
            assert_eq!(found.map(|tv_box| tv_box.name), expected, "{model}");
        }
    }
}
