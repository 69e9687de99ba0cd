//! Writing a discovered or imported board as a board file.

use frontpanel_model::board::{Board, Digit};
use frontpanel_model::pins::{Led, Pin};

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value, value};

/// The board as a file of its own.
pub fn to_toml(board: &Board) -> String {
    DocumentMut::from(to_table(board)).to_string()
}

/// The board as the table that a board file holds.
pub fn to_table(board: &Board) -> Table {
    let pin = |pin: Pin| pin.name(board.chip);
    let led = |led: Led| led.name(board.chip);
    // The segment pins of the first regular digit. A digit with the same pins is written as its
    // common pin alone.
    let pattern: Vec<Pin> =
        board.digits.iter().find_map(split).map_or(Vec::new(), |(_, pins)| pins);
    let digits = board.digits.iter().map(|digit| match split(digit) {
        Some((common, pins)) if pins == pattern => Value::from(pin(common)),
        _ => digit.leds().map(led).collect(),
    });
    let mut table = Table::new();
    table["description"] = value(&board.description);
    table["chip"] = value(board.chip.name);
    table["digits"] = value(Array::from_iter(digits));
    if let Some((segments, dot)) = pattern.split_at_checked(board.face.segment_count()) {
        table["segments"] = value(Array::from_iter(segments.iter().copied().map(pin)));
        table.extend(dot.iter().map(|&dot| ("dot", pin(dot))));
    }
    if !board.colons.is_empty() {
        let colons = board.colons.iter().map(|colon| {
            let after = i64::try_from(colon.after).unwrap_or_default();
            InlineTable::from_iter([("after", Value::from(after)), ("led", led(colon.led).into())])
        });
        table["colons"] = value(Array::from_iter(colons));
    }
    if !board.mirrors.is_empty() {
        let mirrors = board.mirrors.iter();
        let pins =
            mirrors.map(|mirror| (pin(Pin::Seg(mirror.original)), pin(Pin::Seg(mirror.copy))));
        table["mirror"] = value(InlineTable::from_iter(pins));
    }
    let indicators: Table = board.indicators.iter().map(|(name, at)| (name, led(*at))).collect();
    let keys: Table = board.keys.iter().map(|(name, at)| (name, at.to_string())).collect();
    for (name, entries) in [("indicators", indicators), ("keys", keys)] {
        if !entries.is_empty() {
            table[name] = Item::Table(entries);
        }
    }
    table
}

/// Splits a digit into its common pin and the other pin of each LED. `None` if its LEDs share no pin.
fn split(digit: &Digit) -> Option<(Pin, Vec<Pin>)> {
    (0..2).find_map(|side| {
        let common = digit.segments.first()?.pins()[side];
        let others =
            digit.leds().map(|led| (led.pins()[side] == common).then(|| led.pins()[1 - side]));
        Some((common, others.collect::<Option<_>>()?))
    })
}
