//! What this machine has to run services and to become root, so that advice suits it.

use std::path::Path;

use crate::paths::paths;

/// The first uid of a person. Lower ones are those of root and of services.
const UID_MIN: u32 = 1000;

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
    /// The init system that this machine has booted with. The tarball's `install` looks for the same files.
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

/// Whether `sudo` works here. CoreELEC and LibreELEC have a `sudo` that always fails.
fn has_working_sudo() -> bool {
    paths().has_users() && has_program("sudo")
}

/// Whether advice should say `sudo`. It should not for root, nor in a service's log, whose reader is unknown.
fn uses_sudo() -> bool {
    let uid = rustix::process::geteuid().as_raw();
    let is_behind_sudo = std::env::var_os("SUDO_USER").is_some_and(|user| user != "root");
    (is_behind_sudo || uid >= UID_MIN) && has_working_sudo()
}

/// How to type a command that needs root, for a message.
pub fn as_root(command: &str) -> String {
    if uses_sudo() { format!("`sudo {command}`") } else { format!("`{command}` as root") }
}

/// How to type a command that must run as another user, for a message.
pub fn as_user(user: &str, command: &str) -> String {
    if has_working_sudo() {
        format!("`sudo -u {user} {command}`")
    } else {
        format!("`{command}` as {user}")
    }
}

/// A sentence on how this user gets to control the panel.
pub fn advice_on_joining(user: &str) -> String {
    // A user's PATH often lacks these folders.
    let has_tool = |name: &str| {
        has_program(name)
            || ["/usr/sbin", "/sbin"].iter().any(|folder| Path::new(folder).join(name).exists())
    };
    let step = if !paths().has_users() {
        return "This system has no such group, so run it as root.".into();
    } else if has_tool("deluser") && has_tool("adduser") {
        // The `adduser` that comes without `deluser` is Fedora's, which only creates users.
        format!("Run {}", as_root(&format!("adduser {user} frontpanel")))
    } else if has_tool("usermod") {
        format!("Run {}", as_root(&format!("usermod -a -G frontpanel {user}")))
    } else {
        format!("As root, add {user} to the end of the line `frontpanel:` in /etc/group")
    };
    format!("{step}, then log in again.")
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
