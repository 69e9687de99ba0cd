//! What can go wrong.

use zbus::DBusError;

/// Why a call failed. The daemon's messages name the value and what is allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bus cannot be reached, or the connection to it broke.
    #[error("cannot reach the bus: {0}")]
    NoBus(String),
    /// The daemon is not running, or could not be started.
    #[error("frontpaneld is not running or does not answer: {0}")]
    NoDaemon(String),
    /// The daemon is running, but did not answer in time. The call may yet take effect.
    #[error("frontpaneld does not answer: {0}")]
    TimedOut(String),
    /// The daemon refused to reload its config, and keeps the one that it runs.
    #[error("the daemon refused the config, and keeps the one that it runs: {0}")]
    ConfigRefused(String),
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
    /// A call that opens a connection was made outside a tokio runtime.
    #[error("this call needs a tokio runtime, such as #[tokio::main] makes")]
    NoRuntime,
    /// Anything else, with the bus's own name for the error.
    #[error("{0}")]
    Other(String),
}

/// Not a `From`, which would make zbus's version part of this crate's interface.
pub(crate) fn explain(error: zbus::Error) -> Error {
    explain_with(error, |message| Error::Other(format!("Failed: {message}")))
}

pub(crate) fn no_bus(error: zbus::Error) -> Error {
    Error::NoBus(error.to_string())
}

/// `failed` makes the error for D-Bus's `Failed`, whose meaning depends on the method.
pub(crate) fn explain_with(error: zbus::Error, failed: fn(String) -> Error) -> Error {
    let (name, message) = match &error {
        zbus::Error::MethodError(name, message, _) => {
            (name.to_string(), message.clone().unwrap_or_default())
        }
        zbus::Error::FDO(standard) => {
            (standard.name().to_string(), standard.description().unwrap_or_default().to_owned())
        }
        zbus::Error::InputOutput(cause) if cause.kind() == std::io::ErrorKind::TimedOut => {
            return Error::TimedOut("the call timed out".into());
        }
        zbus::Error::InputOutput(_) => return no_bus(error),
        _ => return Error::Other(error.to_string()),
    };
    match name.trim_start_matches("org.freedesktop.DBus.Error.") {
        "InvalidArgs" => Error::InvalidArgs(message),
        "LimitsExceeded" => Error::LimitsExceeded(message),
        "AccessDenied" => Error::AccessDenied(message),
        "UnknownObject" => Error::NoSuchPanel(message),
        "NoReply" => Error::TimedOut(message),
        // The bus says "TimedOut" when it has failed to start the daemon.
        "ServiceUnknown" | "NameHasNoOwner" | "TimedOut" => Error::NoDaemon(message),
        name if name.starts_with("Spawn.") || name.starts_with("org.freedesktop.systemd1.") => {
            Error::NoDaemon(message)
        }
        "Failed" => failed(message),
        name => Error::Other(format!("{name}: {message}")),
    }
}
