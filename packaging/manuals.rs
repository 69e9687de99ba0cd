//! Writes man pages and shell completions from the programs' argument definitions, into a folder
//! laid out like `/usr/share`.

#[path = "../client/cli/src/args.rs"]
mod control;
#[path = "../daemon/src/args.rs"]
mod daemon;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Command, CommandFactory};
use clap_complete::{Shell, generate_to};
use clap_mangen::Man;
use frontpanel_files::board::BUILT_IN;
use frontpanel_files::boxes::TvBox;

const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions"),
    (Shell::Fish, "fish/vendor_completions.d"),
    (Shell::Zsh, "zsh/vendor-completions"),
];

fn main() -> io::Result<()> {
    let share: PathBuf =
        std::env::args_os().nth(1).ok_or(io::Error::other("usage: manuals FOLDER"))?.into();
    for (mut command, section) in
        [(daemon::Args::command(), "8"), (with_completions(control::Args::command()), "1")]
    {
        let name = command.get_name().to_owned();
        for (shell, folder) in COMPLETIONS {
            let path = generate_to(shell, &mut command, &name, created(share.join(folder))?)?;
            if shell == Shell::Bash {
                fs::rename(&path, path.with_extension(""))?;
            }
        }
        write_pages(&command, section, &created(share.join(format!("man/man{section}")))?)?;
    }
    Ok(())
}

/// Adds the words that a shell should offer. The program's own parser lacks them, because it would
/// refuse a wrong word with status 2, where the manual promises 1 or 78.
fn with_completions(command: Command) -> Command {
    let mut command = command.disable_help_subcommand(true);
    // The commands' arguments are deferred, so they exist only after this.
    command.build();
    let boards: Vec<&str> = BUILT_IN.iter().map(|(name, _)| *name).collect();
    for (subcommand, argument, words) in [
        ("mode", "mode", vec!["text", "clock", "off", "test", "toggle"]),
        ("indicator", "state", vec!["on", "off", "blink", "toggle"]),
        ("show", "align", vec!["left", "right", "center"]),
        ("bind", "on", vec!["click", "hold", "double", "press", "release", "repeat"]),
        ("boards", "name", boards.clone()),
        ("setup", "board", boards),
        ("setup", "tv_box", TvBox::names()),
        ("setup", "acknowledge", vec!["require", "ignore"]),
    ] {
        let offer = |own: clap::Arg| match own.get_id() {
            id if id == argument => {
                own.value_parser(PossibleValuesParser::new(&words)).hide_possible_values(true)
            }
            _ => own,
        };
        // `mut_subcommand` and `mut_arg` would move what they change to the end of its list.
        let own = command.find_subcommand_mut(subcommand).expect("the table names real commands");
        *own = std::mem::take(own).mut_args(offer);
    }
    command
}

fn write_pages(command: &Command, section: &str, folder: &Path) -> io::Result<()> {
    let page = Man::new(command.clone())
        .section(section)
        .source(concat!("frontpanel ", env!("CARGO_PKG_VERSION")));
    page.render(&mut File::create(folder.join(page.get_filename()))?)?;
    let mut public = command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set());
    public.try_for_each(|subcommand| write_pages(subcommand, section, folder))
}

fn created(folder: PathBuf) -> io::Result<PathBuf> {
    fs::create_dir_all(&folder).map(|()| folder)
}
