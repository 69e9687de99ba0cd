//! Starting and stopping the daemon, with systemd or without.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use frontpanel::{Bus, Client, Error};
use frontpanel_files::paths::paths;
use frontpanel_support::dbus::{DAEMON, DbusConnection};
use frontpanel_support::failure::Failure;
use frontpanel_support::systemd::{SERVICE, TIMEOUT};

use super::{has_systemd, run, unit_property};

pub fn is_active() -> bool {
    has_systemd() && run("systemctl", &["is-active", SERVICE]).is_ok()
}

pub fn enable() -> Result<(), Failure> {
    if has_systemd() { run("systemctl", &["enable", SERVICE]).map(drop) } else { Ok(()) }
}

pub fn stop() -> Result<(), Failure> {
    run("systemctl", &["stop", SERVICE]).map(drop)
}

/// Has the daemon take the config in force. It returns false if none runs, and none can be started.
pub async fn restart() -> Result<bool, Failure> {
    if !has_systemd() {
        return match async { Client::connect(Bus::System).await?.reload().await }.await {
            Err(Error::NoBus(_) | Error::NoDaemon(_)) => Ok(false),
            outcome => Ok(outcome.map(|()| true)?),
        };
    }
    // A service that has failed too often refuses to start. One that is not loaded has not.
    _ = run("systemctl", &["reset-failed", SERVICE]);
    run("systemctl", &["restart", SERVICE]).map(|_| true).map_err(|failure| {
        if matches!(unit_property(SERVICE, "StatusErrno").as_str(), "" | "0") {
            return failure;
        }
        Failure::Refused(format!(
            "the daemon does not start: {}",
            unit_property(SERVICE, "StatusText")
        ))
    })
}

pub async fn daemon_process() -> Option<u32> {
    DbusConnection::connect(false, TIMEOUT).await.ok()?.0.process_id(DAEMON).await.ok()
}

/// Fails if a daemon runs that would not take the config that `setup` writes.
pub async fn refuse_foreign_daemon() -> Result<(), Failure> {
    let Some(process) = daemon_process().await else { return Ok(()) };
    let reason = if has_systemd() && unit_property(SERVICE, "MainPID") != process.to_string() {
        "was started by hand, and is in the way of the service"
    } else if reads_other_config(
        &std::fs::read(format!("/proc/{process}/cmdline")).unwrap_or_default(),
    ) {
        "was started with a config of its own"
    } else {
        return Ok(());
    };
    let kill = paths().as_root(&format!("kill {process}"));
    Err(Failure::Refused(format!(
        "frontpaneld (process {process}) {reason}; stop it with {kill}, and try again"
    )))
}

fn reads_other_config(command_line: &[u8]) -> bool {
    let mut words = command_line
        .split(|&byte| byte == 0 || byte == b'=')
        .skip_while(|word| *word != b"--config");
    words.nth(1).is_some_and(|path| Path::new(OsStr::from_bytes(path)) != paths().config())
}
