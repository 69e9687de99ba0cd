//! Looks up the lines and devices of a config's panels, and checks that they are free. Nothing is driven.

use std::cell::LazyCell;
use std::fmt;
use std::path::PathBuf;

use frontpanel_files::config::{
    Config, Connection, LineSpec, Lines, PanelConfig, device_clash, line_clash,
};
use frontpanel_files::host;
use frontpanel_model::names::{escape, list};

use super::bitbang::{Bitbang, Fit};
use super::device::find_device;
use super::error::{AccessError, Holder};
use super::gpio::Controllers;
use super::line_id::LineId;

/// Where a panel's chip is.
#[derive(Clone, Debug)]
pub enum Place {
    Software,
    Lines(Box<FoundLines>),
    Device { path: PathBuf, addresses: Vec<u8> },
}

/// A panel's lines, as they were found on this machine.
#[derive(Clone, Debug)]
pub struct FoundLines {
    pub ids: Lines<LineId>,
    /// The lines as they are shown to a user.
    descriptions: Lines<String>,
    pub wifi_lines: Vec<WifiLine>,
    /// The device to which the device tree gives these lines, even if its driver is not loaded yet.
    pub bitbang: Option<Bitbang>,
    /// `bitbang` still has to be taken over, or to be given back.
    pub awaits_take_over: bool,
}

/// A line that the config names by number, and that usually belongs to the Wi-Fi.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WifiLine(pub LineSpec);

/// Tells whether a line that some frontpaneld holds belongs to the caller, and so counts as free.
pub type IsOurs<'a> = &'a dyn Fn(&LineId) -> bool;

/// Returns each panel's place. A missing device is an error of that panel alone, since it may still appear.
pub fn survey(
    config: &Config,
    is_ours: IsOurs<'_>,
) -> Result<Vec<Result<Place, AccessError>>, AccessError> {
    let controllers: LazyCell<Controllers> = LazyCell::new(Controllers::scan);
    let (mut on_lines, mut on_devices, mut places) = (Vec::new(), Vec::new(), Vec::new());
    for panel in &config.panels {
        let place = locate(panel, &controllers, is_ours);
        match place.map_err(|error| error.about(&format!("panel {}", panel.name))) {
            Err(error) if !matches!(error, AccessError::Absent(_)) => return Err(error),
            place => {
                match &place {
                    Ok(Place::Lines(found)) => on_lines.push((panel, found.ids.clone())),
                    Ok(Place::Device { path, .. }) => {
                        on_devices.push((panel, path.display().to_string()));
                    }
                    Ok(Place::Software) | Err(_) => {}
                }
                places.push(place);
            }
        }
    }
    match line_clash(&on_lines).or_else(|| device_clash(&on_devices)) {
        Some(clash) => Err(AccessError::Misconfigured(clash.message)),
        None => Ok(places),
    }
}

fn locate(
    panel: &PanelConfig,
    controllers: &LazyCell<Controllers>,
    is_ours: IsOurs<'_>,
) -> Result<Place, AccessError> {
    match &panel.wiring.connection {
        Connection::Software => Ok(Place::Software),
        Connection::Gpio(specs) => {
            find_free_lines(controllers, specs, panel.wiring.take_over, is_ours)
                .map(|found| Place::Lines(found.into()))
        }
        Connection::Device(bus, device) => {
            let addresses = panel.i2c_addresses();
            Ok(Place::Device { path: find_device(bus, device, &addresses)?, addresses })
        }
    }
}

/// Finds the lines, and checks that nothing holds them except a device that `take_over` will unbind.
pub fn find_free_lines(
    controllers: &Controllers,
    specs: &Lines<LineSpec>,
    take_over: bool,
    is_ours: IsOurs<'_>,
) -> Result<FoundLines, AccessError> {
    let ids = controllers.find_all(specs)?;
    let bitbang = Bitbang::on(&ids);
    let mut awaits_take_over = !take_over && bitbang.as_ref().is_some_and(Bitbang::is_taken);
    let mut wifi_lines: Vec<WifiLine> = Vec::new();
    for ((role, spec), (_, id)) in specs.iter().zip(ids.iter()) {
        if !matches!(spec, LineSpec::OnSoc { .. }) && controllers.is_wifi_line(id) {
            wifi_lines.push(WifiLine(spec.clone()));
        }
        let holder = match (controllers.holder(id), &bitbang) {
            (None, _) => continue,
            (Some(Holder::Daemon), _) if is_ours(id) => continue,
            (Some(Holder::Other(_)), Some(device))
                if device.lines.contains(id) && device.path.join("driver").exists() =>
            {
                if take_over && device.fit == Fit::OnlyTheDisplay {
                    awaits_take_over = true;
                    continue;
                }
                Holder::Bitbang(device.clone())
            }
            (Some(holder), _) => holder,
        };
        return Err(AccessError::Held { setting: format!("{role} = \"{spec}\""), holder });
    }
    let descriptions = ids.map(|id| controllers.describe(id));
    Ok(FoundLines { ids, descriptions, wifi_lines, bitbang, awaits_take_over })
}

impl Place {
    /// The panel's lines that are known to belong to the Wi-Fi.
    pub fn wifi_lines(&self) -> &[WifiLine] {
        match self {
            Place::Lines(found) => &found.wifi_lines,
            Place::Software | Place::Device { .. } => &[],
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Software => f.write_str("a software chip"),
            Place::Lines(found) => f.write_str(&list(
                found.descriptions.iter().map(|(role, line)| format!("{role} is {line}")),
            )),
            Place::Device { path, addresses } => {
                f.write_str(&escape(&path.to_string_lossy()))?;
                if addresses.is_empty() {
                    return Ok(());
                }
                write!(
                    f,
                    ", at {}",
                    list(addresses.iter().map(|address| format!("{address:#04x}")))
                )
            }
        }
    }
}

impl fmt::Display for WifiLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "on this kernel {} is usually a data line of the Wi-Fi. The number probably comes from a \
             vendor kernel, where offsets are one higher; naming the box in {} sets the right ones",
            self.0,
            host::setup_command()
        )
    }
}
