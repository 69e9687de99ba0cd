//! The `spi-gpio` and `i2c-gpio` devices to which a device tree gives lines.

use std::fmt;
use std::path::{Path, PathBuf};

use frontpanel_files::config::Lines;
use frontpanel_model::chip::Chip;
use frontpanel_model::names::quote;

use super::line_id::LineId;
use crate::sysfs::{attribute, cells, entries, name, strings};

const PLATFORM_DEVICES: &str = "/sys/bus/platform/devices";
const GPIO_CONTROLLERS: &str = "/sys/bus/gpio/devices";
/// The `compatible` of each kernel driver that makes a bus out of GPIO lines.
pub const KINDS: [&str; 2] = ["spi-gpio", "i2c-gpio"];
/// The value of `driver_override` that marks a device as taken over. No driver has this name, so none binds.
pub const DRIVER_OVERRIDE: &str = "frontpanel-take-over";

/// A device of the tree that makes an SPI or I²C bus out of GPIO lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitbang {
    /// The device's folder in sysfs.
    pub path: PathBuf,
    pub kind: &'static str,
    pub lines: Vec<LineId>,
    /// Whether the device may be taken over for the panel for which it was found.
    pub fit: Fit,
    /// The name of the device's I²C adapter, if it has one now.
    pub adapter: Option<String>,
}

/// How a bit-banging device relates to a panel's lines, which decides whether it may be taken over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// The device has exactly the panel's lines, and no client but the display. Only then may it be
    /// taken over.
    OnlyTheDisplay,
    CarriesMore,
    OtherLines,
}

impl Bitbang {
    /// Every `spi-gpio` and `i2c-gpio` device, whether or not its driver is bound.
    pub fn all() -> Vec<Bitbang> {
        entries(Path::new(PLATFORM_DEVICES)).into_iter().filter_map(Bitbang::at).collect()
    }

    /// The device that has any of these lines. If several do, one that cannot be taken over is
    /// preferred, so that it is reported.
    pub fn on(wanted: &Lines<LineId>) -> Option<Bitbang> {
        let mut found = Bitbang::all();
        found.retain(|device| wanted.iter().any(|(_, line)| device.lines.contains(line)));
        for device in &mut found {
            let has_all = wanted.iter().all(|(_, line)| device.lines.contains(line));
            let has_others =
                device.lines.iter().any(|own| wanted.iter().all(|(_, line)| line != own));
            if !has_all || has_others {
                device.fit = Fit::OtherLines;
            }
        }
        found.into_iter().min_by_key(|device| device.fit == Fit::OnlyTheDisplay)
    }

    /// Whether `take_over` has marked the device as ours.
    pub fn is_taken(&self) -> bool {
        attribute(&self.path, "driver_override") == DRIVER_OVERRIDE
    }

    fn at(path: PathBuf) -> Option<Bitbang> {
        let node = path.join("of_node");
        let compatible = strings(&property(&node, "compatible"));
        let kind = KINDS.into_iter().find(|kind| compatible.iter().any(|own| own == kind))?;
        let mut lines: Vec<LineId> = Vec::new();
        for file in entries(&node).iter().filter(|file| names_lines(name(file))) {
            lines.extend(referenced_lines(&cells(&std::fs::read(file).ok()?))?);
        }
        let adapter = entries(&path).into_iter().find(|entry| name(entry).starts_with("i2c-"));
        let carries_more =
            has_other_child(&node) || adapter.as_deref().is_some_and(has_added_client);
        Some(Bitbang {
            fit: if carries_more { Fit::CarriesMore } else { Fit::OnlyTheDisplay },
            adapter: adapter.map(|adapter| attribute(&adapter, "name")),
            path,
            kind,
            lines,
        })
    }
}

impl fmt::Display for Bitbang {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the device tree's {} device {}", self.kind, quote(name(&self.path)))
    }
}

/// The chip that a node's `compatible` names, such as `fdhisi,fd628`.
pub fn compatible_chip(compatible: &[String]) -> Option<&'static Chip> {
    compatible
        .iter()
        .find_map(|name| Chip::named(name.rsplit(',').next()?.trim_end_matches("-transposed")).ok())
}

/// Whether a device tree node with this `status` is enabled. A node without a status is.
pub fn is_enabled(status: &[u8]) -> bool {
    strings(status).first().is_none_or(|status| status.starts_with("ok"))
}

/// The lines that a property names, as their controller's phandle and their offset. `cell_count`
/// gives a controller's `#gpio-cells`.
pub fn split_references(
    mut cells: &[u32],
    cell_count: impl Fn(u32) -> Option<u32>,
) -> Option<Vec<(u32, u32)>> {
    let mut lines: Vec<(u32, u32)> = Vec::new();
    while let Some((&phandle, rest)) = cells.split_first() {
        // A phandle of 0 is a gap in the list.
        let count = if phandle == 0 { 0 } else { cell_count(phandle)? };
        let (arguments, later) = rest.split_at_checked(usize::try_from(count).ok()?)?;
        match *arguments {
            [] if phandle == 0 => {}
            [offset, _] => lines.push((phandle, offset)),
            // Allwinner names a bank of 32 lines, and a pin.
            [bank, pin, _, ..] => lines.push((phandle, bank.checked_mul(32)?.checked_add(pin)?)),
            _ => return None,
        }
        cells = later;
    }
    Some(lines)
}

/// Whether a property refers to GPIO lines. Old trees have `gpios` and `gpio-sck`, where new ones
/// have `sck-gpios`.
fn names_lines(property: &str) -> bool {
    property.ends_with("gpios") || property.ends_with("-gpio") || property.starts_with("gpio-")
}

fn referenced_lines(references: &[u32]) -> Option<Vec<LineId>> {
    let controllers = entries(Path::new(GPIO_CONTROLLERS));
    let first_cell = |controller: &Path, name: &str| {
        cells(&property(&controller.join("of_node"), name)).first().copied()
    };
    let controller = |phandle: u32| {
        controllers.iter().find(|controller| first_cell(controller, "phandle") == Some(phandle))
    };
    let lines =
        split_references(references, |phandle| first_cell(controller(phandle)?, "#gpio-cells"))?;
    let line = |(phandle, offset): (u32, u32)| {
        Some(LineId { device: name(controller(phandle)?).into(), offset })
    };
    lines.into_iter().map(line).collect()
}

fn has_other_child(node: &Path) -> bool {
    let mut children = entries(node);
    children.retain(|child| child.is_dir() && is_enabled(&property(child, "status")));
    let is_display =
        |child: &PathBuf| compatible_chip(&strings(&property(child, "compatible"))).is_some();
    children.len() > 1 || !children.iter().all(is_display)
}

/// Whether the adapter has a client that was added through `new_device`. A display's driver adds
/// only dummy clients.
fn has_added_client(adapter: &Path) -> bool {
    entries(adapter).iter().any(|client| {
        let is_client = name(client).starts_with(|c: char| c.is_ascii_digit());
        is_client && !client.join("of_node").exists() && attribute(client, "name") != "dummy"
    })
}

fn property(node: &Path, name: &str) -> Vec<u8> {
    std::fs::read(node.join(name)).unwrap_or_default()
}
