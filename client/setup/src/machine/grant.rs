//! `grant`: lets the packaged daemon open the I²C and SPI devices that its config names.
//!
//! Two things are needed. The unit must allow that kind of device at all, and a udev rule must make
//! the daemon's user the owner of the one that is named. The others of its kind stay root's.

use std::collections::BTreeSet;
use std::os::unix::fs::{MetadataExt, chown};
use std::path::{Path, PathBuf};

use frontpanel_files::config::{self, Config, Connection, PanelConfig};
use frontpanel_files::paths::paths;
use frontpanel_files::source::Source;
use frontpanel_linux::lookup::{class_entry, devices_on, find_adapter};
use frontpanel_model::chip::{HARDWARE_BUSES, HardwareBus};
use frontpanel_model::names::{escape, list, quote};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::{say, warn};
use frontpanel_support::users::user_name;

use super::{files, has_systemd, require_root, service};

const HEADER: &str = "# Written by `frontpanelctl grant`, which replaces any change.\n";

#[derive(Clone, Copy)]
pub enum Lifetime {
    Persistent,
    /// A grant for a trial, in `/run`, which adds to the persistent one.
    UntilReboot,
}

#[derive(Default)]
pub struct Grant {
    devices: BTreeSet<String>,
    /// Each device that gets nothing, and why.
    refusals: Vec<(String, String)>,
    rules: BTreeSet<String>,
    unit_settings: BTreeSet<String>,
}

pub async fn run() -> Result<(), Failure> {
    require_root("grant")?;
    let config = config::parse(&Source::read(&paths().config())?, false)?;
    let grant = write(&config, Lifetime::Persistent)?;
    if let Some((device, reason)) = grant.refusals.first() {
        return Err(refusal(device, reason));
    }
    if has_systemd() {
        service::refuse_foreign_daemon().await?;
        service::restart().await?;
    }
    Ok(say(&escape(&format!(
        "The I²C and SPI devices that frontpaneld may open: {}",
        list(grant.devices)
    )))?)
}

/// Grants the config's devices, and takes back any others.
pub fn write(config: &Config, lifetime: Lifetime) -> Result<Grant, Failure> {
    let grant = Grant::for_config(config);
    grant.put_in_force(lifetime)?;
    Ok(grant)
}

/// Adds the config's devices to the persistent grant, so that both the old config and the new can run.
pub fn write_beside_the_old(config: &Config) -> Result<(), Failure> {
    for (path, lines) in Grant::for_config(config).files(Lifetime::Persistent) {
        if !lines.is_empty() && has_systemd() {
            let old = std::fs::read_to_string(&path).unwrap_or_default();
            files::write_file(&path, (old + &lines).as_bytes())?;
        }
    }
    Ok(())
}

/// Applies the persistent grant to the devices again, or writes it again if it is gone.
pub fn renew(config: &Config) -> Result<(), Failure> {
    for panel in &config.panels {
        if let Connection::Device(bus, _) = &panel.wiring.connection {
            // A failure is ignored, since the module may be built in.
            _ = super::run("modprobe", &[bus.class]);
        }
    }
    // An existing grant is not rewritten, because it may name a device that is absent just now.
    if Grant::default().files(Lifetime::Persistent).iter().all(|(path, _)| path.exists()) {
        apply_udev_rules()
    } else {
        write(config, Lifetime::Persistent).map(drop)
    }
}

pub fn withdraw(lifetime: Lifetime) -> Result<(), Failure> {
    Grant::default().put_in_force(lifetime)
}

impl Grant {
    fn for_config(config: &Config) -> Grant {
        let mut grant = Grant::default();
        for panel in &config.panels {
            let Connection::Device(bus, device) = &panel.wiring.connection else { continue };
            match udev_match(bus, device) {
                Ok(Some(conditions)) => grant.add(bus, device, &conditions),
                Ok(None) => {
                    warn(&format!(
                        "{} is not here now, so it cannot be granted yet",
                        quote(device)
                    ));
                }
                Err(reason) => grant.refusals.push((device.clone(), reason)),
            }
        }
        grant
    }

    pub fn require_device_of(&self, panel: &PanelConfig) -> Result<(), Failure> {
        let Connection::Device(_, own) = &panel.wiring.connection else { return Ok(()) };
        let refused = self.refusals.iter().find(|(device, _)| device == own);
        refused.map_or(Ok(()), |(device, reason)| Err(refusal(device, reason)))
    }

