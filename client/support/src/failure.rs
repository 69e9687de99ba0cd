//! Why a command fails, what to do about it, and the exit status.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use frontpanel::Error;

use frontpanel_files::host;
use frontpanel_files::paths::printable;
use frontpanel_files::source::FileError;
use frontpanel_model::error::ValueError;
use frontpanel_model::names::escape;

use crate::stdio::warn;
use crate::users::{is_in_group, own_uid, user_name};

const DENIED: &str = "access denied: only root and members of the group frontpanel may change the panel or grab its keys";
const NO_SIMULATOR: &str =
    "Start it with `frontpaneld --simulate`, and set DBUS_SESSION_BUS_ADDRESS if it prints one.
To reach the system's daemon, leave out --session.";

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Panel(#[from] Error),
    #[error("the daemon has no panel; run {}", host::setup_command())]
    NoPanelYet,
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    System(#[from] io::Error),
    #[error(transparent)]
    Value(#[from] ValueError),
    #[error("this changes the system; run {}", host::as_root(&format!("frontpanelctl {}", .0)))]
    NeedsRoot(&'static str),
    /// A flag's value would make a bad config.
    #[error("{0}")]
    Flag(String),
    #[error("{0}")]
    Offline(String),
    #[error("cannot write {}: {reason}", printable(path))]
    CannotWrite { path: PathBuf, reason: String },
    #[error(
        "another program is still editing {}, so nothing was changed; if none is, delete {}",
        printable(path),
        printable(lock)
    )]
    Locked { path: PathBuf, lock: PathBuf },
    #[error("another setup is running; finish it, or end it with `pkill -f 'frontpanelctl setup'`")]
    SetupIsRunning,
    #[error("stopped; everything is as it was")]
    Cancelled,
    /// Nobody at the panel has answered. This is a normal outcome, so no message is printed.
    #[error("there was no answer")]
    Unanswered,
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
            Failure::Unanswered => return ExitCode::FAILURE,
            Failure::Panel(Error::NoBus(_) | Error::NoDaemon(_)) if session => {
                (69, format!("{plain}\n{NO_SIMULATOR}"))
            }
            Failure::Panel(Error::NoBus(_) | Error::NoDaemon(_)) => {
                let start = host::advice_on_starting();
                (69, format!("{plain}\n{start}\nTo reach `frontpaneld --simulate`, add --session."))
            }
            Failure::Panel(Error::NoSuchPanel(_)) => {
                (69, format!("{plain}\nA panel is chosen with --panel NAME."))
            }
            Failure::Panel(Error::TimedOut(_)) | Failure::NoPanelYet | Failure::Offline(_) => {
                (69, plain)
            }
            Failure::Panel(Error::AccessDenied(_)) => {
                (77, format!("{DENIED}\n{}", advice_on_access()))
            }
            Failure::NeedsRoot(_) => (77, plain),
            // These errors have a second line that shows the file's text, so each line is escaped separately.
            Failure::Panel(Error::ConfigRefused(_)) | Failure::File(_) => {
                (78, Vec::from_iter(self.to_string().lines().map(escape)).join("\n"))
            }
            Failure::Flag(_) => (78, plain),
            _ => (1, plain),
        };
        warn(&message);
        ExitCode::from(status)
    }
}

fn advice_on_access() -> String {
    let Some(user) = user_name(own_uid()) else { return "Run it as root.".into() };
    if is_in_group(&user) {
        "You have joined that group since this login. Log in again, or run `newgrp frontpanel`."
            .into()
    } else {
        host::advice_on_joining(&escape(&user))
    }
}
