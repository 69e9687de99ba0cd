//! Why a call fails, and the D-Bus error that says so.

use frontpanel_model::error::ValueError;

use crate::failure::Failure;

#[derive(Debug, thiserror::Error)]
pub enum CallError {
    #[error(transparent)]
    Value(#[from] ValueError),
    #[error("the arguments cannot be read: {0}")]
    UnreadableArguments(zbus::Error),
    #[error("no object at {path}; the panels in {} are: {panels}", super::PANELS)]
    UnknownObject { path: String, panels: String },
    #[error("a reload has removed the panel {0}")]
    PanelRemoved(String),
    #[error(transparent)]
    UnknownInterface(ValueError),
    #[error(transparent)]
    UnknownMethod(ValueError),
    #[error(transparent)]
    UnknownProperty(ValueError),
    #[error("{0} is read-only")]
    ReadOnly(&'static str),
    #[error("the bus cannot name the caller's user: {0}")]
    UnknownUser(zbus::Error),
    #[error(transparent)]
    Reload(Failure),
    /// A fault of the daemon, and not of the caller.
    #[error(transparent)]
    Internal(#[from] zbus::Error),
}

impl CallError {
    pub fn dbus_name(&self) -> String {
        let name = match self {
            CallError::Value(ValueError::OverLimit(_)) => "LimitsExceeded",
            CallError::Value(_) | CallError::UnreadableArguments(_) => "InvalidArgs",
            CallError::UnknownObject { .. } | CallError::PanelRemoved(_) => "UnknownObject",
            CallError::UnknownInterface(_) => "UnknownInterface",
            CallError::UnknownMethod(_) => "UnknownMethod",
            CallError::UnknownProperty(_) => "UnknownProperty",
            CallError::ReadOnly(_) => "PropertyReadOnly",
            CallError::UnknownUser(_) => "AccessDenied",
            CallError::Reload(_) | CallError::Internal(_) => "Failed",
        };
        format!("org.freedesktop.DBus.Error.{name}")
    }
}