    fn add(
        &mut self,
        HardwareBus { class, driver, .. }: &HardwareBus,
        device: &str,
        conditions: &str,
    ) {
        let (module, user) = (class.replace('-', "_"), paths().daemon_user);
        self.devices.insert(device.into());
        self.rules.insert(format!(
            "ACTION!=\"remove\", SUBSYSTEM==\"{class}\", {conditions}, OWNER=\"{user}\"\n"
        ));
        // systemd can allow a kind of device only once its module is loaded.
        self.unit_settings.insert(format!(
            "[Unit]\nWants=modprobe@{module}.service\nAfter=modprobe@{module}.service\n\
             [Service]\nDeviceAllow=char-{driver} rw\n"
        ));
    }

    fn covers(&self, path: &Path) -> bool {
        let find = |device: &String| {
            if device.starts_with('/') {
                Path::new(device).canonicalize().ok()
            } else {
                find_adapter(device).ok()
            }
        };
        self.devices.iter().filter_map(find).any(|granted| granted == path)
    }

    fn files(&self, lifetime: Lifetime) -> [(PathBuf, String); 2] {
        let (udev, units, name) = match lifetime {
            Lifetime::Persistent => (paths().udev_folder, paths().unit_folder, "devices"),
            Lifetime::UntilReboot => ("/run/udev/rules.d", "/run/systemd/system", "trial"),
        };
        [
            (
                format!("{udev}/61-frontpanel-{name}.rules").into(),
                self.rules.iter().cloned().collect(),
            ),
            (
                format!("{units}/frontpaneld.service.d/{name}.conf").into(),
                self.unit_settings.iter().cloned().collect(),
            ),
        ]
    }

    fn put_in_force(&self, lifetime: Lifetime) -> Result<(), Failure> {
        let files = self.files(lifetime);
        if !has_systemd() || files.iter().all(|(path, lines)| lines.is_empty() && !path.exists()) {
            return Ok(());
        }
        for (path, lines) in files {
            if lines.is_empty() {
                files::remove_file(&path)?;
            } else {
                files::write_file(&path, (HEADER.to_owned() + &lines).as_bytes())?;
            }
        }
        // udev does not reset a device's owner when its rule is removed.
        for device in HARDWARE_BUSES.into_iter().flat_map(devices_on) {
            let is_the_daemons = device
                .metadata()
                .is_ok_and(|file| user_name(file.uid()).as_deref() == Some(paths().daemon_user));
            if is_the_daemons && !self.covers(&device) {
                chown(device, Some(0), None)?;
            }
        }
        apply_udev_rules()?;
        super::run("systemctl", &["daemon-reload"]).map(drop)
    }
}

fn apply_udev_rules() -> Result<(), Failure> {
    if Path::new("/run/udev/control").exists() {
        let classes = HARDWARE_BUSES.map(|bus| format!("--subsystem-match={}", bus.class));
        let trigger: Vec<&str> =
            ["trigger", "--settle"].into_iter().chain(classes.iter().map(String::as_str)).collect();
        super::run("udevadm", &["control", "--reload"])?;
        super::run("udevadm", &trigger)?;
    }
    Ok(())
}

fn refusal(device: &str, reason: &str) -> Failure {
    Failure::Refused(format!("{} is not granted: {reason}", quote(device)))
}

/// The udev conditions that match only this device. `None` for an adapter's name while the adapter
/// is missing.
fn udev_match(bus: &HardwareBus, device: &str) -> Result<Option<String>, String> {
    // Only safe characters are allowed. Any other could end the string, or be a pattern that
    // matches other devices.
    let literal = |text: &str| {
        let is_safe = text.chars().all(|c| c.is_ascii_alphanumeric() || " -_.,:@()/+#".contains(c));
        if is_safe {
            Ok(text.to_owned())
        } else {
            Err(format!(
                "that cannot go in a udev rule; name a device such as {}",
                bus.example_device
            ))
        }
    };
    if device.starts_with('/') {
        let target = Path::new(device).canonicalize().unwrap_or(device.into());
        let name = target
            .to_str()
            .and_then(|path| path.strip_prefix("/dev/"))
            .ok_or("it is not in /dev")?;
        return Ok(Some(format!("KERNEL==\"{}\"", literal(name)?)));
    }
    let name = literal(device)?;
    let path = match find_adapter(device) {
        Err(frontpanel_linux::lookup::AccessError::Absent(_)) => return Ok(None),
        found => found.map_err(|error| error.to_string())?,
    };
    // Another adapter could get this name later, so the rule also names the adapter's parent device.
    let adapter =
        class_entry(bus, &path).join("device").canonicalize().map_err(|error| error.to_string())?;
    let parent =
        adapter.parent().and_then(Path::to_str).unwrap_or_default().trim_start_matches("/sys");
    Ok(Some(format!("ATTR{{name}}==\"{name}\", DEVPATH==\"{}/i2c-[0-9]*\"", literal(parent)?)))
}
