//! Asks which box or module the owner has, after offering what the machine itself suggests.

use std::path::Path;

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{Connection, PanelConfig};
use frontpanel_files::paths::OPENVFD_CONFIG;
use frontpanel_files::soc::Soc;
use frontpanel_files::source::Source;
use frontpanel_linux::sysfs::{DEVICE_TREE, device_tree_words, strings};
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_model::chip::{CHIPS, Chip};
use frontpanel_support::failure::Failure;

use super::wiring;
use crate::dialogue::{Dialogue, Entry};
use crate::hardware::{Hardware, board_label, box_label, module_boards};
use crate::import::{self, openvfd};
use crate::search::{self, normalised};

const QUESTION: &str = "Which box or module do you have?";

/// Where some hardware's description comes from, and that hardware.
pub type Suggestion = (String, Hardware);

pub enum Choice {
    /// The configured panel of this name stays as it is.
    Keep(String),
    /// Its lines are known.
    Described(Box<Hardware>),
    /// The owner has yet to say how it is wired.
    Module(Box<Board>),
}

enum Pick {
    Made(Choice),
    EveryBox,
    Unlisted,
}

/// Whether only the panel's lines are known, as after importing an Android tree.
pub fn lacks_board(panel: &PanelConfig) -> bool {
    let is_on_lines = matches!(panel.wiring.connection, Connection::Gpio(_));
    panel.display.board.name == GENERIC && is_on_lines && panel.tv_box.is_none()
}

/// The best evidence comes first. What looks like evidence but cannot be used is explained.
pub fn suggestions(dialogue: Dialogue, configured: Option<&PanelConfig>) -> Vec<Suggestion> {
    let mut found: Vec<Suggestion> = Vec::new();
    if Path::new(OPENVFD_CONFIG).exists() {
        match Source::read(Path::new(OPENVFD_CONFIG))
            .and_then(|source| openvfd::convert_for_this_machine(&source))
        {
            Ok(hardware) => found.push((format!("{OPENVFD_CONFIG} describes"), hardware)),
            Err(error) => dialogue.tell(&format!("OpenVFD's config cannot be used: {error}")),
        }
    }
    match import::running_tree() {
        Ok(panels) => {
            if panels.iter().any(|hardware| hardware.is_from_shared_tree) {
                dialogue.tell("The device tree serves many boxes, so its panel may not be yours. It comes last in the list.");
            } else if panels.len() > 1 {
                dialogue.tell("The device tree describes several panels, and none is likelier than the others.");
            }
            found.extend(
                panels.into_iter().map(|hardware| ("The device tree describes".into(), hardware)),
            );
        }
        Err(error) => {
            dialogue.tell(&format!("The device tree's panel cannot be used: {}", error.reason));
        }
    }
    if let Some(panel) = configured.filter(|panel| lacks_board(panel)) {
        let hardware = Hardware::new(Board::generic(panel.chip()), panel.wiring.clone());
        found.push(("The config has the lines of".into(), hardware));
    }
    let model =
        strings(&std::fs::read(Path::new(DEVICE_TREE).join("model")).unwrap_or_default()).concat();
    found.extend(box_of_model(&model, &device_tree_words()).map(|tv_box| {
        let mut hardware = Hardware::of_box(tv_box);
        hardware.notes.push(
            "The model is only a hint, since many boxes run on another box's device tree.".into(),
        );
        ("The device tree's model suggests".into(), hardware)
    }));
    found
}

/// A model starts with its maker's name, and ends with the box's.
fn box_of_model(model: &str, tree_words: &[String]) -> Option<TvBox> {
    let (model, soc) = (normalised(model), Soc::in_device_tree(tree_words)?);
    let score = |tv_box: &TvBox| {
        let names = tv_box.sold_as.iter().map(|name| normalised(name));
        let name = names.filter(|name| model.ends_with(name)).max_by_key(String::len)?;
        Some((name.len(), tv_box.confirmed, name == normalised(tv_box.name)))
    };
    let scored = TvBox::all()
        .filter(|tv_box| tv_box.soc == soc)
        .filter_map(|tv_box| Some((score(&tv_box)?, tv_box)));
    scored.min_by_key(|(score, _)| std::cmp::Reverse(*score)).map(|(_, tv_box)| tv_box)
}

