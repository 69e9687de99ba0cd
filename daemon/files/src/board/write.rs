//! Writing a discovered or imported board as a board file.

use frontpanel_model::board::{Board, Digit};
use frontpanel_model::pins::{Led, Pin};

use crate::source::toml_string;

/// The wiring as TOML. `table` is the prefix of its sub-tables, such as `panel.main.board.`.
pub fn to_toml(board: &Board, table: &str) -> String {
    let pin = |pin: Pin| toml_string(&pin.name(board.chip));
    let led = |led: Led| toml_string(&led.name(board.chip));
    // Digits wired like this one are written by their common pin alone.
    let pattern: Vec<Pin> =
        board.digits.iter().find_map(split).map_or(Vec::new(), |(_, pins)| pins);
    let digits = board.digits.iter().map(|digit| match split(digit) {
        Some((common, pins)) if pins == pattern => pin(common),
        _ => array(digit.leds().map(led)),
    });

    let mut lines: Vec<String> = vec![
        format!("description = {}", toml_string(&board.description)),
        format!("chip = {}", toml_string(board.chip.name)),
        format!("digits = {}", array(digits)),
    ];
    if let Some((segments, dot)) = pattern.split_at_checked(board.face.segment_count()) {
        lines.push(format!("segments = {}", array(segments.iter().copied().map(pin))));
        lines.extend(dot.iter().map(|&dot| format!("dot = {}", pin(dot))));
    }
    if !board.colons.is_empty() {
        let colons = board
            .colons
            .iter()
            .map(|colon| format!("{{ after = {}, led = {} }}", colon.after, led(colon.led)));
        lines.push(format!("colons = {}", array(colons)));
    }
    if !board.indicators.is_empty() {
        lines.push(format!("\n[{table}indicators]"));
        lines.extend(board.indicators.iter().map(|(name, at)| entry(name, led(*at))));
    }
    if !board.keys.is_empty() {
        lines.push(format!("\n[{table}keys]"));
        lines.extend(board.keys.iter().map(|(name, at)| entry(name, format!("\"{at}\""))));
    }
    lines.join("\n") + "\n"
}

/// A regular digit's common pin, and the other pin of each of its LEDs.
fn split(digit: &Digit) -> Option<(Pin, Vec<Pin>)> {
    (0..2).find_map(|side| {
        let common = digit.segments.first()?.pins()[side];
        let others =
            digit.leds().map(|led| (led.pins()[side] == common).then(|| led.pins()[1 - side]));
        Some((common, others.collect::<Option<_>>()?))
    })
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

fn entry(name: &str, value: String) -> String {
    let key = if name.contains('+') { toml_string(name) } else { name.to_owned() };
    format!("{key} = {value}")
}
