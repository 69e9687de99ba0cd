//! From a tree's reference to a GPIO line to the name that a config gives it.

use std::path::Path;

use frontpanel_files::config::LineSpec;
use frontpanel_files::soc::{ALWAYS_ON, GXL, PERIPHERALS, Soc, compatible_words};
use frontpanel_linux::lookup::Controllers;
use frontpanel_linux::lookup::bitbang::split_references;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::quote;

use super::node::Node;
use crate::import::found_lines::FoundLine;
use crate::import::words::{AFFIXES, Words};

/// Allwinner's ports from L on belong to a second controller.
const ALLWINNER_PORT_L: u32 = 11 * 32;

/// A real tree's phandles are far below this, and a text that is read as a cell is above it.
const MAX_PHANDLE: u32 = 1 << 20;

/// Whether a property is meant as a GPIO line, by its name or by its value, and is no switch,
/// frequency, clock or text.
pub fn may_name_line(node: Node<'_>, property: &str) -> bool {
    if Words::of(property).has_any(&AFFIXES) && node.cells(property).len() > 1 {
        return true;
    }
    let [phandle, _, _, ..] = node.cells(property)[..] else { return false };
    match (node.tree.symbol_of(phandle), node.tree.with_phandle(phandle)) {
        (Some(_), _) => true,
        (None, Some(target)) => {
            target.bytes("#gpio-cells").or(target.bytes("gpio-controller")).is_some()
        }
        (None, None) => phandle < MAX_PHANDLE,
    }
}

/// The line at `place` in the first of these properties that the node has.
pub fn line(
    node: Node<'_>,
    properties: &[&str],
    place: usize,
) -> Result<Option<FoundLine>, ValueError> {
    let Some(&property) = properties.iter().find(|property| node.bytes(property).is_some()) else {
        return Ok(None);
    };
    let (phandle, offset) =
        *lines_in(node, property)?.get(place).ok_or_else(|| unreadable(node, property))?;
    let is_raspberry_pi = node.tree.root().is_compatible("brcm,bcm2");
    Ok(Some(match (node.tree.symbol_of(phandle), node.tree.with_phandle(phandle)) {
        (Some("gpio"), _) if is_raspberry_pi => {
            FoundLine::Known(LineSpec::Name(format!("GPIO{offset}")))
        }
        (Some(symbol), _) => FoundLine::OnSymbol(symbol.into(), offset),
        (None, Some(controller)) => FoundLine::Known(on_controller(controller, offset)?),
        (None, None) => FoundLine::OnUnknownController(offset),
    }))
}

/// The phandle of each line's controller, and its offset there.
pub fn lines_in(node: Node<'_>, property: &str) -> Result<Vec<(u32, u32)>, ValueError> {
    let cells = node.cells(property);
    // Allwinner's own kernels have seven cells, whatever the controller says.
    let is_allwinners = cells.len() == 7;
    let cell_count =
        |phandle: u32| match (node.tree.symbol_of(phandle), node.tree.with_phandle(phandle)) {
            _ if is_allwinners => Some(6),
            (None, Some(controller)) => controller.cell("#gpio-cells"),
            (Some("pio" | "r_pio"), _) => Some(3),
            (None, None) if cells.len() == 4 => Some(3),
            _ => Some(2),
        };
    let lines = split_references(&cells, cell_count).ok_or_else(|| unreadable(node, property))?;
    let on_own_controller = |(phandle, offset): (u32, u32)| {
        (phandle, if is_allwinners { offset % ALLWINNER_PORT_L } else { offset })
    };
    Ok(lines.into_iter().map(on_own_controller).collect())
}

fn unreadable(node: Node<'_>, property: &str) -> ValueError {
    invalid!(
        "{property} of {} names no line of a GPIO controller in this tree",
        quote(&node.path())
    )
}

fn on_controller(controller: Node<'_>, offset: u32) -> Result<LineSpec, ValueError> {
    if let Some(label) = running_label(controller).or_else(|| label(controller)) {
        return Ok(LineSpec::Offset(label, offset));
    }
    let names = controller.bytes("gpio-line-names").unwrap_or_default();
    match usize::try_from(offset).ok().and_then(|offset| names.split(|&byte| byte == 0).nth(offset))
    {
        Some(name) if !name.is_empty() => Ok(LineSpec::Name(String::from_utf8_lossy(name).into())),
        _ => Err(invalid!(
            "the label of the GPIO controller {} is not known; run `frontpanelctl import` as root on the box itself",
            quote(&controller.path())
        )),
    }
}

fn running_label(controller: Node<'_>) -> Option<String> {
    controller.tree.folder.as_ref()?;
    let all = Controllers::scan();
    let is_its_device =
        |device: &str| controller.belongs_to(&Path::new("/sys/bus/gpio/devices").join(device));
    let (device, label, _) = all.list().find(|(device, ..)| is_its_device(device))?;
    let is_unique = all.list().filter(|(_, other, _)| *other == label).count() == 1;
    Some(if is_unique { label } else { device }.into())
}

/// The label that the SoC's driver gives a controller.
fn label(controller: Node<'_>) -> Option<String> {
    let parent = controller.parent()?;
    // Amlogic's kernel 3.14 identifies controllers by node name. On GXL and GXM it numbers lines as
    // mainline does.
    let is_early = |name: &str| {
        let words =
            compatible_words(controller.tree.root().bytes("compatible").unwrap_or_default());
        controller.name().split('@').next() == Some(name)
            && Soc::in_device_tree(&words) == Some(&GXL)
    };
    if parent.is_compatible("periphs-pinctrl") || is_early("banks") {
        Some(PERIPHERALS.into())
    } else if parent.is_compatible("aobus-pinctrl") || is_early("ao-bank") {
        Some(ALWAYS_ON.into())
    } else if controller.is_compatible("rockchip,gpio-bank") {
        let mut banks =
            controller.tree.nodes().filter(|node| node.is_compatible("rockchip,gpio-bank"));
        let number = controller
            .alias_number("gpio")
            .or_else(|| banks.position(|bank| bank == controller)?.try_into().ok())?;
        Some(format!("gpio{number}"))
    } else if controller.is_compatible("allwinner,") {
        Some(format!("{}.pinctrl", controller.name().split_once('@')?.1.trim_start_matches('0')))
    } else {
        controller.strings("label").into_iter().next()
    }
}
