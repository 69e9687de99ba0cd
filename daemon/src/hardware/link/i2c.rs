//! A kernel I²C adapter. A transfer's first byte is its address and direction.

use std::path::{Path, PathBuf};
use std::{fs, io};

use frontpanel_files::config::PanelConfig;
use frontpanel_model::chip::Acknowledge;
use frontpanel_model::names::{escape, list, quote};
use i2cdev::core::{I2CMessage, I2CTransfer};
use i2cdev::linux::{I2CMessageFlags, LinuxI2CDevice, LinuxI2CError, LinuxI2CMessage};
use rustix::io::Errno;

use super::{Link, Reply, Transfer};
use crate::hardware::error::LinkError;

const ADAPTERS: &str = "/sys/class/i2c-dev";
const HOW_TO_ENABLE: &str = "enable I²C in the device tree, and load the module i2c-dev";

/// The device is open only during transfers, because an open one keeps its adapter from leaving.
pub struct I2c {
    /// It is a device's path or an adapter's name.
    adapter: String,
    addresses: Vec<u8>,
    /// The chip need not acknowledge.
    may_stay_silent: bool,
    /// Where the adapter was last found with none of the addresses claimed.
    device: Option<PathBuf>,
}

impl I2c {
    pub fn new(adapter: &str, panel: &PanelConfig) -> I2c {
        let may_stay_silent =
            panel.chip().two_wire.is_some_and(|wires| wires.acknowledge == Acknowledge::Optional);
        I2c {
            adapter: adapter.to_owned(),
            addresses: panel.i2c_addresses(),
            may_stay_silent,
            device: None,
        }
    }

    /// Finds the device, and makes sure that no kernel driver has one of the chip's addresses.
    /// It sends nothing.
    pub fn find(&self) -> Result<PathBuf, LinkError> {
        let path = if self.is_path() { PathBuf::from(&self.adapter) } else { self.find_by_name()? };
        for &address in &self.addresses {
            self.open_at(&path, address)?;
        }
        Ok(path)
    }

    fn flags(&self) -> I2CMessageFlags {
        if self.may_stay_silent { I2CMessageFlags::IGNORE_NACK } else { I2CMessageFlags::empty() }
    }

    fn is_path(&self) -> bool {
        self.adapter.starts_with('/')
    }

    fn find_by_name(&self) -> Result<PathBuf, LinkError> {
        let entries = fs::read_dir(ADAPTERS).into_iter().flatten().flatten();
        let all: Vec<PathBuf> =
            entries.map(|entry| Path::new("/dev").join(entry.file_name())).collect();
        let named: Vec<&PathBuf> =
            all.iter().filter(|device| adapter_name(device) == self.adapter).collect();
        let error = match named[..] {
            [only] => return Ok(only.clone()),
            [] => {
                let present = list(all.iter().map(|device| quote(&adapter_name(device))));
                LinkError::Absent(format!(
                    "waiting for an adapter of that name; present: {present}; {HOW_TO_ENABLE}"
                ))
            }
            _ => {
                let devices = list(named.iter().map(|device| device.display()));
                LinkError::Misconfigured(format!("the name is ambiguous; write one of {devices}"))
            }
        };
        Err(self.blame(error))
    }

    fn open_at(&self, path: &Path, address: u8) -> Result<LinuxI2CDevice, LinkError> {
        LinuxI2CDevice::new(path, address.into()).map_err(|error| self.explain(error, address))
    }

    fn exchange(&mut self, first_byte: u8, message: LinuxI2CMessage<'_>) -> Result<(), LinkError> {
        // An adapter that has left and returned may have another number, and its old one another owner.
        let path = match self.device.take() {
            Some(path) if self.is_path() || adapter_name(&path) == self.adapter => path,
            _ => self.find()?,
        };
        let address = first_byte >> 1;
        if let Err(error) = self.open_at(&path, address)?.transfer(&mut [message]) {
            let error = io::Error::from(error);
            return Err(match Errno::from_io_error(&error) {
                Some(
                    Errno::NXIO | Errno::REMOTEIO | Errno::IO | Errno::TIMEDOUT | Errno::AGAIN,
                ) => LinkError::NoAnswer,
                _ => self.blame(LinkError::from_opening(&error, HOW_TO_ENABLE)),
            });
        }
        self.device = Some(path);
        Ok(())
    }

    fn explain(&self, error: LinuxI2CError, address: u8) -> LinkError {
        let error = io::Error::from(error);
        self.blame(if Errno::from_io_error(&error) == Some(Errno::BUSY) {
            LinkError::Unavailable(format!(
                "a kernel driver has claimed the address {address:#04x}; if that is this panel's, \
                 unbind the driver, and if not, this is the wrong adapter or address"
            ))
        } else {
            LinkError::from_opening(&error, HOW_TO_ENABLE)
        })
    }

    fn blame(&self, error: LinkError) -> LinkError {
        error.about(&format!("i2c = \"{}\"", escape(&self.adapter)))
    }
}

impl Link for I2c {
    /// Each transfer is a call of its own, since several in one would have no STOP between them.
    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError> {
        for (&first_byte, data) in transfers.iter().filter_map(|transfer| transfer.split_first()) {
            self.exchange(first_byte, LinuxI2CMessage::write(data).with_flags(self.flags()))?;
        }
        Ok(())
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        let mut bytes = [0; 8];
        let message = LinuxI2CMessage::read(&mut bytes[..reply.bytes.into()]);
        self.exchange(command, message.with_flags(self.flags() | I2CMessageFlags::READ))?;
        Ok(u64::from_le_bytes(bytes))
    }
}

fn adapter_name(device: &Path) -> String {
    let file = Path::new(ADAPTERS).join(device.file_name().unwrap_or_default()).join("name");
    fs::read_to_string(file).unwrap_or_default().trim().to_owned()
}
