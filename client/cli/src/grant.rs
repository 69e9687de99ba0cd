//! `grant`: lets the packaged daemon open the I²C and SPI devices that its config names.
//!
//! It takes two things. The unit must allow that kind of device at all, and a udev rule must make
//! the daemon's user the owner of the one that is named. The others of its kind stay root's.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use frontpanel_files::config::{self, Config, Connection, DEFAULT_PATH};
use frontpanel_files::source::Source;
use frontpanel_model::names::{escape, list, quote};

use crate::failure::Failure;
use crate::stdio::say;
use crate::system;

pub const RULES: &str = "/etc/udev/rules.d/61-frontpanel-devices.rules";
pub const DROP_IN: &str = "/etc/systemd/system/frontpaneld.service.d/devices.conf";
const HEADER: &str = "# Written by `frontpanelctl grant`, which replaces any change.\n";

pub fn run() -> Result<(), Failure> {
    system::require_root("grant")?;
    let config = config::parse(&Source::read(Path::new(DEFAULT_PATH))?, false)?;
    let granted = write_files(&config)?;
    apply()?;
    system::restart_service()?;
    Ok(say(&escape(&format!(
        "The I²C and SPI devices that frontpaneld may open: {}",
        list(granted)
    )))?)
}

/// Writes or removes both files, and returns the devices that they grant.
pub fn write_files(config: &Config) -> Result<BTreeSet<&str>, Failure> {
    let (mut devices, mut rules, mut settings) =
        (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for panel in &config.panels {
        let (device, subsystem, module, class) = match &panel.connection {
            Connection::I2c { adapter } => (adapter, "i2c-dev", "i2c_dev", "char-i2c"),
            Connection::Spi { device, .. } => (device, "spidev", "spidev", "char-spi"),
            Connection::Gpio(_) | Connection::Software => continue,
        };
        devices.insert(device.as_str());
        rules.insert(format!(
            "ACTION!=\"remove\", SUBSYSTEM==\"{subsystem}\", {}, OWNER=\"frontpaneld\"\n",
            matcher(device)?
        ));
        // systemd can allow a kind of device only once its module is loaded.
        settings.insert(format!("[Unit]\nWants=modprobe@{module}.service\nAfter=modprobe@{module}.service\n[Service]\nDeviceAllow={class} rw\n"));
    }
    for (path, lines) in [(RULES, rules), (DROP_IN, settings)] {
        if !lines.is_empty() && system::has_systemd() {
            system::write_file(
                Path::new(path),
                (HEADER.to_owned() + &String::from_iter(lines)).as_bytes(),
            )?;
        } else if Path::new(path).exists() {
            fs::remove_file(path)?;
        }
    }
    Ok(devices)
}

/// Makes the files take effect, also for a device that they no longer name.
pub fn apply() -> Result<(), Failure> {
    if !system::has_systemd() {
        return Ok(());
    }
    // udev leaves an owner in place when its rule goes.
    for entry in fs::read_dir("/dev")?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with("i2c-") || name.starts_with("spidev") {
            system::run("chown", &["--from=frontpaneld", "root", &format!("/dev/{name}")])?;
        }
    }
    if Path::new("/run/udev/control").exists() {
        system::run("udevadm", &["control", "--reload"])?;
        system::run(
            "udevadm",
            &["trigger", "--settle", "--subsystem-match=i2c-dev", "--subsystem-match=spidev"],
        )?;
    }
    system::run("systemctl", &["daemon-reload"]).map(drop)
}

/// The udev condition for a device's path or an adapter's name.
fn matcher(device: &str) -> Result<String, Failure> {
    let target = Path::new(device).canonicalize().unwrap_or(device.into());
    let (key, value) = match target.to_str().and_then(|path| path.strip_prefix("/dev/")) {
        Some(name) if device.starts_with('/') => ("KERNEL", name),
        _ => ("ATTR{name}", device),
    };
    // Anything else could end the string, or be read as a pattern that matches other devices too.
    if !value.chars().all(|c| c.is_ascii_alphanumeric() || " -_.,:@()/+#".contains(c)) {
        return Err(Failure::Refused(format!(
            "{} cannot go in a udev rule; name the device in /dev",
            quote(device)
        )));
    }
    Ok(format!("{key}==\"{value}\""))
}
