//! The three ways in which the tm16xx drivers' nodes describe digits, icons and keys.

use frontpanel_model::board::{Board, Colon, Digit};
use frontpanel_model::chip::{Chip, Family};
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_model::pins::Led;
use frontpanel_model::{invalid, names};
use toml_edit::InlineTable;

use super::node::Node;
use crate::hardware::{INLINE, canonical_icon_name};
use crate::import::check_board;

/// The order, counted from 0, that a faulty converter gave to many overlays.
const SHUFFLED: [u8; 7] = [3, 1, 2, 6, 4, 5, 0];
/// The number of LEDs of the largest chip, which bounds what is read from a node.
const MAX_LEDS: usize = 128;

/// How a node counts a GRID and a SEG.
#[derive(Clone, Copy)]
enum Numbering {
    FromZero,
    /// GRID and SEG are swapped, and the first number counts down from SEG8.
    Transposed,
    FromOne,
}

/// The board that a node describes, or `None` if it does not say which LED is which. Doubts are
/// added to `notes`.
pub fn board(
    node: Node<'_>,
    chip: &'static Chip,
    notes: &mut Vec<String>,
) -> Result<Option<Board>, ValueError> {
    let Some((numbering, digits)) = digit_pins(node) else { return Ok(None) };
    let led = |pins: [u32; 2]| numbering.led(pins, chip);
    let mut board = Board::empty(INLINE, chip);
    for pins in digits.into_iter().take(MAX_LEDS) {
        let mut segments: Vec<Led> =
            pins.into_iter().take(MAX_LEDS).map(led).collect::<Result<_, _>>()?;
        let dot = if [8, 15].contains(&segments.len()) { segments.pop() } else { None };
        board.face = Face::with_segments(segments.len())
            .ok_or_else(|| invalid!("a digit has {} segments; allowed: 7 or 14", segments.len()))?;
        board.digits.push(Digit { segments, dot });
    }
    let mut icons: Vec<(Node<'_>, Result<Led, ValueError>)> = Vec::new();
    for icon in node.child("leds").unwrap_or(node).children().take(MAX_LEDS) {
        if let [grid, segment] = icon.cells("reg")[..] {
            icons.push((icon, led([grid, segment])));
        }
    }
    drop_digit_of_icons(
        &mut board,
        &Vec::from_iter(icons.iter().filter_map(|(_, led)| led.clone().ok())),
    );
    for (icon, led) in icons {
        if let Err(reason) = led.and_then(|led| add_icon(&mut board, icon, led)) {
            notes.push(format!("The LED {} is left out: {reason}.", names::quote(icon.name())));
        }
    }
    board.description = format!(
        "{} with {} digits and {} icons",
        chip.name.to_uppercase(),
        board.digits.len(),
        board.indicators.len()
    );
    check_board(&board).map_err(|reason| invalid!("its LEDs make no usable board: {reason}"))?;
    let is_shuffled = |digit: &Digit| {
        digit.segments.iter().map(|led| led.bit).eq(SHUFFLED)
            || digit.segments.iter().map(|led| led.grid).eq(SHUFFLED)
    };
    if board.digits.iter().any(is_shuffled) {
        notes.push(
            "The segments are in the shuffled order 4, 2, 3, 7, 5, 6, 1, which a faulty converter gave to many \
             untested trees. If the digits are garbled, the order is probably 1 to 7."
                .into(),
        );
    }
    Ok(Some(board))
}

/// Adds the keys of `linux,keymap` to the board, and returns the config's keymap.
pub fn keymap(node: Node<'_>, board: &mut Board) -> InlineTable {
    let (matrix, mut keymap) = (&board.chip.keys, InlineTable::new());
    for [row, column, high, low] in node.cells("linux,keymap").into_iter().map(u32::to_be_bytes) {
        let is_by_digit = matches!(board.chip.family, Family::Tm1650 { .. });
        let (ks, k) = if is_by_digit { (row, column) } else { (column, row) };
        let (ks, k) = (
            matrix.ks_lines.clone().nth(ks.into()),
            matrix.k_bits.get(usize::from(k)).map(|(k, _)| *k),
        );
        let code = u16::from_be_bytes([high, low]);
        if let Some(pin) = matrix.pins().find(|pin| (Some(pin.ks), Some(pin.k)) == (ks, k))
            && code != 0
            && keymap.insert(pin.generic_name(), format!("{code:#x}").into()).is_none()
        {
            board.keys.push((pin.generic_name(), pin));
        }
    }
    keymap
}

/// For each digit from the left, the two numbers of each segment.
fn digit_pins(node: Node<'_>) -> Option<(Numbering, Vec<Vec<[u32; 2]>>)> {
    if let Some(digits) = node.child("digits") {
        let mut digits: Vec<Node<'_>> = digits.children().collect();
        digits.sort_by_key(|digit| digit.cell("reg"));
        return Some((
            Numbering::FromZero,
            digits.iter().map(|digit| digit.cells("segments").as_chunks().0.to_vec()).collect(),
        ));
    }
    let is_transposed =
        ["tm16xx,transposed", "titanmec,transposed"].iter().any(|name| node.bytes(name).is_some())
            || node.is_compatible("transposed");
    let early = if is_transposed { Numbering::Transposed } else { Numbering::FromZero };
    let forms = [
        (early, "tm16xx,digits", "tm16xx,segment-mapping"),
        (early, "titanmec,digits", "titanmec,segment-mapping"),
        (Numbering::FromOne, "titanmec,grid", "titanmec,segment-mapping"),
    ];
    forms.into_iter().find_map(|(numbering, digits, segments)| {
        let (digits, segments) = (node.bytes(digits)?, node.bytes(segments)?);
        let digit = |&digit: &u8| {
            segments.iter().take(MAX_LEDS).map(|&segment| [digit.into(), segment.into()]).collect()
        };
        Some((numbering, digits.iter().take(MAX_LEDS).map(digit).collect()))
    })
}

/// Some trees list the icons' GRID as if it were a fifth digit.
fn drop_digit_of_icons(board: &mut Board, icons: &[Led]) {
    let has_icon = |digit: &Digit| digit.segments.iter().any(|led| icons.contains(led));
    if let Some(place) = board.digits.iter().position(has_icon).filter(|_| board.digits.len() > 4) {
        board.digits.remove(place);
    }
}

fn add_icon(board: &mut Board, icon: Node<'_>, led: Led) -> Result<(), ValueError> {
    let given = [icon.strings("function"), icon.strings("label")].concat().into_iter().next();
    let given = names::fold(given.as_deref().or(icon.name().split('@').next()).unwrap_or_default());
    let name = names::identifier(
        "indicator",
        canonical_icon_name(given.rsplit(':').next().unwrap_or_default()),
    )?;
    if board.leds().any(|other| other == led) {
        return Err(invalid!("{} is something else already", led.name(board.chip)));
    }
    if name == "colon" && board.digits.len() > 1 {
        board.colons.push(Colon { after: board.digits.len() / 2, led });
    } else if board.indicators.iter().any(|(other, _)| *other == name) {
        return Err(invalid!("there is an icon named {name} already"));
    } else {
        board.indicators.push((name, led));
    }
    Ok(())
}

impl Numbering {
    fn led(self, [first, second]: [u32; 2], chip: &Chip) -> Result<Led, ValueError> {
        let find = || {
            let (grid, segment) = match self {
                Numbering::FromZero => (first, second),
                Numbering::Transposed => (second, 7_u32.checked_sub(first)?),
                Numbering::FromOne => (first.checked_sub(1)?, second.checked_sub(1)?),
            };
            let (grid, segment) = (u8::try_from(grid).ok()?, u8::try_from(segment).ok()?);
            // The driver closes the gaps between the pins of chips that have only eight.
            let bit = if chip.segment_bits().count() <= 8 && segment < 8 {
                chip.segment_bits().nth(segment.into())?
            } else {
                segment
            };
            (grid < chip.grids.1 && chip.segment_bits().any(|known| known == bit))
                .then_some(Led { grid, bit })
        };
        find().ok_or_else(|| invalid!("{} has no LED at <{first} {second}>", chip.name))
    }
}
