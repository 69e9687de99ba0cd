//! `frontpanelctl`. This crate has the one-shot commands, and dispatches to the services and the
//! set-up tools.

mod args;
mod commands;
mod typos;

use std::process::ExitCode;

use args::{Args, BindArgs, Command, InternalCommand, ServiceArgs, SetupArgs};
use commands::{
    ask, boards, boxes, hide, keys, menu, progress, settings, show, status, text, timer, watch,
};
use frontpanel_services::Service;
use frontpanel_services::actions::Actions;
use frontpanel_services::dashboard::Dashboard;
use frontpanel_services::media::Media;
use frontpanel_services::mqtt::Mqtt;
use frontpanel_setup::bind::{self, Request};
use frontpanel_setup::{SettingList, import, lamp_test, map, preferences, report, take_over};
use frontpanel_support::failure::Failure;
use frontpanel_support::target::Target;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    frontpanel_linux::nss::use_only_built_in_sources();
    let Args { session, panel, command } = typos::parse_arguments();
    // `frontpanelctl actions` sets this variable to the panel whose key was pressed.
    let panel =
        panel.or_else(|| std::env::var("FRONTPANEL_PANEL").ok().filter(|name| !name.is_empty()));
    match Box::pin(run(command, &Target { session, panel })).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(session),
    }
}

async fn run(command: Command, target: &Target) -> Result<(), Failure> {
    match command {
        Command::Status { json } => status::run(target, json).await,
        Command::Text { text } => text::run(target, &text).await,
        Command::Brightness { level } => settings::brightness(&target.panel().await?, level).await,
        Command::Mode { mode } => settings::mode(&target.panel().await?, mode).await,
        Command::ScanMode { mode } => settings::scan_mode(&target.panel().await?, mode).await,
        Command::Indicator { name, state } => {
            settings::indicator(&target.panel().await?, &name, &state).await
        }
        Command::Show(args) => show::run(target, args).await,
        Command::Hide { all: true, .. } => Ok(target.panel().await?.clear().await?),
        Command::Hide { id, .. } => hide::run(&target.panel().await?, &id).await,
        Command::Ask(args) => ask::run(&target.panel().await?, args).await,
        Command::Menu(args) => menu::run(target, args).await,
        Command::Timer { time, layer } => timer::run(target, time, &layer).await,
        Command::Progress { layer } => progress::run(target, &layer).await,
        Command::Keys(args) => keys::run(&target.panel().await?, args).await,
        Command::Watch { json } => watch::run(&target.panel().await?, json).await,
        Command::Reload => settings::reload(target).await,
        Command::Boards { name } => boards::run(name),
        Command::Boxes { words } => boxes::run(&words),

        Command::Actions(args) => serve::<Actions>(target, args).await,
        Command::Dashboard(args) => serve::<Dashboard>(target, args).await,
        Command::Media(args) => serve::<Media>(target, args).await,
        Command::Mqtt(args) => serve::<Mqtt>(target, args).await,

        Command::Setup(args) => {
            frontpanel_setup::setup(
                given_settings(&args),
                target.panel.as_deref(),
                args.output.as_deref(),
            )
            .await
        }
        Command::Bind(args) => run_bind(target, &args).await,
        Command::Map { output } => map::run(&target.panel().await?, output).await,
        Command::Grant => frontpanel_setup::grant().await,
        Command::TakeOver { give_back } => take_over::run(give_back),
        Command::Import { file, soc, output } => {
            import::run(file.as_deref(), soc.as_deref(), output.as_deref()).await
        }
        Command::Report => report::run(target.bus()).await,
        Command::Internal(command) => run_internal(command, target).await,
    }
}

async fn run_bind(target: &Target, args: &BindArgs) -> Result<(), Failure> {
    let (on, hold, output) = (args.on.as_deref(), args.hold.as_deref(), args.output.as_deref());
    let request = match (&args.send, &args.run) {
        (Some(keys), _) => Request::Send(keys),
        (None, Some(command)) => Request::Run(command),
        (None, None) => Request::Remove,
    };
    match &args.key {
        Some(key) => bind::by_flags(target, key, request, on, hold, output).await,
        None if args.list => bind::list(target, output),
        None => bind::by_questions(target, output).await,
    }
}

async fn run_internal(command: InternalCommand, target: &Target) -> Result<(), Failure> {
    match command {
        InternalCommand::Claim => frontpanel_setup::claim(),
        InternalCommand::Release => frontpanel_setup::release(),
        InternalCommand::Setup => {
            frontpanel_setup::setup_on_television(target.panel.as_deref()).await
        }
        InternalCommand::Undo => frontpanel_setup::undo().await,
        InternalCommand::LampTest => lamp_test::run(&target.panel().await?).await,
        InternalCommand::Preferences { old, new } => preferences::run(target, &old, &new).await,
    }
}

async fn serve<S: Service>(
    target: &Target,
    ServiceArgs { file, check, wait }: ServiceArgs,
) -> Result<(), Failure> {
    if check {
        frontpanel_services::check::<S>(target, file).await
    } else {
        frontpanel_services::supervise::<S>(target, file, wait).await
    }
}

/// The config settings that `setup`'s flags stand for. Each flag has its setting's name.
fn given_settings(args: &SetupArgs) -> SettingList {
    let texts = [
        ("box", &args.tv_box),
        ("board", &args.board),
        ("chip", &args.chip),
        ("stb", &args.stb),
        ("clk", &args.clk),
        ("dio", &args.dio),
        ("i2c", &args.i2c),
        ("spi", &args.spi),
        ("acknowledge", &args.acknowledge),
    ];
    let numbers = [("modules", args.modules), ("clock_khz", args.clock_khz)];
    let switches = [("spi_miso", args.spi_miso), ("take_over", args.take_over)];
    let mut given: SettingList =
        texts.into_iter().filter_map(|(key, text)| Some((key, text.as_deref()?.into()))).collect();
    given.extend(
        args.address.and_then(|address| Some(("address", format!("{address:#x}").parse().ok()?))),
    );
    given.extend(numbers.into_iter().filter_map(|(key, number)| Some((key, number?.into()))));
    given.extend(
        switches.into_iter().filter(|(_, is_on)| *is_on).map(|(key, _)| (key, true.into())),
    );
    given
}
