//! Changes to the machine: its files, its services, and who may open its devices.

pub mod files;
pub mod grant;
pub mod handover;
pub mod pinmux;
pub mod rivals;
pub mod service;
pub mod undo;
pub mod user_file;

use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use frontpanel_files::host::Init;
use frontpanel_support::failure::Failure;

pub fn has_systemd() -> bool {
    Init::detect() == Init::Systemd
}

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

pub fn require_root(command: &'static str) -> Result<(), Failure> {
    if is_root() { Ok(()) } else { Err(Failure::NeedsRoot(command)) }
}

/// Runs a program to its end, in its own process group so that Ctrl-C misses it, and returns its output.
pub fn run(program: &str, arguments: &[&str]) -> Result<String, Failure> {
    let failure = |reason: &str| {
        Failure::Refused(format!("{program} {} failed: {}", arguments.join(" "), reason.trim()))
    };
    let mut command = Command::new(program);
    let output = command.args(arguments).stdin(Stdio::null()).process_group(0).output();
    match output.map_err(|error| failure(&error.to_string()))? {
        output if output.status.success() => {
            Ok(String::from_utf8_lossy(&output.stdout).trim().into())
        }
        output => Err(failure(&String::from_utf8_lossy(&output.stderr))),
    }
}

/// A unit's property, or an empty string if systemd cannot give it.
pub fn unit_property(unit: &str, property: &str) -> String {
    run("systemctl", &["show", "--value", "-p", property, unit]).unwrap_or_default()
}
