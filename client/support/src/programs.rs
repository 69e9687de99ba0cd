//! The names of running programs.

use std::path::Path;

/// Interpreters and the like, whose name says little. Their script or subcommand is added to it.
const INTERPRETERS: [&str; 7] = ["frontpanelctl", "python", "pypy", "node", "perl", "ruby", "lua"];
const MAX_ARGUMENT_CHARS: usize = 40;

/// What people would call this process, such as `kodi.bin`, `python3 alarm.py` or `frontpanelctl
/// timer`. `None` if the process has ended, or is hidden from this user.
pub fn program_name(pid: u32) -> Option<String> {
    let command_line = std::fs::read(format!("/proc/{pid}/cmdline")).ok()?;
    name_in(&String::from_utf8_lossy(&command_line))
}

fn name_in(command_line: &str) -> Option<String> {
    let file_name = |word: &str| Some(Path::new(word).file_name()?.to_string_lossy().into_owned());
    let mut words = command_line.split('\0');
    let program = file_name(words.next()?)?;
    // What follows `-c` or `-e` is a whole program, and what follows `--panel` is no command.
    let mut words = words.take_while(|word| !matches!(*word, "-c" | "-e"));
    let mut before = "";
    let script = words
        .find(|word| std::mem::replace(&mut before, word) != "--panel" && !word.starts_with('-'));
    match script.and_then(file_name) {
        Some(script) if INTERPRETERS.iter().any(|runner| program.starts_with(runner)) => {
            Some(format!("{program} {script:.MAX_ARGUMENT_CHARS$}"))
        }
        _ => Some(program),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_runner_is_named_with_its_script_and_other_programs_without_their_arguments() {
        for (command_line, name) in [
            ("/usr/bin/python3.11 -u /opt/alarm.py 7:00 ", Some("python3.11 alarm.py")),
            ("python3 -c secret() ", Some("python3")),
            ("frontpanelctl --session --panel rear timer 3m ", Some("frontpanelctl timer")),
            ("/usr/lib/kodi/kodi.bin secret ", Some("kodi.bin")),
            ("", None),
        ] {
            assert_eq!(name_in(&command_line.replace(' ', "\0")).as_deref(), name);
        }
    }
}
