//! A screen of tiles, each of which answers or opens another screen.

use serde_json::{Value, json};

use crate::dialogue::question::Reply;
use crate::sketch::Sketch;

/// The add-on draws this many tiles in a row.
pub const COLUMNS: usize = 3;

pub struct Menu {
    /// The `kind`, and what the add-on needs to word it.
    pub facts: Value,
    pub tiles: Vec<Tile>,
    pub focus: usize,
}

pub struct Tile {
    pub facts: Value,
    pub effect: Effect,
}

pub enum Effect {
    Reply(Reply),
    Open(Menu),
    Back,
}

impl Menu {
    pub fn new(facts: Value, tiles: Vec<Tile>) -> Menu {
        Menu { facts, tiles, focus: 0 }
    }

    /// The menus that lead to this reply, each with the index of the tile to choose.
    pub fn path_to(&self, wanted: &Reply) -> Option<Vec<(&Menu, usize)>> {
        self.tiles.iter().enumerate().find_map(|(index, tile)| {
            let rest = match &tile.effect {
                Effect::Reply(reply) => (reply == wanted).then(Vec::new),
                Effect::Open(inner) => inner.path_to(wanted),
                Effect::Back => None,
            };
            Some([vec![(self, index)], rest?].concat())
        })
    }

    pub fn to_json(&self) -> Value {
        let mut screen = self.facts.clone();
        screen["options"] = self.tiles.iter().map(|tile| tile.facts.clone()).collect();
        screen
    }
}

impl Tile {
    pub fn reply(facts: Value, reply: Reply) -> Tile {
        Tile { facts, effect: Effect::Reply(reply) }
    }

    pub fn open(facts: Value, menu: Menu) -> Tile {
        Tile { facts, effect: Effect::Open(menu) }
    }
}

/// A screen or a tile whose words need no facts.
pub fn kind(kind: &str) -> Value {
    json!({ "kind": kind })
}

/// A tile with a name that reads the same in every language.
pub fn name(name: &str) -> Value {
    json!({ "kind": "name", "name": name })
}

pub fn icon(name: &str) -> Value {
    json!({ "kind": "icon", "icon": name })
}

/// A screen or a tile with a picture of the digits.
pub fn with_picture(kind: &str, sketch: &Sketch) -> Value {
    let picture = json!({
        "segments": sketch.face.segment_count(),
        "digits": sketch.digits,
        "colons": Vec::from_iter(sketch.lit_colons()),
    });
    json!({ "kind": kind, "picture": picture })
}
