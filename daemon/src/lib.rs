//! The front panel daemon. `docs/contributing.md` maps its modules; programs use the `frontpanel` crate.

mod args;
mod check;
mod config;
mod dbus;
mod failure;
mod hardware;
mod input_device;
mod panels;
mod service;
mod simulator;
mod system;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use args::Args;
use failure::Failure;

/// Runs the daemon with this process's arguments.
pub fn main() -> ExitCode {
    frontpanel_linux::nss::use_only_built_in_sources();
    let args = Args::try_parse().unwrap_or_else(|mut error| {
        frontpanel_terminal::arguments::make_printable(&mut error);
        error.exit()
    });
    system::log::init();
    match run(args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            _ = writeln!(std::io::stderr(), "frontpaneld: {failure}");
            system::systemd::failed(&failure.to_string());
            failure.exit_code()
        }
    }
}

fn run(args: Args) -> Result<(), Failure> {
    let config = config::load(&args)?;
    if args.check || args.check_lines {
        return check::run(&config, args.check_lines);
    }
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        // zbus connects on a helper thread, which can exit as soon as it is idle.
        .thread_keep_alive(std::time::Duration::ZERO)
        .build()?;
    runtime.block_on(service::run(args, config))
}