/// Each suggestion that is asked about is taken off the list. `keepable` are the configured panels.
pub async fn ask_for_hardware(
    dialogue: Dialogue,
    suggestions: &mut Vec<Suggestion>,
    keepable: &[PanelConfig],
) -> Result<Choice, Failure> {
    let mut query = String::new();
    // On a second run the list comes first, so that Enter keeps what is there.
    let is_first_run = keepable.iter().all(lacks_board);
    while is_first_run
        && query.is_empty()
        && let Some(place) = suggestions.iter().position(|(_, own)| !own.is_from_shared_tree)
    {
        let (source, hardware) = suggestions.remove(place);
        dialogue.tell(&format!("{source}: {}", hardware.label_with_lines()));
        match dialogue.confirm_or_search(&format!("{QUESTION} That one?")).await? {
            Ok(true) => return Ok(Choice::Described(hardware.into())),
            Ok(false) => {}
            Err(name) => query = name,
        }
    }
    let words = device_tree_words();
    explain_list(dialogue, &words);
    let (doubtful, likely): (Vec<Suggestion>, Vec<Suggestion>) =
        suggestions.iter().cloned().partition(|(_, own)| own.is_from_shared_tree);
    let mut entries = own_entries(keepable, &likely);
    entries.extend(catalogue(Soc::in_device_tree(&words), words.is_empty()));
    entries.extend(own_entries(&[], &doubtful));
    let mut pick = dialogue.search(QUESTION, entries, query).await?;
    if matches!(pick, Pick::EveryBox) {
        pick = dialogue.search(QUESTION, catalogue(None, true), String::new()).await?;
    }
    match pick {
        Pick::Made(choice) => Ok(choice),
        Pick::EveryBox | Pick::Unlisted => {
            Ok(Choice::Module(Board::generic(ask_for_chip(dialogue).await?).into()))
        }
    }
}

fn explain_list(dialogue: Dialogue, tree_words: &[String]) {
    dialogue.tell(&match Soc::in_device_tree(tree_words) {
        _ if tree_words.is_empty() => return,
        _ if wiring::is_raspberry_pi() => {
            "This is a Raspberry Pi, so the list has the modules.".into()
        }
        Some(soc) => format!(
            "This machine's SoC is {}, so the list has the boxes with that SoC, and the modules.",
            soc.family
        ),
        None => format!(
            "No known box suits this machine's SoC ({}), so the list has only the modules.",
            tree_words.join(" ")
        ),
    });
}

/// The panels that this machine has or suggests.
fn own_entries(keepable: &[PanelConfig], suggestions: &[Suggestion]) -> Vec<Entry<Pick>> {
    let keep = |panel: &PanelConfig| {
        let what = panel.tv_box.map_or_else(|| board_label(&panel.display.board), str::to_owned);
        Entry {
            label: format!("Keep the panel {}, and change only the extras ({what})", panel.name),
            terms: vec!["keep".into()],
            value: Pick::Made(Choice::Keep(panel.name.clone())),
        }
    };
    let suggest = |(source, hardware): &Suggestion| Entry {
        label: format!("{source}: {}", hardware.label_with_lines()),
        terms: vec![normalised(source)],
        value: Pick::Made(Choice::Described(hardware.clone().into())),
    };
    keepable.iter().map(keep).chain(suggestions.iter().map(suggest)).collect()
}

fn catalogue(soc: Option<&Soc>, has_every_box: bool) -> Vec<Entry<Pick>> {
    let boxes: Vec<TvBox> = TvBox::all().collect();
    let suiting = boxes.iter().filter(|tv_box| has_every_box || Some(tv_box.soc) == soc);
    let of_box = |tv_box: &TvBox| Entry {
        label: box_label(tv_box),
        terms: search::terms(tv_box),
        value: Pick::Made(Choice::Described(Hardware::of_box(tv_box.clone()).into())),
    };
    let of_module = |board: Board| Entry {
        label: format!("{} [{}]", board.description, board.name),
        terms: [&board.name, &board.description, board.chip.name].map(normalised).into(),
        value: Pick::Made(Choice::Module(board.into())),
    };
    let mut entries: Vec<Entry<Pick>> = suiting.map(of_box).collect();
    entries.extend(module_boards(&boxes).into_iter().map(of_module));
    entries.extend((!has_every_box).then(|| Entry::fixed("Show every box", Pick::EveryBox)));
    entries.push(Entry::fixed("Mine is not listed; I know its chip", Pick::Unlisted));
    entries
}

async fn ask_for_chip(dialogue: Dialogue) -> Result<&'static Chip, Failure> {
    let entry = |chip: &'static Chip| {
        let names: Vec<&str> =
            [chip.name].into_iter().chain(chip.aliases.iter().copied()).collect();
        Entry {
            label: names.join(", ").to_uppercase(),
            terms: names.into_iter().map(normalised).collect(),
            value: chip,
        }
    };
    dialogue
        .search("What is printed on the chip?", CHIPS.iter().map(entry).collect(), String::new())
        .await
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
