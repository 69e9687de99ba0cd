//! Starting and stopping our services, with whichever init system the machine has.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Duration;

use frontpanel::{Bus, Client, Error};
use frontpanel_files::host::{self, Init};
use frontpanel_files::paths::paths;
use frontpanel_support::dbus;
use frontpanel_support::failure::Failure;
use frontpanel_support::systemd::{SERVICE, TIMEOUT};
use tokio::time::{Instant, sleep};

use super::{has_systemd, run, unit_property};

pub const FRONTPANELD: &str = "frontpaneld";
pub const ACTIONS: &str = "frontpanel-actions";
pub const DASHBOARD: &str = "frontpanel-dashboard";
pub const MEDIA: &str = "frontpanel-media";

/// How long the daemon may take to appear on the bus, after an init script has returned.
const START_TIMEOUT: Duration = Duration::from_secs(20);

/// The init system that can start the service. A script that `install` has not written counts too.
fn manager_of(service: &str) -> Init {
    match Init::detect() {
        Init::OpenRc | Init::Procd if !Path::new(&script(service)).exists() => Init::Unknown,
        init => init,
    }
}

fn script(service: &str) -> String {
    format!("/etc/init.d/{service}")
}

/// Tells the init system to start, stop or enable a service. Without an init system, this does nothing.
fn control(verb: &str, service: &str) -> Result<(), Failure> {
    match (manager_of(service), verb) {
        (Init::Unknown, _) => return Ok(()),
        (Init::Systemd, _) => run("systemctl", &[verb, &format!("{service}.service")]),
        (Init::OpenRc, "enable") => run("rc-update", &["add", service, "default"]),
        (Init::OpenRc | Init::Procd, _) => run(&script(service), &[verb]),
    }
    .map(drop)
}

pub fn can_start(service: &str) -> bool {
    manager_of(service) != Init::Unknown
}

/// Whether the init system runs the daemon.
pub fn is_active() -> bool {
    match manager_of(FRONTPANELD) {
        Init::Systemd => control("is-active", FRONTPANELD).is_ok(),
        Init::OpenRc => control("status", FRONTPANELD).is_ok(),
        Init::Procd => control("running", FRONTPANELD).is_ok(),
        Init::Unknown => false,
    }
}

pub fn enable(service: &str) -> Result<(), Failure> {
    // An enabled unit is skipped, because enabling makes systemd reload all units, which takes a
    // small box many seconds.
    if has_systemd() && unit_property(&format!("{service}.service"), "UnitFileState") == "enabled" {
        return Ok(());
    }
    control("enable", service)
}

/// Runs the service now, and at each boot. One that already runs watches its file, and needs no restart.
pub fn enable_and_start(service: &str) -> Result<(), Failure> {
    enable(service)?;
    control("start", service)
}

pub fn stop(service: &str) -> Result<(), Failure> {
    control("stop", service)
}

/// Makes the daemon use the config in force. Returns false if none runs, and none can be started.
pub async fn restart() -> Result<bool, Failure> {
    if has_systemd() {
        return restart_unit().map(|()| true);
    }
    let is_started_by_hand = daemon_process().await.is_some() && !is_active();
    if can_start(FRONTPANELD) && !is_started_by_hand {
        return restart_script().await.map(|()| true);
    }
    reload(Bus::System).await
}

/// Makes a running daemon read its config again. Returns false if none runs.
pub async fn reload(bus: Bus) -> Result<bool, Failure> {
    match async { Client::connect_without_starting(bus).await?.reload().await }.await {
        Err(Error::NoBus(_) | Error::NoDaemon(_)) => Ok(false),
        outcome => Ok(outcome.map(|()| true)?),
    }
}

fn restart_unit() -> Result<(), Failure> {
    // A unit that has failed too often refuses to start until it is reset. Resetting one that is
    // not loaded fails harmlessly.
    _ = control("reset-failed", FRONTPANELD);
    control("restart", FRONTPANELD).map_err(|failure| {
        if matches!(unit_property(SERVICE, "StatusErrno").as_str(), "" | "0") {
            return failure;
        }
        does_not_start(&unit_property(SERVICE, "StatusText"))
    })
}

async fn restart_script() -> Result<(), Failure> {
    let old = daemon_process().await;
    control("restart", FRONTPANELD)?;
    let deadline = Instant::now() + START_TIMEOUT;
    while daemon_process().await.is_none_or(|process| Some(process) == old) {
        if Instant::now() > deadline {
            let reason = run(FRONTPANELD, &["--check-lines"]).err();
            return Err(does_not_start(
                &reason.map_or_else(host::advice_on_starting, |reason| reason.to_string()),
            ));
        }
        sleep(Duration::from_millis(100)).await;
    }
    Ok(())
}

fn does_not_start(reason: &str) -> Failure {
    Failure::Refused(format!("the daemon does not start: {reason}"))
}

pub async fn daemon_process() -> Option<u32> {
    dbus::daemon_process(TIMEOUT).await.ok()
}

/// Whether the daemon that runs has a software chip, and so needs no lines.
pub async fn is_simulating() -> bool {
    let process = daemon_process().await;
    process.is_some_and(|process| arguments(process).iter().any(|word| word == b"--simulate"))
}

/// Fails if a daemon runs that would not take the config that `setup` writes.
pub async fn refuse_foreign_daemon() -> Result<(), Failure> {
    let Some(process) = daemon_process().await else { return Ok(()) };
    let reason = if has_systemd() && unit_property(SERVICE, "MainPID") != process.to_string() {
        "was started by hand, and is in the way of the service"
    } else if reads_other_config(&arguments(process)) {
        "was started with a config of its own"
    } else {
        return Ok(());
    };
    let kill = host::as_root(&format!("kill {process}"));
    Err(Failure::Refused(format!(
        "frontpaneld (process {process}) {reason}; stop it with {kill}, and try again"
    )))
}

/// A process's arguments, with `--flag=value` split in two.
fn arguments(process: u32) -> Vec<Vec<u8>> {
    let command_line = std::fs::read(format!("/proc/{process}/cmdline")).unwrap_or_default();
    command_line.split(|&byte| byte == 0 || byte == b'=').map(<[u8]>::to_vec).collect()
}

fn reads_other_config(arguments: &[Vec<u8>]) -> bool {
    match arguments.iter().skip_while(|word| *word != b"--config").nth(1) {
        Some(path) => Path::new(OsStr::from_bytes(path)) != paths().config(),
        None => arguments.iter().any(|word| word == b"--simulate"),
    }
}
