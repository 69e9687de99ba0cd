//! The set-up tools of `frontpanelctl`: `setup`, `bind`, `grant`, `take-over`, `map`, `import` and `report`.

pub mod bind;
mod diagnosis;
mod dialogue;
mod document;
pub mod edit;
mod engine;
mod flags;
mod hardware;
pub mod import;
pub mod lamp_test;
mod machine;
pub mod map;
pub mod preferences;
mod prompt;
pub mod report;
pub mod search;
mod session;
mod sketch;
mod starter_files;
pub mod take_over;

use std::path::Path;

use dialogue::{Dialogue, FrontEnd};
pub use frontpanel_files::config::SettingList;
use frontpanel_files::paths::paths;
use frontpanel_support::failure::Failure;
use frontpanel_support::signals::interruption;
pub use machine::grant::run as grant;
pub use machine::handover::{claim, release};
pub use machine::undo::run as undo;
use prompt::TerminalModes;
use session::Session;

/// Runs `setup`. `given` has the setting of each flag. Without any, questions are asked.
pub async fn setup(
    given: SettingList,
    panel: Option<&str>,
    output: Option<&Path>,
) -> Result<(), Failure> {
    if given.is_empty() {
        if !prompt::is_terminal() {
            return Err(Failure::Refused(
                "setup asks questions, so it needs a terminal; without one, give --box or --board"
                    .into(),
            ));
        }
        return run_engine(FrontEnd::Terminal, given, panel).await;
    }
    if let Some(path) = output {
        return flags::write_to(path, given, &flags::panel_name(panel, path)?);
    }
    machine::require_root("setup")?;
    let panel = flags::panel_name(panel, &paths().config())?;
    let take_over = given.iter().any(|(key, _)| *key == "take_over");
    run_engine(FrontEnd::Flags { take_over }, given, Some(&panel)).await
}

/// Runs `setup` with the Kodi add-on as its front end.
pub async fn setup_on_television(panel: Option<&str>) -> Result<(), Failure> {
    let outcome = run_engine(FrontEnd::Television, Vec::new(), panel).await;
    FrontEnd::Television.finish(&outcome);
    outcome
}

async fn run_engine(
    front_end: FrontEnd,
    given: SettingList,
    panel: Option<&str>,
) -> Result<(), Failure> {
    let (interrupted, terminal_modes) = (interruption()?, TerminalModes::save());
    let mut session = Session::begin(front_end).await?;
    let named = match panel {
        Some(panel) if !given.is_empty() => {
            Some(flags::hardware(given, panel, session.is_simulated)?)
        }
        _ => None,
    };
    let outcome = tokio::select! {
        biased;
        () = interrupted => Err(Failure::Cancelled),
        outcome = Box::pin(engine::run(&mut session, Dialogue::new(front_end), named, panel)) => outcome,
    };
    let (is_cancelled, is_kept) = (matches!(outcome, Err(Failure::Cancelled)), session.is_kept());
    if is_cancelled {
        terminal_modes.restore();
    }
    session.put_back().await?;
    if is_cancelled && is_kept {
        return Err(Failure::Refused("stopped; the new config was already in place".into()));
    }
    outcome
}
