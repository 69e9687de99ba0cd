//! What this machine has to run services and to become root, so that advice suits it.

use std::path::Path;

/// The system that starts the services.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Init {
    Systemd,
    OpenRc,
    Procd,
    /// The owner starts the programs in some way of their own.
    Unknown,
}

impl Init {
    /// The one that this machine has booted with. The tarball's `install` looks for the same files.
    pub fn detect() -> Init {
        if Path::new("/run/systemd/system").is_dir() {
            Init::Systemd
        } else if Path::new("/sbin/procd").exists() {
            Init::Procd
        } else if Path::new("/sbin/openrc-run").exists() {
            Init::OpenRc
        } else {
            Init::Unknown
        }
    }
}

/// Whether a shell would find the program.
pub fn has_program(name: &str) -> bool {
    which::which(name).is_ok()
}

/// How to type a command that needs root, for a message.
pub fn as_root(command: &str) -> String {
    if has_program("sudo") { format!("`sudo {command}`") } else { format!("`{command}` as root") }
}

/// How to type a command that must run as another user, for a message.
pub fn as_user(user: &str, command: &str) -> String {
    if has_program("sudo") {
        format!("`sudo -u {user} {command}`")
    } else {
        format!("`{command}` as {user}")
    }
}

/// How to run the guided set-up, for a message.
pub fn setup_command() -> String {
    as_root("frontpanelctl setup")
}

/// A sentence on how to start the daemon, and where it logs.
pub fn advice_on_starting() -> String {
    let (command, log) = match Init::detect() {
        Init::Procd => ("/etc/init.d/frontpaneld start", "`logread -e frontpaneld`"),
        Init::OpenRc => ("rc-service frontpaneld start", "/var/log/frontpaneld.log"),
        Init::Unknown if !has_program("systemctl") => ("frontpaneld", "what it prints"),
        _ => ("systemctl enable --now frontpaneld", "`journalctl -u frontpaneld`"),
    };
    format!("Start it with {}; if that fails, see {log}.", as_root(command))
}
