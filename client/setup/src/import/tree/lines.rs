//! From a tree's reference to a GPIO line to the name that a config gives it.

use std::path::Path;

use frontpanel_files::config::LineSpec;
use frontpanel_files::soc::PERIPHERALS;
use frontpanel_linux::lookup::Controllers;
use frontpanel_linux::lookup::bitbang::split_references;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::quote;

use super::node::Node;

/// Allwinner's ports from L on belong to a second controller.
const ALLWINNER_PORT_L: u32 = 11 * 32;

/// The line at `place` in the first of these properties that the node has.
pub fn line(
    node: Node<'_>,
    properties: &[&str],
    place: usize,
) -> Result<Option<LineSpec>, ValueError> {
    let Some(&property) = properties.iter().find(|property| node.bytes(property).is_some()) else {
        return Ok(None);
    };
    let unreadable = || {
        invalid!(
            "{property} of {} names no line of a GPIO controller in this tree",
            quote(&node.path())
        )
    };
    let cells = node.cells(property);
    let first =
        node.tree.with_phandle(*cells.first().ok_or_else(unreadable)?).ok_or_else(unreadable);
    // Allwinner's own kernels have seven cells, whatever the controller says.
    let count = |phandle: u32| {
        if cells.len() == 7 {
            Some(6)
        } else {
            node.tree.with_phandle(phandle)?.cell("#gpio-cells")
        }
    };
    let (phandle, offset) = match split_references(&cells, count) {
        Some(lines) => *lines.get(place).ok_or_else(unreadable)?,
        None => return Err(first.err().unwrap_or_else(unreadable)),
    };
    let controller = node.tree.with_phandle(phandle).ok_or_else(unreadable)?;
    let offset = if cells.len() == 7 { offset % ALLWINNER_PORT_L } else { offset };
    if let Some(label) = running_label(controller).or_else(|| label(controller)) {
        return Ok(Some(LineSpec::Offset(label, offset)));
    }
    let names = controller.bytes("gpio-line-names").unwrap_or_default();
    match usize::try_from(offset).ok().and_then(|offset| names.split(|&byte| byte == 0).nth(offset))
    {
        Some(name) if !name.is_empty() => {
            Ok(Some(LineSpec::Name(String::from_utf8_lossy(name).into())))
        }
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

/// The label that each SoC's driver gives its controllers.
fn label(controller: Node<'_>) -> Option<String> {
    let parent = controller.parent()?;
    if parent.is_compatible("periphs-pinctrl") {
        Some(PERIPHERALS.into())
    } else if parent.is_compatible("aobus-pinctrl") {
        Some("aobus-banks".into())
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
