//! The crate's error type, and the conversion of zbus's errors into it.

use zbus::DBusError;

/// Why a call failed. The daemon's messages name the value and what is allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bus cannot be reached, or the connection to it broke.
    #[error("cannot reach the bus: {0}")]
    NoBus(String),
    /// The daemon is not running or could not be started, or it has stopped and not come back in time.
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
    #[error("this call needs a tokio runtime; use #[tokio::main], or frontpanel::blocking")]
    NoRuntime,
    /// Anything else, with the bus's own name for the error.
    #[error("{0}")]
    Other(String),
}

impl Error {
    pub(crate) fn bus_closed() -> Error {
        Error::NoBus("the connection closed".into())
    }
}

/// Converts a zbus error. A `From` impl would make zbus's version part of this crate's interface.
pub(crate) fn explain(error: zbus::Error) -> Error {
    explain_with(error, |message| Error::Other(format!("Failed: {message}")))
}

pub(crate) fn no_bus(error: zbus::Error) -> Error {
    Error::NoBus(error.to_string())
}

/// Like [`explain`]. `failed` makes the error for D-Bus's `Failed`, whose meaning depends on the method.
pub(crate) fn explain_with(error: zbus::Error, failed: fn(String) -> Error) -> Error {
    let Some((name, message)) = name_and_message(&error) else {
        return match &error {
            zbus::Error::InputOutput(cause) if cause.kind() == std::io::ErrorKind::TimedOut => {
                Error::TimedOut("the call timed out".into())
            }
            zbus::Error::InputOutput(_) => no_bus(error),
            _ => Error::Other(error.to_string()),
        };
    };
    match name.as_str() {
        "InvalidArgs" => Error::InvalidArgs(message),
        "LimitsExceeded" => Error::LimitsExceeded(message),
        "AccessDenied" => Error::AccessDenied(message),
        "UnknownObject" => Error::NoSuchPanel(message),
        // The bus says "TimedOut" when it has failed to start the daemon.
        "NoReply" | "ServiceUnknown" | "NameHasNoOwner" | "TimedOut" => Error::NoDaemon(message),
        name if name.starts_with("Spawn.") || name.starts_with("org.freedesktop.systemd1.") => {
            Error::NoDaemon(message)
        }
        "Failed" => failed(message),
        name => Error::Other(format!("{name}: {message}")),
    }
}

/// Whether the daemon had the call, and left the bus without answering it.
pub(crate) fn is_hang_up(error: &zbus::Error) -> bool {
    name_and_message(error).is_some_and(|(name, _)| name == "NoReply")
}

/// The name and the message of an error that came over the bus. A standard name loses its prefix.
fn name_and_message(error: &zbus::Error) -> Option<(String, String)> {
    let (name, message) = match error {
        zbus::Error::MethodError(name, message, _) => (name.to_string(), message.as_deref()),
        zbus::Error::FDO(standard) => (standard.name().to_string(), standard.description()),
        _ => return None,
    };
    let name = name.trim_start_matches("org.freedesktop.DBus.Error.");
    Some((name.to_owned(), message.unwrap_or_default().to_owned()))
}

/// Quotes a caller's text for a message: escaped, and cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}
