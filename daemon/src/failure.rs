//! Why the daemon gives up, and the sysexits code for it.

use std::io;
use std::process::ExitCode;

use frontpanel_files::source::FileError;

use frontpanel_linux::lookup::AccessError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Unavailable(String),
    #[error("{0}")]
    System(#[from] io::Error),
    #[error("{0}")]
    Permission(String),
    #[error("{0}")]
    Config(String),
}

impl Failure {
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Failure::Unavailable(_) => 69,
            Failure::System(_) => 71,
            Failure::Permission(_) => 77,
            Failure::Config(_) => 78,
        })
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Failure {
        Failure::Config(error.to_string())
    }
}

impl From<AccessError> for Failure {
    fn from(error: AccessError) -> Failure {
        match error {
            AccessError::Forbidden(message) => Failure::Permission(message),
            AccessError::Misconfigured(message) => Failure::Config(message),
            other => Failure::Unavailable(other.to_string()),
        }
    }
}
