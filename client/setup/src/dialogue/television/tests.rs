use frontpanel_files::soc::Soc;
use strum::VariantNames;

use super::menu::COLUMNS;
use super::*;
use crate::dialogue::{Choice, Remedy, Scope};
use crate::hardware::{case_names, known_boxes};

/// Each label that answers, with the presses that it takes: the moves to its tile, and OK.
fn presses(menu: &Menu) -> Vec<(String, usize, Reply)> {
    let mut found = Vec::new();
    for (index, tile) in menu.tiles.iter().enumerate() {
        let rows = (index / COLUMNS).abs_diff(menu.focus / COLUMNS);
        let own = rows + (index % COLUMNS).abs_diff(menu.focus % COLUMNS) + 1;
        match &tile.effect {
            Effect::Reply(reply) => {
                found.push((tile.facts["name"].as_str().unwrap_or("").into(), own, reply.clone()));
            }
            Effect::Back => {}
            Effect::Open(inner) => {
                found.extend(
                    presses(inner).into_iter().map(|(name, rest, it)| (name, own + rest, it)),
                );
            }
        }
    }
    found
}

#[test]
fn any_name_on_a_case_is_six_presses_away_and_stands_for_a_box_of_that_name() {
    for soc in Soc::all() {
        let boxes = Vec::from_iter(known_boxes().iter().filter(|tv_box| tv_box.soc == soc));
        let mut choices = Vec::from_iter(boxes.iter().map(|tv_box| Choice::Box(tv_box)));
        choices.extend([Choice::EveryBox, Choice::Unlisted]);
        let question = Question::Hardware { scope: Scope::Soc(soc), query: "" };
        let menu = screens::menu(&Ask { question, choices, default: None });
        assert!(menu.tiles.len() <= 4 * COLUMNS, "{}", soc.family);
        let found = presses(&menu);
        for name in boxes.iter().flat_map(|tv_box| case_names(tv_box)) {
            let (_, count, reply) =
                found.iter().find(|(own, ..)| own.eq_ignore_ascii_case(name)).unwrap();
            let Reply::Pick(index) = reply else { panic!("{name}") };
            assert!(
                *count <= 6 && case_names(boxes[*index]).any(|own| own.eq_ignore_ascii_case(name)),
                "{name}"
            );
        }
    }
}

/// A screen or a tile without a text would be blank on the TV.
#[test]
fn the_addon_has_a_text_for_every_kind() {
    // These are names of facts, answers to `map`, and kinds that are only pictures or stand for others.
    const NO_TEXTS: &str = "kind bus pin lines name picture icon key none other shapes order undo dot \
        suggestion hardware setback map extra";
    let strings = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../packaging/addon/resources/language/resource.language.en_gb/strings.po"
    );
    let strings = std::fs::read_to_string(strings).unwrap();
    let sources =
        [include_str!("screens.rs"), include_str!("map.rs"), include_str!("catalogue.rs")];
    let literals = sources.into_iter().flat_map(|source| source.split('"').skip(1).step_by(2));
    let words = literals
        .filter(|it| it.len() > 1 && it.chars().all(|c| c.is_ascii_lowercase() || c == '_'));
    for kind in words.chain(Question::VARIANTS.iter().chain(Remedy::VARIANTS).copied()) {
        let has_text = ["", "option.", "icon.", "key."]
            .iter()
            .any(|group| strings.contains(&format!("#: {group}{kind}\n")));
        assert!(has_text || NO_TEXTS.split_whitespace().any(|other| other == kind), "{kind}");
    }
}
