//! `report`: what a report of a box needs. It names no user, host, text, comment or file.

use std::path::Path;

use frontpanel::{Bus, Client};
use frontpanel_files::board::built_in_source;
use frontpanel_files::config::{self, PanelConfig};
use frontpanel_files::trial::config_in_force;
use frontpanel_linux::lookup::bitbang::Bitbang;
use frontpanel_linux::lookup::{Controllers, survey};
use frontpanel_linux::sysfs::{DEVICE_TREE, strings};
use frontpanel_model::board::Board;
use frontpanel_model::names::{escape, list};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say;

use crate::hardware::{Hardware, INLINE};

pub async fn run(bus: Bus) -> Result<(), Failure> {
    let mut lines = machine();
    match config_in_force().and_then(|source| config::parse(&source, false)) {
        // The error is left out, because it could quote from the file.
        Err(_) => lines.push("Config: missing or invalid; `frontpaneld --check` says why".into()),
        Ok(mut config) => {
            let names: Vec<String> = config.panels.iter().map(|panel| panel.name.clone()).collect();
            for (panel, number) in config.panels.iter_mut().zip(1..) {
                panel.name = format!("p{number}");
            }
            let places = survey(&config, &|_| true);
            for (index, (panel, name)) in config.panels.iter().zip(names).enumerate() {
                let place = match places.as_ref().and_then(|places| places[index].as_ref()) {
                    Ok(place) => place.to_string(),
                    Err(error) => error.to_string(),
                };
                lines.extend([
                    String::new(),
                    format!("Place: {place}"),
                    format!("State: {}", state(&bus, &name).await),
                ]);
                lines.extend(hardware_settings(panel).lines().map(str::to_owned));
            }
        }
    }
    let questions =
        ["", "Please add:", "Sold as:", "Are the digits, the colon and the icons right?"];
    lines.iter().map(String::as_str).chain(questions).try_for_each(|line| say(&escape(line)))?;
    Ok(())
}

fn machine() -> Vec<String> {
    let kernel = rustix::system::uname();
    let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
    let system =
        release.lines().find_map(|line| line.strip_prefix("PRETTY_NAME=")).unwrap_or("unknown");
    let tree = |property: &str| {
        list(strings(&std::fs::read(Path::new(DEVICE_TREE).join(property)).unwrap_or_default()))
    };
    let controllers = Controllers::scan();
    let holder = |device: &Bitbang| {
        format!("{device} on {}", list(device.lines.iter().map(|line| controllers.describe(line))))
    };
    vec![
        format!("frontpanel {} for {}", env!("CARGO_PKG_VERSION"), std::env::consts::ARCH),
        format!("System: {}", system.trim_matches('"')),
        format!(
            "Kernel: {} {}",
            kernel.release().to_string_lossy(),
            kernel.machine().to_string_lossy()
        ),
        format!("Model: {}", tree("model")),
        format!("Compatible: {}", tree("compatible")),
        format!(
            "GPIO controllers: {}",
            list(controllers.list().map(|(_, label, lines)| format!("{label} with {lines} lines")))
        ),
        format!("Buses on GPIO lines: {}", list(Bitbang::all().iter().map(holder))),
    ]
}

async fn state(bus: &Bus, name: &str) -> String {
    match async { Client::connect_without_starting(bus.clone()).await?.panel(name).status().await }
        .await
    {
        Ok(status) => {
            let problem =
                status.problem.map(|problem| format!(" ({})", problem.kind)).unwrap_or_default();
            format!("{}{problem}", if status.online { "online" } else { "offline" })
        }
        Err(_) => "the daemon does not serve it".into(),
    }
}

fn hardware_settings(panel: &PanelConfig) -> String {
    let mut board =
        Board { description: String::new(), glyphs: Vec::new(), ..panel.display.board.clone() };
    if built_in_source(&board.name).is_err() {
        board.name = INLINE.into();
    }
    let mut change =
        Hardware { modules: panel.chip().modules, ..Hardware::new(board, panel.wiring.clone()) }
            .change(&panel.name);
    change.settings.splice(..0, panel.tv_box.map(|name| ("box", toml_edit::value(name))));
    change.to_toml()
}
