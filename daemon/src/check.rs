//! `--check` and `--check-lines`, which validate a config without starting the daemon.

use std::io::{self, Write};

use frontpanel_files::config::Config;
use frontpanel_model::names::list;

use crate::failure::Failure;
use crate::hardware::survey;

pub fn run(config: &Config, with_lines: bool) -> Result<(), Failure> {
    let say = |line: String| _ = writeln!(io::stdout(), "{line}");
    let valid = format!(
        "The config is valid. Panels: {}",
        list(config.panels.iter().map(|panel| &panel.name))
    );
    if !with_lines {
        say(valid);
        say("Not checked: whether its lines and devices exist and are free. Use --check-lines for that.".into());
        return Ok(());
    }
    // The running daemon's lines count as free, as they do in a reload.
    for (panel, place) in config.panels.iter().zip(survey(config, &|_| true)?) {
        say(format!("{}: {}", panel.name, place?));
    }
    say(valid);
    Ok(())
}
