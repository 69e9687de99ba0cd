//! Lines as a file refers to them, and the names that a config gives them.

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{LineSpec, Lines};
use frontpanel_files::soc::{ALWAYS_ON, G12, PERIPHERALS, Soc};
use frontpanel_model::invalid;
use frontpanel_model::names::{escape, list};

use super::error::ImportError;
use crate::hardware::known_boxes;

/// The label of Allwinner's controller for the ports from L on, which is alike on all known SoCs.
const ALLWINNER_SECOND: &str = "7022000.pinctrl";

#[derive(Clone, PartialEq)]
pub enum FoundLine {
    Known(LineSpec),
    /// An offset on the controller that a SoC's own device tree has this symbol for, such as `pio`.
    OnSymbol(String, u32),
    /// An offset on a controller that the file does not identify.
    OnUnknownController(u32),
}

/// Turns found lines into a config's lines. `soc` is the SoC that the file is for, if that is known.
pub fn resolve(
    lines: &Lines<FoundLine>,
    soc: Option<&Soc>,
) -> Result<Lines<LineSpec>, ImportError> {
    // Only Amlogic's trees have the symbol `gpio_ao`.
    let is_amlogic = lines
        .iter()
        .any(|(_, line)| matches!(line, FoundLine::OnSymbol(symbol, _) if symbol == "gpio_ao"));
    let soc = soc.or(is_amlogic.then_some(&G12));
    lines.try_map(|_, line| match line {
        FoundLine::Known(spec) => Ok(spec.clone()),
        FoundLine::OnSymbol(symbol, offset) => match label_of(symbol, soc) {
            Some(label) => Ok(LineSpec::Offset(label, *offset)),
            None => Err(unknown_symbol(symbol, lines)),
        },
        FoundLine::OnUnknownController(_) => Err(unknown_controllers(lines)),
    })
}

fn label_of(symbol: &str, soc: Option<&Soc>) -> Option<String> {
    let main = soc.map_or("", Soc::main_controller);
    let is_allwinner = main.ends_with(".pinctrl");
    let label = match symbol {
        "gpio_ao" => ALWAYS_ON,
        "gpio" if main == PERIPHERALS => main,
        "pio" if is_allwinner => main,
        "r_pio" if is_allwinner => ALLWINNER_SECOND,
        // Rockchip's symbols are its labels.
        "gpio0" | "gpio1" | "gpio2" | "gpio3" | "gpio4" => symbol,
        _ => return None,
    };
    Some(label.into())
}

fn unknown_symbol(symbol: &str, lines: &Lines<FoundLine>) -> ImportError {
    let candidates: Vec<&'static Soc> =
        Soc::all().filter(|soc| label_of(symbol, Some(soc)).is_some()).collect();
    if candidates.is_empty() {
        return unknown_controllers(lines);
    }
    ImportError::NeedsSoc {
        lines: format!("{} of &{}", offsets(lines), escape(symbol)),
        candidates,
    }
}

fn unknown_controllers(lines: &Lines<FoundLine>) -> ImportError {
    let alike: Vec<&str> = known_boxes()
        .iter()
        .filter(|tv_box| has_offsets(tv_box, lines))
        .map(|tv_box| tv_box.name)
        .collect();
    let advice = if alike.is_empty() {
        "No known box has those offsets; import the whole tree".into()
    } else {
        format!(
            "Import the whole tree, or see whether yours is one of the known boxes with those offsets: {}",
            list(alike)
        )
    };
    invalid!(
        "it has {}, but their GPIO controllers cannot be known from this file. {advice}",
        offsets(lines)
    )
    .into()
}

/// Whether a box has these offsets, counted as mainline does or as a vendor's kernel does.
fn has_offsets(tv_box: &TvBox, lines: &Lines<FoundLine>) -> bool {
    let found = lines.map(FoundLine::offset);
    let with_shift = |shift: u32| {
        tv_box.lines.map(|line| match line {
            LineSpec::OnSoc { label, offset, .. } if label == PERIPHERALS => Some(offset + shift),
            LineSpec::OnSoc { offset, .. } | LineSpec::Offset(_, offset) => Some(*offset),
            LineSpec::Name(_) => None,
        })
    };
    found == with_shift(0) || (*tv_box.soc == G12 && found == with_shift(1))
}

fn offsets(lines: &Lines<FoundLine>) -> String {
    list(lines.iter().filter_map(|(role, line)| {
        Some(format!("{} {}", role.setting().to_uppercase(), line.offset()?))
    }))
}

/// Converts offsets from Amlogic's kernel, which counts one higher on the G12 family, to
/// mainline's, and adds a note.
pub fn lower_to_mainline(lines: &Lines<LineSpec>, notes: &mut Vec<String>) -> Lines<LineSpec> {
    let lowered = lines.map(|line| match line {
        LineSpec::Offset(label, offset) if label == PERIPHERALS => {
            LineSpec::Offset(label.clone(), offset.saturating_sub(1))
        }
        other => other.clone(),
    });
    if lowered != *lines {
        notes.push(format!(
            "The offsets on {PERIPHERALS} depend on the kernel. The vendor's have been lowered by 1, to suit a \
             mainline kernel such as Armbian's. On a vendor kernel, such as CoreELEC's, raise them again."
        ));
    }
    lowered
}

/// Adds a note that lines of the G12 family are assumed to have mainline's offsets.
pub fn note_mainline_offsets(lines: &Lines<LineSpec>, notes: &mut Vec<String>) {
    if lines.iter().any(|(_, line)| is_on_peripherals(line)) {
        notes.push(format!(
            "The offsets on {PERIPHERALS} depend on the kernel. These are taken for a mainline \
             kernel's, such as Armbian's. A vendor kernel, such as CoreELEC's, counts 1 higher."
        ));
    }
}

pub fn is_on_peripherals(line: &LineSpec) -> bool {
    matches!(line, LineSpec::Offset(label, _) if label == PERIPHERALS)
}

impl FoundLine {
    fn offset(&self) -> Option<u32> {
        match self {
            FoundLine::Known(LineSpec::Name(_)) => None,
            FoundLine::Known(LineSpec::Offset(_, offset) | LineSpec::OnSoc { offset, .. })
            | FoundLine::OnSymbol(_, offset)
            | FoundLine::OnUnknownController(offset) => Some(*offset),
        }
    }
}
