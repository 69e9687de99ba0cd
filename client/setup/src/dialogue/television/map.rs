//! The answers to `map` as pictures and names to pick, since a TV has no keyboard.

use frontpanel_model::font::Face;
use serde_json::{Value, json};

use super::menu::{Menu, Tile, icon, kind, with_picture};
use crate::dialogue::question::{MapQuestion, MapTopic, Reply};
use crate::sketch::Sketch;

const ICONS: [&str; 13] = [
    "usb", "lan", "wlan", "play", "pause", "alarm", "sd", "hdmi", "video", "power", "setup",
    "apps", "bt",
];
const KEYS: [&str; 9] = ["power", "ok", "menu", "back", "up", "down", "left", "right", "play"];

pub fn menu(question: &MapQuestion) -> Menu {
    let plain = |pairs: &[(&str, &str)]| {
        Vec::from_iter(pairs.iter().map(|(own, text)| answer(kind(own), text)))
    };
    match &question.topic {
        MapTopic::Face => {
            let tile = |face: Face| {
                let sketch = Sketch { face, digits: vec![face.dot() - 1; 4], colons: 0 };
                answer(with_picture("picture", &sketch), &face.segment_count().to_string())
            };
            Menu::new(kind("map_face"), vec![tile(Face::Seven), tile(Face::Fourteen)])
        }
        MapTopic::Pin(_) => {
            let mut tiles = plain(&[("nothing", "none"), ("something_else", "other")]);
            let whole = question.face.dot() - 1;
            tiles.extend(
                (1..=question.digits).map(|digit| {
                    answer(picture(question, Some(digit), whole, 0), &digit.to_string())
                }),
            );
            tiles.extend(segments(question, None));
            Menu::new(kind("map_pin"), tiles)
        }
        MapTopic::Led(_) => Menu::new(kind("map_led"), leds(question)),
        MapTopic::Check { sketch, .. } => {
            let tiles = plain(&[("yes", "yes"), ("no", "no")]);
            Menu { facts: with_picture("map_check", sketch), tiles, focus: 1 }
        }
        MapTopic::Fault => {
            let faults =
                [("wrong_shapes", "shapes"), ("wrong_order", "order"), ("wrong_lights", "other")];
            Menu::new(kind("map_fault"), plain(&faults))
        }
        MapTopic::KeyName => {
            let mut tiles = plain(&[("no_more_keys", "none")]);
            tiles.extend(KEYS.map(|key| answer(json!({ "kind": "key", "key": key }), key)));
            Menu::new(kind("map_key_name"), tiles)
        }
        MapTopic::KeyPress(key) => {
            Menu::new(json!({ "kind": "map_key_press", "key": key }), plain(&[("skip", "undo")]))
        }
    }
}

fn leds(question: &MapQuestion) -> Vec<Tile> {
    let of_digit = |digit: usize| {
        let menu = Menu::new(kind("which_picture"), segments(question, Some(digit)));
        Tile::open(picture(question, Some(digit), question.face.dot() - 1, 0), menu)
    };
    let digits = Menu::new(kind("map_digit"), (1..=question.digits).map(of_digit).collect());
    let colon =
        |after: usize| answer(picture(question, None, 0, 1 << after), &format!("colon {after}"));
    let mut tiles =
        vec![answer(kind("nothing"), "none"), Tile::open(kind("part_of_digit"), digits)];
    tiles.extend((2..question.digits).step_by(2).map(colon));
    tiles.extend(ICONS.map(|name| answer(icon(name), name)));
    // An icon that is not listed stays unnamed, since the add-on could not light it anyway.
    tiles.push(answer(kind("none_of_these"), "none"));
    tiles
}

/// Each segment and the dot, in one digit or in all.
fn segments(question: &MapQuestion, digit: Option<usize>) -> Vec<Tile> {
    let place = digit.map(|digit| format!("{digit} ")).unwrap_or_default();
    let names = question.face.segment_names().iter().chain(&["dot"]).zip(0..);
    names
        .map(|(name, bit)| answer(picture(question, digit, 1 << bit, 0), &format!("{place}{name}")))
        .collect()
}

/// A picture with `mask` lit in one digit, counted from 1, or in all.
fn picture(question: &MapQuestion, digit: Option<usize>, mask: u16, colons: u32) -> Value {
    let is_lit = |own: usize| digit.is_none_or(|digit| digit == own);
    let digits = (1..=question.digits).map(|own| if is_lit(own) { mask } else { 0 }).collect();
    with_picture("picture", &Sketch { face: question.face, digits, colons })
}

fn answer(facts: Value, text: &str) -> Tile {
    Tile::reply(facts, Reply::Text(text.into()))
}
