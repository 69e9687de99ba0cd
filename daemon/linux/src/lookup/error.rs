//! Why a line or a device cannot be used.

use std::fmt;
use std::io;

use frontpanel_files::host;
use frontpanel_model::chip::HardwareBus;
use frontpanel_model::names::{escape, quote};
use rustix::io::Errno;

use super::bitbang::{Bitbang, Fit};

/// Each message tells the user what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AccessError {
    /// The device is gone or has not appeared yet, so the caller can only wait.
    #[error("{0}")]
    Absent(String),
    #[error("{0}")]
    Forbidden(String),
    /// A driver has the address, or the device has failed.
    #[error("{0}")]
    Unavailable(String),
    /// The config names something that this machine does not have.
    #[error("{0}")]
    Misconfigured(String),
    #[error("{setting}: the line is held by {holder}")]
    Held { setting: String, holder: Holder },
}

/// Who has a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Holder {
    Daemon,
    OpenVfd(String),
    Bitbang(Bitbang),
    /// Any other consumer, by the name that it gave the kernel, which may be empty.
    Other(String),
}

impl AccessError {
    /// Explains why an I²C or SPI device failed to open.
    pub fn from_opening(error: &io::Error, bus: &HardwareBus) -> AccessError {
        match Errno::from_io_error(error) {
            Some(Errno::ACCESS | Errno::PERM) => AccessError::Forbidden(format!(
                "permission denied; for the packaged service run {}, and otherwise run as root or \
                 in the group that owns the device",
                host::as_root("frontpanelctl grant")
            )),
            Some(Errno::NOENT | Errno::NODEV | Errno::NXIO) => AccessError::Absent(format!(
                "waiting for the device to appear; {}",
                bus.how_to_enable
            )),
            _ => AccessError::Unavailable(format!("it cannot be used: {error}")),
        }
    }

    /// Puts the panel or the setting that is at fault before the message.
    pub fn about(mut self, subject: &str) -> AccessError {
        let (AccessError::Absent(start)
        | AccessError::Forbidden(start)
        | AccessError::Unavailable(start)
        | AccessError::Misconfigured(start)
        | AccessError::Held { setting: start, .. }) = &mut self;
        *start = format!("{subject}: {start}");
        self
    }

    /// The same error, with the setting and the device that it is about.
    pub fn about_device(self, bus: &HardwareBus, device: &str) -> AccessError {
        self.about(&format!("{} = \"{}\"", bus.setting, escape(device)))
    }
}

/// Names the holder, and says how to free the line.
impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let setup = host::setup_command();
        match self {
            Holder::Daemon => write!(
                f,
                "\"{}\"; stop that daemon, or add this panel to its config",
                super::CONSUMER
            ),
            Holder::OpenVfd(name) => write!(
                f,
                "{}; that is the openvfd module: {setup} offers to stop it, or run {}, and disable \
                 the service that loads it",
                quote(name),
                host::as_root("rmmod openvfd")
            ),
            Holder::Bitbang(device) => {
                write!(f, "{device}; ")?;
                match (device.fit, &device.adapter) {
                    (Fit::OnlyTheDisplay, _) => {
                        write!(f, "set take_over = true to take the lines from it, or run {setup}")
                    }
                    (Fit::CarriesMore, Some(adapter)) => write!(
                        f,
                        "it carries more than the display, so take_over leaves it alone; set i2c = {} \
                         in place of the lines, or run {setup}",
                        quote(adapter)
                    ),
                    (Fit::CarriesMore, None) => f.write_str(
                        "it carries more than the display, so take_over leaves it alone",
                    ),
                    (Fit::OtherLines, _) => f.write_str(
                        "its lines are not exactly the panel's, so take_over leaves it alone; \
                         `frontpanelctl import` prints what the device tree says",
                    ),
                }
            }
            Holder::Other(name) => {
                let name = if name.is_empty() { "a kernel driver".into() } else { quote(name) };
                write!(f, "{name}; stop that program or unbind that driver")
            }
        }
    }
}
