//! The one step that needs root: freeing a panel's lines from a `spi-gpio` or `i2c-gpio` device.
//!
//! A device that has been taken over is marked by its `driver_override`, which also keeps a module
//! that loads later from binding. There is no other state, so a reboot undoes everything.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, io};

use frontpanel_files::config::{Connection, PanelConfig};

use crate::lookup::Controllers;
use crate::lookup::bitbang::{Bitbang, DRIVER_OVERRIDE, Fit};
use crate::sysfs::{entries, name};

/// The daemon asks for [`reconcile`] by writing this file in its runtime folder. The file is in a
/// subfolder, so that systemd's watch is not triggered by each save of the layers.
pub const REQUEST_FILE: &str = "requests/take-over";
/// How long the daemon may take to release its lines after a reload.
const LINE_RELEASE_TIMEOUT: Duration = Duration::from_secs(3);

/// What [`reconcile`] has done with one device, as a line for the log.
#[derive(Debug, thiserror::Error)]
pub enum Change {
    #[error("took the lines from {0}")]
    Taken(Bitbang),
    #[error("gave the lines back to {0}")]
    GivenBack(Bitbang),
    #[error("the lines of {0} are in use, so it is not given back yet")]
    StillInUse(Bitbang),
}

/// Takes the devices that these panels ask for, and gives every other one back.
pub fn reconcile(panels: &[PanelConfig]) -> io::Result<Vec<Change>> {
    let controllers = Controllers::scan();
    let wanted_by = |panel: &PanelConfig| match &panel.wiring.connection {
        Connection::Gpio(specs) if panel.wiring.take_over => {
            Bitbang::on(&controllers.find_all(specs).ok()?)
        }
        _ => None,
    };
    let mut wanted: Vec<Bitbang> = panels.iter().filter_map(wanted_by).collect();
    wanted.retain(|device| device.fit == Fit::OnlyTheDisplay);
    let mut changes: Vec<Change> = Vec::new();
    for device in Bitbang::all() {
        if wanted.iter().any(|other| other.path == device.path) {
            changes.extend(take(device)?);
        } else if device.is_taken() {
            changes.push(give_back(device, &controllers)?);
        }
    }
    Ok(changes)
}

fn take(device: Bitbang) -> io::Result<Option<Change>> {
    let (driver, was_taken) = (device.path.join("driver"), device.is_taken());
    fs::write(device.path.join("driver_override"), DRIVER_OVERRIDE)?;
    if driver.exists() {
        clear_led_triggers(&device.path)?;
        fs::write(driver.join("unbind"), name(&device.path))?;
    } else if was_taken {
        return Ok(None);
    }
    Ok(Some(Change::Taken(device)))
}

/// Armbian 6.12's tm16xx driver can use freed memory if it is unbound while its LEDs have triggers.
fn clear_led_triggers(device: &Path) -> io::Result<()> {
    let device = device.canonicalize()?;
    for led in entries(Path::new("/sys/class/leds")) {
        let trigger = led.join("trigger");
        if led.canonicalize().is_ok_and(|led| led.starts_with(&device)) && trigger.exists() {
            fs::write(trigger, "none")?;
        }
    }
    Ok(())
}

fn give_back(device: Bitbang, controllers: &Controllers) -> io::Result<Change> {
    let start = Instant::now();
    while device.lines.iter().any(|line| controllers.holder(line).is_some()) {
        if start.elapsed() > LINE_RELEASE_TIMEOUT {
            return Ok(Change::StillInUse(device));
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    fs::write(device.path.join("driver_override"), "\n")?;
    fs::write(Path::new("/sys/bus/platform/drivers_probe"), name(&device.path))?;
    Ok(Change::GivenBack(device))
}
