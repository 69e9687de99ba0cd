//! `setup`: by questions, or from flags.

mod ask;
mod edit;
mod guide;
mod hardware;
mod machine;

use std::io::{self, IsTerminal};
use std::path::Path;

use frontpanel_files::config::DEFAULT_PATH;
use frontpanel_files::source::Source;
use frontpanel_model::names::list;
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use crate::args::SetupArgs;
use crate::failure::Failure;
use crate::stdio::interruption;
use crate::system;
use ask::tell;
use edit::{Edited, Settings};
use guide::Guide;
use machine::Machine;

pub async fn run(args: &SetupArgs, panel: &str) -> Result<(), Failure> {
    let path = args.output.as_deref().unwrap_or(Path::new(DEFAULT_PATH));
    let old_config = if path.is_file() { Source::read(path)? } else { Source::new(path, "") };
    let given = settings_from_flags(args);
    if args.output.is_some() {
        let edited = edit::with_panel(&old_config, panel, &given)?;
        system::write_config(path, &edited.text)?;
        report(&old_config, &edited, None);
        return Ok(());
    }
    if given.is_empty() && !(io::stdin().is_terminal() && io::stderr().is_terminal()) {
        return Err(Failure::Refused(
            "setup asks questions, so it needs a terminal; without one, give --box or --board"
                .into(),
        ));
    }
    system::require_root("setup")?;

    let (mut machine, terminal_modes) = (Machine::as_it_is(), tcgetattr(io::stdin()));
    let work = async {
        if given.is_empty() {
            return Guide { machine: &mut machine, old_config: &old_config, panel }.run().await;
        }
        let edited = edit::with_panel(&old_config, panel, &given)?;
        tell(&Machine::check_lines(&edited.text)?);
        machine.run_config(&edited.text).await?;
        report(&old_config, &edited, machine.keep_changes()?.as_deref());
        Ok(())
    };
    let outcome = tokio::select! {
        biased;
        () = interruption()? => Err(Failure::Cancelled),
        outcome = work => outcome,
    };
    if outcome.is_err()
        && let Ok(modes) = terminal_modes
    {
        // A question that was cut short has left the terminal raw, and its cursor hidden.
        _ = tcsetattr(io::stdin(), OptionalActions::Now, &modes);
        let terminal = dialoguer::console::Term::stderr();
        _ = (terminal.show_cursor(), terminal.write_line(""));
    }
    machine.put_back().await?;
    outcome
}

fn settings_from_flags(args: &SetupArgs) -> Settings {
    let flags = [
        ("box", &args.tv_box),
        ("board", &args.board),
        ("stb", &args.stb),
        ("clk", &args.clk),
        ("dio", &args.dio),
        ("i2c", &args.i2c),
        ("spi", &args.spi),
    ];
    flags.into_iter().filter_map(|(key, value)| Some((key, value.as_deref()?.into()))).collect()
}

fn report(config: &Source, edited: &Edited, backup: Option<&Path>) {
    tell(&format!("Wrote {}.", config.path.display()));
    if let Some(backup) = backup {
        tell(&format!("The old config is kept as {}.", backup.display()));
    }
    if !edited.dropped.is_empty() {
        tell(&format!(
            "These settings were for the old board, and are left out: {}.",
            list(&edited.dropped)
        ));
    }
}
