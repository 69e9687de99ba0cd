//! What can go wrong.

use zbus::DBusError;

/// Why a call failed. The daemon's messages name the value and what is allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bus cannot be reached, or the connection to it broke.
    #[error("cannot reach the bus: {0}")]
    NoBus(String),
    /// The daemon is not running, could not be started, or does not answer.
    #[error("frontpaneld is not running or does not answer: {0}")]
    NoDaemon(String),
    /// The daemon has no such panel.
    #[error("{0}")]
    NoSuchPanel(String),
    /// Only root and the group `frontpanel` may change a panel on the system bus.
    #[error("access denied: {0}")]
    AccessDenied(String),
    /// A value is not allowed. Nothing has changed.
    #[error("{0}")]
    InvalidArgs(String),
    /// A value is too long, or there are too many layers. Nothing has changed.
    #[error("{0}")]
    LimitsExceeded(String),
    /// Anything else.
    #[error("{0}")]
    Other(String),
}

/// Not a `From`, which would make zbus's version part of this crate's interface.
pub(crate) fn explain(error: zbus::Error) -> Error {
    let (name, message) = match &error {
        zbus::Error::MethodError(name, message, _) => {
            (name.to_string(), message.clone().unwrap_or_default())
        }
        zbus::Error::FDO(standard) => {
            (standard.name().to_string(), standard.description().unwrap_or_default().to_owned())
        }
        zbus::Error::InputOutput(cause) if cause.kind() == std::io::ErrorKind::TimedOut => {
            return Error::NoDaemon("the call timed out".into());
        }
        zbus::Error::InputOutput(_) => return Error::NoBus(error.to_string()),
        _ => return Error::Other(error.to_string()),
    };
    match name.trim_start_matches("org.freedesktop.DBus.Error.") {
        "InvalidArgs" => Error::InvalidArgs(message),
        "LimitsExceeded" => Error::LimitsExceeded(message),
        "AccessDenied" => Error::AccessDenied(message),
        "UnknownObject" => Error::NoSuchPanel(message),
        "ServiceUnknown" | "NameHasNoOwner" | "NoReply" | "TimedOut" => Error::NoDaemon(message),
        name if name.starts_with("Spawn.") || name.starts_with("org.freedesktop.systemd1.") => {
            Error::NoDaemon(message)
        }
        name => Error::Other(format!("{name}: {message}")),
    }
}
