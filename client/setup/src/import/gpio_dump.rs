//! Imports a saved `/sys/kernel/debug/gpio`, where the panel's lines are recognised by their labels.

use frontpanel_files::config::{LineSpec, Lines, Role};
use frontpanel_files::soc::{ALWAYS_ON, G12, GXL, PERIPHERALS, Soc};
use frontpanel_model::chip::Chip;
use frontpanel_model::invalid;
use frontpanel_model::names::{list, quote};

use super::bare_lines;
use super::error::ImportError;
use super::found_lines::{FoundLine, lower_to_mainline, resolve};
use super::words::Words;
use crate::hardware::Hardware;

/// A plain LED's label has these words too, so they mark a panel's line only together with a role.
const LED_WORDS: [&str; 2] = ["led", "leds"];

/// A heading, such as `gpiochip1: GPIOs 0-287, parent: platform/pio, pio:`.
struct Controller<'a> {
    label: &'a str,
    first: u32,
    count: u32,
}

struct PanelLine<'a> {
    label: &'a str,
    line: FoundLine,
    role: Option<Role>,
    chip: Option<&'static Chip>,
    /// The line's controller has the extra first line of Amlogic's own kernels.
    is_shifted: bool,
}

pub fn is_dump(text: &str) -> bool {
    text.lines().any(|line| controller(line).is_some() || line_in_use(line).is_some())
}

/// Returns one panel for each order that the labels leave open.
pub fn panels(text: &str, soc: Option<&Soc>) -> Result<Vec<Hardware>, ImportError> {
    let found = panel_lines(text);
    let orders = possible_orders(&found);
    if found.is_empty() {
        return Err(invalid!("no line in this list of GPIOs has a label like a panel's").into());
    } else if orders.is_empty() {
        let labels = list(found.iter().map(|line| quote(line.label)));
        return Err(invalid!(
            "a panel has CLK, DIO and perhaps STB, but this list of GPIOs has {labels}"
        )
        .into());
    }
    let chip = found.iter().find_map(|line| line.chip);
    let hardware = |order: &Lines<FoundLine>| {
        let (mut lines, mut notes) = (resolve(order, soc)?, Vec::new());
        if found.iter().any(|line| line.is_shifted) {
            lines = lower_to_mainline(&lines, &mut notes);
        }
        if orders.len() > 1 {
            notes.push("The labels do not tell which line is which.".into());
        }
        Ok(bare_lines::hardware(lines, chip, notes)?)
    };
    orders.iter().map(hardware).collect()
}

fn panel_lines(text: &str) -> Vec<PanelLine<'_>> {
    let mut heading: Option<Controller<'_>> = None;
    let mut found: Vec<PanelLine<'_>> = Vec::new();
    for row in text.lines() {
        if let Some(next) = controller(row) {
            heading = Some(next);
        } else if let Some((number, label)) = line_in_use(row) {
            found.extend(panel_line(number, label, heading.as_ref()));
        }
    }
    found
}

fn panel_line<'a>(
    number: u32,
    label: &'a str,
    heading: Option<&Controller<'_>>,
) -> Option<PanelLine<'a>> {
    let words = Words::of(label);
    let (role, chip) = (words.roles().first().copied(), words.chip());
    let is_led_with_role = words.has_any(&LED_WORDS) && role.is_some();
    if !words.name_a_panel() && !is_led_with_role {
        return None;
    }
    let line = heading
        .and_then(|heading| heading.line(number))
        .unwrap_or(FoundLine::OnUnknownController(number));
    let is_shifted = heading.is_some_and(|heading| {
        heading.label == PERIPHERALS && G12.shift(PERIPHERALS, heading.count) == Some(1)
    });
    Some(PanelLine { label, line, role, chip, is_shifted })
}

/// Each way to give the lines their roles that agrees with their labels.
fn possible_orders(found: &[PanelLine<'_>]) -> Vec<Lines<FoundLine>> {
    if !(2..=3).contains(&found.len()) {
        return Vec::new();
    }
    let places = 0..found.len();
    let pairs = places.clone().flat_map(|clk| places.clone().map(move |dio| (clk, dio)));
    pairs
        .filter(|(clk, dio)| clk != dio)
        .map(|(clk, dio)| {
            let stb = places.clone().find(|place| ![clk, dio].contains(place));
            Lines { stb, clk, dio, dout: None }
        })
        .filter(|order| {
            order.iter().all(|(role, &place)| found[place].role.is_none_or(|own| own == role))
        })
        .map(|order| order.map(|&place| found[place].line.clone()))
        .collect()
}

fn controller(row: &str) -> Option<Controller<'_>> {
    let (before, after) = row.trim().strip_suffix(':')?.split_once("GPIOs")?;
    if !before.is_empty() && !before.starts_with("gpiochip") {
        return None;
    }
    let (range, rest) = after.split_once(',').unwrap_or((after, ""));
    let label = rest.trim_end_matches(", can sleep").rsplit(',').next()?.trim();
    let (first, count) = match range.trim().split_once('-') {
        Some((first, last)) => {
            let (first, last): (u32, u32) = (first.parse().ok()?, last.parse().ok()?);
            (first, last.checked_sub(first)?.checked_add(1)?)
        }
        // New kernels give only the count, and number each controller's lines from 0.
        None => (0, before.split_whitespace().next_back()?.parse().ok()?),
    };
    Some(Controller { label, first, count })
}

/// The number and the label in a row such as `gpio-230 (name |leds_clk ) out hi`.
fn line_in_use(row: &str) -> Option<(u32, &str)> {
    let (number, rest) =
        row.trim().strip_prefix("gpio")?.strip_prefix(['-', ' '])?.split_once('(')?;
    let label = rest.split_once(')')?.0.rsplit('|').next()?;
    Some((number.trim().parse().ok()?, label.trim()))
}

impl Controller<'_> {
    fn line(&self, number: u32) -> Option<FoundLine> {
        let offset = number.checked_sub(self.first).filter(|&offset| offset < self.count)?;
        let label = match self.label {
            "pio" | "r_pio" => return Some(FoundLine::OnSymbol(self.label.into(), offset)),
            // These are the labels in Amlogic's kernel 3.14, whose numbering is known only for GXL and GXM.
            "banks" if GXL.shift(PERIPHERALS, self.count).is_some() => PERIPHERALS,
            "ao-bank" if GXL.shift(ALWAYS_ON, self.count).is_some() => ALWAYS_ON,
            "" | "banks" | "ao-bank" => return Some(FoundLine::OnUnknownController(offset)),
            same => same,
        };
        Some(FoundLine::Known(LineSpec::Offset(label.into(), offset)))
    }
}
