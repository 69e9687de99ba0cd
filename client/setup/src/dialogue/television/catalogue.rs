//! The list of boxes for a remote control: by the names on their cases, grouped by maker, and with
//! few presses to any of them.

use std::cmp::Reverse;

use frontpanel_files::boxes::TvBox;
use frontpanel_model::board::GENERIC;
use frontpanel_model::names::list;

use super::menu::{COLUMNS, Menu, Tile, kind, name};
use crate::dialogue::question::{Choice, Reply};
use crate::hardware::case_names;

/// With three rows of three and the focus in the middle, any tile is at most two moves away.
const MAX_TILES: usize = 3 * COLUMNS;

/// A name that is printed on a box, and the index of the choice that it stands for.
type Named = (&'static str, usize);

/// The menu of boxes. `tile` makes the tile of any choice that is not a box.
pub fn menu(choices: &[Choice<'_>], tile: impl Fn(usize) -> Tile) -> Menu {
    let tiles_of = |is_wanted: fn(&Choice<'_>) -> bool| {
        Vec::from_iter((0..choices.len()).filter(|&index| is_wanted(&choices[index])).map(&tile))
    };
    let others = tiles_of(|it| !matches!(it, Choice::Box(_) | Choice::Unlisted | Choice::Keep(_)));
    let boxes = pack(&names(choices));
    let mut menu = if boxes.is_empty() {
        Menu::new(kind("which_module"), others)
    } else {
        let mut menu = centred(boxes.into_iter().map(box_tile).collect());
        menu.tiles.extend(tiles_of(|it| matches!(it, Choice::Unlisted)));
        menu.tiles.push(Tile::open(kind("more_choices"), Menu::new(kind("which_module"), others)));
        menu
    };
    // One "keep" tile is enough, since keeping any panel keeps them all.
    menu.tiles.extend(tiles_of(|it| matches!(it, Choice::Keep(_))).into_iter().take(1));
    menu
}

/// Each name once, sorted, with the likeliest box that is sold under it. If that guess is wrong,
/// the diagnosis finds the right one.
fn names(choices: &[Choice<'_>]) -> Vec<Named> {
    let mut all: Vec<(&'static str, &TvBox, usize)> = Vec::new();
    for (index, choice) in choices.iter().enumerate() {
        if let Choice::Box(tv_box) = choice {
            all.extend(case_names(tv_box).map(|name| (name, *tv_box, index)));
        }
    }
    all.sort_by_key(|&(name, tv_box, _)| {
        let is_known = (tv_box.confirmed, tv_box.board.name != GENERIC, tv_box.sold_as[0] == name);
        (maker(name).to_lowercase(), name.to_lowercase(), Reverse(is_known), tv_box.name.len())
    });
    all.dedup_by_key(|(name, ..)| name.to_lowercase());
    all.into_iter().map(|(name, _, index)| (name, index)).collect()
}

fn maker(name: &str) -> &str {
    name.split(' ').next().unwrap_or(name)
}

/// Groups neighbouring makers, with the smallest group size at which all groups fit one screen.
fn pack(names: &[Named]) -> Vec<Vec<Named>> {
    if names.len() <= MAX_TILES {
        return names.iter().map(|&named| vec![named]).collect();
    }
    let mut groups: Vec<Vec<Named>> = Vec::new();
    for size in 1..=MAX_TILES {
        groups.clear();
        for of_maker in names.chunk_by(|a, b| maker(a.0).eq_ignore_ascii_case(maker(b.0))) {
            match groups.last_mut() {
                Some(group) if group.len() + of_maker.len() <= size => group.extend(of_maker),
                _ => groups.push(of_maker.to_vec()),
            }
        }
        if groups.len() <= MAX_TILES {
            break;
        }
    }
    groups
}

fn box_tile(group: Vec<Named>) -> Tile {
    if let [(only, index)] = group[..] {
        return Tile::reply(name(only), Reply::Pick(index));
    }
    let mut makers: Vec<&str> = group.iter().map(|(own, _)| maker(own)).collect();
    makers.dedup();
    let boxes = group.into_iter().map(|named| box_tile(vec![named])).collect();
    Tile::open(name(&list(makers)), centred(boxes))
}

fn centred(tiles: Vec<Tile>) -> Menu {
    let focus = match tiles.len() {
        0..COLUMNS => 0,
        count if count <= 2 * COLUMNS => 1,
        _ => COLUMNS + 1,
    };
    Menu { facts: kind("which_box"), tiles, focus }
}
