//! A panel's GPIO lines: naming, finding, sharing and driving them.

mod line;
mod lookup;
mod port;
mod spec;

pub use port::{GpioPort, Pool};
pub use spec::{LineSpec, Lines, Role, first_clash};

use crate::failure::Failure;

/// Why a panel's lines cannot be had. The message says what to do.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct LineError {
    pub kind: Problem,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    /// The controller may yet appear.
    Absent,
    Permission,
    Unavailable,
    Config,
}

impl Problem {
    fn saying(self, message: String) -> LineError {
        LineError { kind: self, message }
    }
}

impl LineError {
    fn about(self, subject: &str) -> LineError {
        self.kind.saying(format!("{subject}: {}", self.message))
    }
}

impl From<LineError> for Failure {
    fn from(error: LineError) -> Failure {
        match error.kind {
            Problem::Absent | Problem::Unavailable => Failure::Unavailable(error.message),
            Problem::Permission => Failure::Permission(error.message),
            Problem::Config => Failure::Config(error.message),
        }
    }
}

/// The system's error behind one of gpiocdev's.
fn os_error(error: gpiocdev::Error) -> std::io::Error {
    match error {
        gpiocdev::Error::Os(errno) | gpiocdev::Error::Uapi(_, gpiocdev_uapi::Error::Os(errno)) => {
            std::io::Error::from_raw_os_error(errno.0)
        }
        other => std::io::Error::other(other),
    }
}
