//! Finding I²C adapters and SPI devices. Nothing here moves a line.

use std::io;
use std::path::{Path, PathBuf};

use frontpanel_model::chip::{HardwareBus, I2C};
use frontpanel_model::names::{list, quote};
use i2cdev::linux::LinuxI2CDevice;
use rustix::io::Errno;

use super::error::AccessError;
use crate::sysfs::{attribute, entries, name};

/// The devices that the kernel has now.
pub fn devices_on(bus: &HardwareBus) -> Vec<PathBuf> {
    let class = entries(&Path::new("/sys/class").join(bus.class));
    class.iter().map(|entry| Path::new("/dev").join(name(entry))).collect()
}

/// The device's folder in sysfs.
pub fn class_entry(bus: &HardwareBus, device: &Path) -> PathBuf {
    Path::new("/sys/class").join(bus.class).join(name(device))
}

/// The name of an I²C adapter, or an empty string for any other device.
pub fn adapter_name(device: &Path) -> String {
    attribute(&class_entry(&I2C, device), "name")
}

/// Finds a device by its path or its adapter's name. Fails if it cannot be opened, or if a kernel
/// driver has claimed any of the addresses.
pub fn find_device(
    bus: &HardwareBus,
    device: &str,
    addresses: &[u8],
) -> Result<PathBuf, AccessError> {
    let find = || {
        let path = if device.starts_with('/') { device.into() } else { find_adapter(device)? };
        let opened = std::fs::OpenOptions::new().read(true).write(true).open(&path);
        opened.map_err(|error| AccessError::from_opening(&error, bus))?;
        for &address in addresses {
            open_i2c(&path, address)?;
        }
        Ok(path.canonicalize().unwrap_or(path))
    };
    find().map_err(|error: AccessError| error.about_device(bus, device))
}

/// Opens an adapter for one address, and fails if a kernel driver has claimed that.
pub fn open_i2c(path: &Path, address: u8) -> Result<LinuxI2CDevice, AccessError> {
    LinuxI2CDevice::new(path, address.into()).map_err(|error| match io::Error::from(error) {
        error if Errno::from_io_error(&error) == Some(Errno::BUSY) => {
            AccessError::Unavailable(format!(
                "a kernel driver has claimed the address {address:#04x}; if that is this panel's, \
                 unbind the driver, and if not, this is the wrong adapter or address"
            ))
        }
        error => AccessError::from_opening(&error, &I2C),
    })
}

/// The device in `/dev` of the one I²C adapter that has this name.
pub fn find_adapter(wanted: &str) -> Result<PathBuf, AccessError> {
    let all = devices_on(&I2C);
    let named: Vec<&PathBuf> = all.iter().filter(|device| adapter_name(device) == wanted).collect();
    match named[..] {
        [only] => Ok(only.clone()),
        [] => {
            let present = list(all.iter().map(|device| quote(&adapter_name(device))));
            Err(AccessError::Absent(format!(
                "waiting for an adapter of that name; present: {present}; {}",
                I2C.how_to_enable
            )))
        }
        _ => {
            let devices = list(named.iter().map(|device| device.display()));
            Err(AccessError::Misconfigured(format!(
                "the name is ambiguous; write one of {devices}"
            )))
        }
    }
}
