//! Changes to the machine: its files, and the programs that manage it.

use std::fs::DirBuilder;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use frontpanel_files::replace::replace;
use frontpanel_model::names::escape;

use crate::failure::Failure;
use crate::stdio::warn;

pub const SERVICE: &str = "frontpaneld.service";

pub fn has_systemd() -> bool {
    Path::new("/run/systemd/system").is_dir()
}

pub fn require_root(command: &str) -> Result<(), Failure> {
    if rustix::process::geteuid().is_root() {
        Ok(())
    } else {
        Err(Failure::NeedsRoot(command.into()))
    }
}

/// Runs a program to its end, out of reach of Ctrl-C, and returns what it printed.
pub fn run(program: &str, arguments: &[&str]) -> Result<String, Failure> {
    let failure = |reason: &str| {
        Failure::Refused(format!("{program} {} failed: {}", arguments.join(" "), reason.trim()))
    };
    let mut command = Command::new(program);
    let output = command.args(arguments).stdin(Stdio::null()).process_group(0).output();
    match output.map_err(|error| failure(&error.to_string()))? {
        output if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into()),
        output => Err(failure(&String::from_utf8_lossy(&output.stderr))),
    }
}

/// Writes the file whole or not at all. A new one, and its folder, can be read by the daemon's user.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let write = || {
        if let Some(folder) = path.parent()
            && folder.is_absolute()
            && !folder.exists()
        {
            DirBuilder::new().create(folder)?;
            std::fs::set_permissions(folder, PermissionsExt::from_mode(0o755))?;
        }
        replace(path, contents, 0o644)
    };
    write().map_err(|error| Failure::Refused(format!("cannot write {}: {error}", path.display())))
}

/// Without systemd there is no service, and this does nothing.
pub fn restart_service() -> Result<(), Failure> {
    if has_systemd() {
        // A service that has failed too often refuses to start. One that is not loaded has not.
        _ = run("systemctl", &["reset-failed", SERVICE]);
        run("systemctl", &["restart", SERVICE])?;
    }
    Ok(())
}

/// Writes a config, and keeps a different one that was there as a backup.
pub fn write_config(path: &Path, text: &str) -> Result<(), Failure> {
    let old = if path.is_file() { std::fs::read(path)? } else { Vec::new() };
    if !old.is_empty() && old != text.as_bytes() {
        warn(&escape(&format!("the old file is kept as {}", back_up(path, &old)?.display())));
    }
    write_file(path, text.as_bytes())
}

/// Writes a file's old contents under a new name beside it, and returns that name.
pub fn back_up(path: &Path, old: &[u8]) -> Result<PathBuf, Failure> {
    let backup = unused_name(|number| format!("{}.old{number}", path.display()));
    write_file(&backup, old)?;
    Ok(backup)
}

/// `name` is tried with no number first, and then with 2, 3 and so on.
pub fn unused_name(name: impl Fn(&str) -> String) -> PathBuf {
    let numbers = [String::new()].into_iter().chain((2..u32::MAX).map(|number| number.to_string()));
    numbers
        .map(|number| PathBuf::from(name(&number)))
        .find(|path| !path.exists())
        .unwrap_or_default()
}
