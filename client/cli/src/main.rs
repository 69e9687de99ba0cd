//! `frontpanelctl`: each subcommand has a module, and this one only dispatches.

mod actions;
mod args;
mod background;
mod boards;
mod boxes;
mod bus;
mod command;
mod dashboard;
mod failure;
mod follow;
mod grant;
mod hidden;
mod input;
mod keys;
mod map;
mod media;
mod openvfd;
mod reload;
mod settings;
mod setup;
mod show;
mod slips;
mod status;
mod stdio;
mod system;
mod systemd;
mod target;
mod text;
mod users;
mod watch;

use std::process::ExitCode;

use args::{Args, Command};
use failure::Failure;
use target::Target;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let Args { session, panel, command } = slips::parse_arguments();
    match run(command, &Target { session, panel }).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(session),
    }
}

async fn run(command: Command, target: &Target) -> Result<(), Failure> {
    match command {
        Command::Status { json } => status::run(&target.panel().await?, json).await,
        Command::Text { text } => text::run(target, &text).await,
        Command::Brightness { level } => settings::brightness(&target.panel().await?, level).await,
        Command::Mode { mode } => settings::mode(&target.panel().await?, mode).await,
        Command::ScanMode { mode } => settings::scan_mode(&target.panel().await?, mode).await,
        Command::Indicator { name, state } => {
            settings::indicator(&target.panel().await?, &name, &state).await
        }
        Command::Show(args) => show::run(target, args).await,
        Command::Hide { id } => Ok(target.panel().await?.hide(&id).await?),
        Command::Keys(args) => keys::run(&target.panel().await?, args).await,
        Command::Watch => watch::run(&target.panel().await?).await,
        Command::Actions { file, check } => actions::run(target, file, check).await,
        Command::Dashboard { file, check } => dashboard::run(target, file.as_deref(), check).await,
        Command::Media => media::run(target).await,
        Command::Reload => reload::run(target.session).await,
        Command::Setup(args) => setup::run(&args, target.panel.as_deref().unwrap_or("main")).await,
        Command::Boards { name } => boards::run(name),
        Command::Boxes { words } => boxes::run(&words),
        Command::Map { output } => map::run(&target.panel().await?, output).await,
        Command::Grant => grant::run(),
        Command::ImportOpenvfd { file, output } => openvfd::run(&file, output.as_deref()),
    }
}
