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
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;

use super::picker::{self, Entry};
use super::{ask, wiring};
use crate::hardware::{Hardware, box_label, module_boards};
use crate::import::{self, openvfd};
use crate::search::{self, normalised};

const QUESTION: &str = "Which box or module do you have?";

/// Where some hardware's description comes from, and that hardware.
pub type Suggestion = (String, Hardware);

/// Whether the owner has typed in its lines, and so may have mistyped them.
pub struct Choice {
    pub hardware: Hardware,
    pub is_module: bool,
}

enum Pick {
    TvBox(Box<TvBox>),
    Module(Board),
    EveryBox,
    Unlisted,
}

/// The best evidence comes first. What looks like evidence but cannot be used is explained.
pub fn suggestions(configured: Option<&PanelConfig>) -> Vec<Suggestion> {
    let mut found: Vec<Suggestion> = Vec::new();
    if Path::new(OPENVFD_CONFIG).exists() {
        match Source::read(Path::new(OPENVFD_CONFIG))
            .and_then(|source| openvfd::convert_for_this_machine(&source))
        {
            Ok(hardware) => found.push((format!("{OPENVFD_CONFIG} describes"), hardware)),
            Err(error) => tell(&format!("OpenVFD's config cannot be used: {error}")),
        }
    }
    match import::running_tree() {
        Ok(hardware) => {
            found.extend(hardware.map(|hardware| ("The device tree describes".into(), hardware)));
        }
        Err(error) => tell(&format!("The device tree's panel cannot be used: {}", error.reason)),
    }
    // This is what importing an Android tree leaves.
    if let Some(panel) = configured.filter(|panel| {
        panel.display.board.name == GENERIC
            && matches!(panel.wiring.connection, Connection::Gpio(_))
    }) {
        let hardware = Hardware::new(Board::generic(panel.chip()), panel.wiring.clone());
        found.extend(
            panel.tv_box.is_none().then(|| ("The config has the lines of".into(), hardware)),
        );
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

/// Each suggestion that is offered is taken off the list.
pub async fn ask_for_hardware(
    suggestions: &mut Vec<Suggestion>,
    configured: Option<&PanelConfig>,
) -> Result<Choice, Failure> {
    let mut query = String::new();
    while !suggestions.is_empty() && query.is_empty() {
        let (source, hardware) = suggestions.remove(0);
        tell(&format!("{source}: {}", hardware.label()));
        let answer = ask::line(&format!("{QUESTION} That one? [Y/n, or a name]")).await?;
        match ask::yes_or_no(&answer, true) {
            Some(true) => return Ok(Choice { hardware, is_module: false }),
            Some(false) => {}
            None => query = answer,
        }
    }
    let board = match pick(query).await? {
        Pick::TvBox(tv_box) => {
            return Ok(Choice { hardware: Hardware::of_box(*tv_box), is_module: false });
        }
        Pick::Module(board) => board,
        Pick::EveryBox | Pick::Unlisted => {
            let entry = |chip: &'static frontpanel_model::chip::Chip| {
                let names: Vec<&str> =
                    [chip.name].into_iter().chain(chip.aliases.iter().copied()).collect();
                Entry {
                    label: names.join(", ").to_uppercase(),
                    terms: names.into_iter().map(normalised).collect(),
                    value: chip,
                }
            };
            Board::generic(
                picker::search(
                    "What is printed on the chip?",
                    CHIPS.iter().map(entry).collect(),
                    String::new(),
                )
                .await?,
            )
        }
    };
    Ok(Choice { hardware: wiring::ask_for_wiring(board, configured).await?, is_module: true })
}

async fn pick(query: String) -> Result<Pick, Failure> {
    let (words, boxes): (Vec<String>, Vec<TvBox>) = (device_tree_words(), TvBox::all().collect());
    let (soc, modules) = (Soc::in_device_tree(&words), module_boards(&boxes));
    let list = |has_every_box: bool| {
        let suiting = boxes.iter().filter(|tv_box| has_every_box || Some(tv_box.soc) == soc);
        let of_box = |tv_box: &TvBox| Entry {
            label: box_label(tv_box),
            terms: search::terms(tv_box),
            value: Pick::TvBox(Box::new(tv_box.clone())),
        };
        let of_module = |board: &Board| Entry {
            label: format!("{} [{}]", board.description, board.name),
            terms: [&board.name, &board.description, board.chip.name].map(normalised).into(),
            value: Pick::Module(board.clone()),
        };
        let always =
            |label: &str, value: Pick| Entry { label: label.into(), terms: Vec::new(), value };
        let mut entries: Vec<Entry<Pick>> =
            suiting.map(of_box).chain(modules.iter().map(of_module)).collect();
        entries.extend((!has_every_box).then(|| always("Show every box", Pick::EveryBox)));
        entries.push(always("Mine is not listed; I know its chip", Pick::Unlisted));
        entries
    };
    match soc {
        _ if words.is_empty() => {}
        _ if wiring::is_raspberry_pi() => {
            tell("This is a Raspberry Pi, so the list has the modules.");
        }
        Some(soc) => tell(&format!(
            "This machine's SoC is {}, so the list has the boxes with that SoC, and the modules.",
            soc.family
        )),
        None => tell(&format!(
            "No known box suits this machine's SoC ({}), so the list has only the modules.",
            words.join(" ")
        )),
    }
    match picker::search(QUESTION, list(words.is_empty()), query).await? {
        Pick::EveryBox => picker::search(QUESTION, list(true), String::new()).await,
        picked => Ok(picked),
    }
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
