//! Why a chip cannot be reached.

use std::io;

use rustix::io::Errno;

/// Each message says what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error("the chip does not answer; check its cable, its power and the config's lines")]
    NoAnswer,
    #[error(
        "the data line stays low, so the chip cannot answer; check its cable and its power, and \
         that DIO has a pull-up resistor"
    )]
    NoPullUp,
    /// The device is gone or yet to come, so waiting is all there is to do.
    #[error("{0}")]
    Absent(String),
    #[error("{0}")]
    Forbidden(String),
    /// Something else has the device, or it has failed.
    #[error("{0}")]
    Unavailable(String),
    /// The config names something that this machine does not have.
    #[error("{0}")]
    Misconfigured(String),
}

impl LinkError {
    /// Explains why an I²C or SPI device failed to open.
    pub fn from_opening(error: &io::Error, how_to_enable: &str) -> LinkError {
        match error.kind() {
            io::ErrorKind::PermissionDenied => LinkError::Forbidden(
                "permission denied; for the packaged service run `sudo frontpanelctl grant`, and \
                 otherwise run as root or in the group that owns the device"
                    .into(),
            ),
            _ if matches!(
                Errno::from_io_error(error),
                Some(Errno::NOENT | Errno::NODEV | Errno::NXIO)
            ) =>
            {
                LinkError::Absent(format!("waiting for the device to appear; {how_to_enable}"))
            }
            _ => LinkError::Unavailable(format!("it cannot be used: {error}")),
        }
    }

    /// Whether the bus works, but no chip is heard on it.
    pub fn is_silence(&self) -> bool {
        matches!(self, LinkError::NoAnswer | LinkError::NoPullUp)
    }

    /// Puts the setting that is at fault before the message.
    pub fn about(mut self, setting: &str) -> LinkError {
        if let LinkError::Absent(message)
        | LinkError::Forbidden(message)
        | LinkError::Unavailable(message)
        | LinkError::Misconfigured(message) = &mut self
        {
            *message = format!("{setting}: {message}");
        }
        self
    }
}
