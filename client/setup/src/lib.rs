//! The set-up tools of `frontpanelctl`: `setup`, `grant`, `take-over`, `map`, `import` and `report`.

pub mod edit;
mod flags;
mod guide;
mod hardware;
pub mod import;
mod machine;
pub mod map;
pub mod report;
pub mod search;
mod session;
pub mod take_over;

use std::io::{self, IsTerminal};
use std::path::Path;

pub use frontpanel_files::config::SettingList;
use frontpanel_support::failure::Failure;
use frontpanel_support::signals::interruption;
pub use machine::grant::run as grant;
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
use session::Session;

/// `given` has the setting of each flag. Without any, questions are asked.
pub async fn setup(
    given: SettingList,
    panel: Option<&str>,
    output: Option<&Path>,
) -> Result<(), Failure> {
    if let Some(path) = output {
        return flags::write_to(path, given, panel);
    }
    if given.is_empty() && !(io::stdin().is_terminal() && io::stderr().is_terminal()) {
        return Err(Failure::Refused(
            "setup asks questions, so it needs a terminal; without one, give --box or --board"
                .into(),
        ));
    }
    let (interrupted, terminal_modes) = (interruption()?, tcgetattr(io::stdin()));
    let mut session = Session::begin().await?;
    let work = async {
        if given.is_empty() {
            guide::run(&mut session, panel).await
        } else {
            flags::apply(&mut session, given, panel).await
        }
    };
    let outcome = tokio::select! {
        biased;
        () = interrupted => Err(Failure::Cancelled),
        outcome = work => outcome,
    };
    if let (Err(Failure::Cancelled), Ok(modes)) = (&outcome, terminal_modes) {
        // A list that was cut short has left the terminal raw.
        _ = tcsetattr(io::stdin(), OptionalActions::Now, &modes);
        _ = console::Term::stderr().write_line("");
    }
    if matches!(outcome, Err(Failure::Cancelled)) && session.is_kept() {
        return Err(Failure::Refused("stopped; the new config was already in place".into()));
    }
    session.put_back().await?;
    outcome
}
