//! What panels may share of their lines and buses.

use std::fmt::Display;

use frontpanel_model::chip::Addresses;
use frontpanel_model::names::escape;

use super::PanelConfig;
use crate::lines::{Lines, Role};

/// Two panels use a line or a device that they cannot share.
pub struct Clash {
    /// The name of the second panel.
    pub panel: String,
    /// The role of the line on that panel, if it is a line.
    pub role: Option<Role>,
    pub message: String,
}

/// The first line that two panels cannot share. `T` is a line as the config spells it, or as the
/// kernel identifies it.
pub fn line_clash<T: PartialEq + Display>(panels: &[(&PanelConfig, Lines<T>)]) -> Option<Clash> {
    let mut seen: Vec<(&PanelConfig, Role, &T)> = Vec::new();
    for &(panel, ref lines) in panels {
        for (role, line) in lines.iter() {
            let clashes = |&&(other, other_role, other_line): &&(&PanelConfig, Role, &T)| {
                other_line == line && (role != other_role || !may_share(role, panel, other))
            };
            if let Some((other, other_role, _)) = seen.iter().find(clashes) {
                let message = format!(
                    "the line {line} is used twice: as {other_role} of panel {} and as {role} of \
                     panel {}; three-wire panels may share all but stb, two-wire panels may share \
                     clk, and ht16k33 panels with different addresses may share both",
                    other.name, panel.name
                );
                return Some(Clash { panel: panel.name.clone(), role: Some(role), message });
            }
            seen.push((panel, role, line));
        }
    }
    None
}

/// The first I²C or SPI device on which two of these panels would both respond.
pub fn device_clash(panels: &[(&PanelConfig, String)]) -> Option<Clash> {
    for (index, (panel, device)) in panels.iter().enumerate() {
        let clashes = |(other, other_device): &&(&PanelConfig, String)| {
            other_device == device && !have_own_addresses(panel, other)
        };
        if let Some((other, _)) = panels[..index].iter().find(clashes) {
            let message = format!(
                "the panels {} and {} would both answer on {}; each needs its own chip select or \
                 adapter, or for ht16k33 its own address",
                other.name,
                panel.name,
                escape(device)
            );
            return Some(Clash { panel: panel.name.clone(), role: None, message });
        }
    }
    None
}

fn may_share(role: Role, a: &PanelConfig, b: &PanelConfig) -> bool {
    match (a.chip().two_wire(), b.chip().two_wire()) {
        (None, None) => role != Role::Stb,
        (Some(_), Some(_)) => {
            let is_true_i2c =
                |panel: &PanelConfig| matches!(panel.chip().addresses, Addresses::Chosen(_));
            role == Role::Clk || (is_true_i2c(a) && is_true_i2c(b) && have_own_addresses(a, b))
        }
        _ => false,
    }
}

fn have_own_addresses(a: &PanelConfig, b: &PanelConfig) -> bool {
    let theirs = b.i2c_addresses();
    !theirs.is_empty() && a.i2c_addresses().iter().all(|address| !theirs.contains(address))
}
