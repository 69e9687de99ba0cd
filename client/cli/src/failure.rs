//! Why a command fails, what to do about it, and the exit status.

use std::io;
use std::process::ExitCode;

use frontpanel::Error;
use frontpanel_files::source::FileError;
use frontpanel_model::error::ValueError;
use frontpanel_model::names::escape;

use crate::stdio::warn;

const DENIED: &str = "access denied: only root and members of the group frontpanel may change the panel or grab its keys
Run `sudo adduser \"$USER\" frontpanel`, then log in again.";
const NO_SERVICE: &str = "Start it with `sudo systemctl enable --now frontpaneld`; if that fails, see `journalctl -u frontpaneld`.
To reach `frontpaneld --simulate`, add --session.";
const NO_SIMULATOR: &str =
    "Start it with `frontpaneld --simulate`, and set DBUS_SESSION_BUS_ADDRESS if it prints one.
To reach the system's daemon, leave out --session.";

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Panel(#[from] Error),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    System(#[from] io::Error),
    #[error(transparent)]
    Value(#[from] ValueError),
    #[error("this changes the system; run `sudo frontpanelctl {0}`")]
    NeedsRoot(String),
    #[error("the daemon refused the config, and keeps the one that it runs: {0}")]
    ConfigRefused(String),
    #[error("cannot reach the session bus, where media players are: {0}")]
    NoSession(String),
    #[error("stopped; everything is as it was")]
    Cancelled,
    #[error("{0}")]
    Refused(String),
}

impl Failure {
    pub fn bus_closed() -> Failure {
        Error::NoBus("the connection closed".into()).into()
    }

    pub fn report(&self, session: bool) -> ExitCode {
        let plain = escape(&self.to_string());
        let (status, message) = match self {
            Failure::System(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Failure::Panel(Error::NoBus(_) | Error::NoDaemon(_)) => {
                (69, format!("{plain}\n{}", if session { NO_SIMULATOR } else { NO_SERVICE }))
            }
            Failure::Panel(Error::NoSuchPanel(_)) => {
                (69, format!("{plain}\nA panel is chosen with --panel NAME."))
            }
            Failure::Panel(Error::AccessDenied(_)) => (77, DENIED.into()),
            Failure::NoSession(_) => (69, plain),
            Failure::NeedsRoot(_) => (77, plain),
            Failure::ConfigRefused(_) => (78, plain.replace("\\n  line ", "\n  line ")),
            Failure::File(error) => (78, error.to_string()),
            _ => (1, plain),
        };
        warn(&message);
        ExitCode::from(status)
    }
}
