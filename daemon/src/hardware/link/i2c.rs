//! A kernel I²C adapter. A transfer's first byte is its address and direction.

use std::io;
use std::path::PathBuf;

use frontpanel_files::config::PanelConfig;
use frontpanel_linux::lookup::{AccessError, adapter_name, find_device, open_i2c};
use frontpanel_model::chip::{Acknowledge, I2C};
use i2cdev::core::{I2CMessage, I2CTransfer};
use i2cdev::linux::{I2CMessageFlags, LinuxI2CMessage};
use rustix::io::Errno;

use super::{Link, Reply, Transfer};
use crate::hardware::error::LinkError;

/// A link over i2c-dev. The device is open only during transfers, because an open one keeps its
/// adapter from being removed.
pub struct I2c {
    /// A device's path, or an adapter's name.
    adapter: String,
    addresses: Vec<u8>,
    acknowledge: Acknowledge,
    /// The cached path of the adapter, where none of the addresses was claimed by a driver.
    device: Option<PathBuf>,
}

impl I2c {
    pub fn new(adapter: &str, panel: &PanelConfig) -> I2c {
        let wires = panel.chip().two_wire().filter(|_| !panel.ignores_acknowledge);
        I2c {
            adapter: adapter.to_owned(),
            addresses: panel.i2c_addresses(),
            acknowledge: wires.map_or(Acknowledge::Optional, |wires| wires.acknowledge),
            device: None,
        }
    }

    /// Sends each transfer in an ioctl of its own, since several in one would have no STOP between them.
    fn send(&mut self, transfers: &[Transfer], needs_acknowledge: bool) -> Result<(), LinkError> {
        for (&first_byte, data) in transfers.iter().filter_map(|transfer| transfer.split_first()) {
            self.exchange(
                first_byte,
                LinuxI2CMessage::write(data),
                I2CMessageFlags::empty(),
                needs_acknowledge,
            )?;
        }
        Ok(())
    }

    fn exchange(
        &mut self,
        first_byte: u8,
        message: LinuxI2CMessage<'_>,
        mut flags: I2CMessageFlags,
        needs_acknowledge: bool,
    ) -> Result<(), LinkError> {
        // The cached path is checked by name, because an adapter that was removed and added again
        // may have another number.
        let path = match self.device.take() {
            Some(path) if self.adapter.starts_with('/') || adapter_name(&path) == self.adapter => {
                path
            }
            _ => find_device(&I2C, &self.adapter, &self.addresses)?,
        };
        let blame = |error: AccessError| error.about_device(&I2C, &self.adapter);
        flags.set(I2CMessageFlags::IGNORE_NACK, !needs_acknowledge);
        let mut device = open_i2c(&path, first_byte >> 1).map_err(blame)?;
        if let Err(error) = device.transfer(&mut [message.with_flags(flags)]) {
            let error = io::Error::from(error);
            return Err(match Errno::from_io_error(&error) {
                Some(Errno::NXIO | Errno::REMOTEIO | Errno::IO | Errno::OPNOTSUPP)
                    if !needs_acknowledge =>
                {
                    LinkError::AdapterNeedsAcknowledge
                }
                Some(
                    Errno::NXIO | Errno::REMOTEIO | Errno::IO | Errno::TIMEDOUT | Errno::AGAIN,
                ) => LinkError::NoAnswer,
                _ => blame(AccessError::from_opening(&error, &I2C)).into(),
            });
        }
        self.device = Some(path);
        Ok(())
    }
}

impl Link for I2c {
    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError> {
        match self.send(transfers, self.acknowledge.is_expected()) {
            Err(LinkError::NoAnswer) if self.acknowledge == Acknowledge::Unreliable => {
                self.send(transfers, false)?;
                Err(LinkError::Unacknowledged)
            }
            outcome => outcome,
        }
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        let mut bytes = [0; 8];
        let message = LinuxI2CMessage::read(&mut bytes[..reply.bytes.into()]);
        self.exchange(command, message, I2CMessageFlags::READ, self.acknowledge.is_expected())?;
        Ok(u64::from_le_bytes(bytes))
    }
}
