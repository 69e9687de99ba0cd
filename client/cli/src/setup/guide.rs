//! The guided setup, from the first question to a clock on the panel.

use std::path::Path;

use frontpanel::{Mode, Options, Panel};
use frontpanel_files::board;
use frontpanel_files::config::CONFIG_FOLDER;
use frontpanel_files::source::Source;
use frontpanel_model::board::GENERIC;

use super::ask::{self, tell};
use super::edit::{self, Settings};
use super::hardware::{Hardware, ask_for_hardware};
use super::machine::Machine;
use crate::failure::Failure;
use crate::target::Target;
use crate::{dashboard, map, system};

const DASHBOARD: &str = "\
# Pages take turns with the clock. Icons follow the network and storage. See `man frontpanel.toml`.
clock_seconds = 20

[[page]]
show = \"temperature\"

[[page]]
show = \"date\"
";

pub struct Guide<'a> {
    pub machine: &'a mut Machine,
    pub old_config: &'a Source,
    pub panel: &'a str,
}

enum Next {
    Try(Box<Hardware>),
    ChooseAgain,
    Map,
    GiveUp,
}

impl Guide<'_> {
    pub async fn run(&mut self) -> Result<(), Failure> {
        tell("This sets up the front panel. Ctrl-C at any point leaves everything as it was.");
        let mut settings = self.find_working_settings().await?;

        let remember =
            ask::confirm("Remember the brightness and the mode across restarts?", true).await?;
        let lacks_dashboard = !Path::new(dashboard::DEFAULT_PATH).exists();
        let question =
            "Show the temperature and the date in turn with the clock, and light the icons?";
        let wants_dashboard = lacks_dashboard && ask::confirm(question, true).await?;
        let user = ask_for_group().await?;

        settings.push(("remember", remember.into()));
        let edited = edit::with_panel(self.old_config, self.panel, &settings)?;
        self.machine.run_config(&edited.text).await?;
        if wants_dashboard {
            self.machine.write(Path::new(dashboard::DEFAULT_PATH), DASHBOARD)?;
        }
        // Nothing waits from here on, so Ctrl-C cannot come between these steps.
        let backup = self.machine.keep_changes()?;
        super::report(self.old_config, &edited, backup.as_deref());
        if wants_dashboard && system::has_systemd() {
            system::run("systemctl", &["enable", "--now", "frontpanel-dashboard.service"])?;
        }
        if let Some(user) = user {
            system::run("usermod", &["-a", "-G", "frontpanel", "--", &user])?;
            tell(&format!("{user} may control the panel from the next login on."));
        }
        tell("Done. Try: frontpanelctl show --timeout 5s HELLO");
        Ok(())
    }

    async fn find_working_settings(&mut self) -> Result<Settings, Failure> {
        let mut hardware = ask_for_hardware().await?;
        let mut tried: Vec<String> = Vec::new();
        loop {
            let is_running = self.start(&hardware).await?;
            if is_running && self.reads_right().await? {
                return Ok(hardware.settings());
            }
            let mut choices: Vec<(String, Next)> = Vec::new();
            if is_running {
                tried.push(hardware.name().to_owned());
            } else {
                choices.push((
                    "Look at the lines again".into(),
                    Next::Try(Box::new(hardware.clone())),
                ));
            }
            let variants = hardware
                .variants()
                .into_iter()
                .filter(|variant| tried.iter().all(|name| name != variant.name()));
            choices.extend(
                variants.map(|variant| {
                    (format!("Try {}", variant.label()), Next::Try(Box::new(variant)))
                }),
            );
            if is_running {
                choices.push((
                    "Something lights up: work out the wiring by questions (map)".into(),
                    Next::Map,
                ));
            }
            choices.push(("Choose another box or module".into(), Next::ChooseAgain));
            choices.push(("Stop, and leave everything as it was".into(), Next::GiveUp));
            match ask::choose("What next?", choices).await? {
                Next::Try(other) => hardware = *other,
                Next::ChooseAgain => hardware = ask_for_hardware().await?,
                Next::Map => return self.map(&hardware).await,
                Next::GiveUp => return Err(Failure::Cancelled),
            }
        }
    }

    /// Shows the lines, and drives them only if the user agrees. Returns whether they are driven.
    async fn start(&mut self, hardware: &Hardware) -> Result<bool, Failure> {
        if let Hardware::TvBox(tv_box) = hardware {
            if !tv_box.confirmed {
                tell("No owner has yet confirmed this entry on a mainline kernel.");
            }
            tell(tv_box.note.as_deref().unwrap_or_default());
        }
        let checked = edit::with_panel(self.old_config, self.panel, &hardware.settings())
            .map_err(Failure::from)
            .and_then(|edited| Ok((Machine::check_lines(&edited.text)?, edited.text)));
        let (report, config) = match checked {
            Ok(checked) => checked,
            Err(problem) => {
                tell(&format!("This cannot be used yet: {problem}"));
                return Ok(false);
            }
        };
        let own_line =
            report.lines().find_map(|line| line.strip_prefix(&format!("{}: ", self.panel)));
        tell(&format!("The panel is to use: {}", own_line.unwrap_or_default()));
        tell(
            "A wrong line can belong to the Wi-Fi or the storage, so go on only if this is your hardware.",
        );
        if !ask::confirm("Drive it?", false).await? {
            return Ok(false);
        }
        self.machine.run_config(&config).await?;
        Ok(true)
    }

    async fn reads_right(&self) -> Result<bool, Failure> {
        let panel = self.running_panel().await?;
        let status = panel.status().await?;
        if !status.online {
            tell("The chip does not answer, so it is probably another chip or on other lines.");
        }
        let mut pattern: String = "1234567890".chars().cycle().take(status.dots.len()).collect();
        if status.colons.iter().any(|&(after, _)| after == 2) && pattern.len() > 2 {
            pattern.insert(2, ':');
        }
        let icons: Vec<&String> = status.indicators.keys().collect();
        let options = Options::new().priority(i32::MAX).brightness(4).indicators(&icons);
        let _layer = panel.show("setup", &pattern, options).await?;
        let with_icons = if icons.is_empty() { "" } else { ", with its icons lit" };
        ask::confirm(&format!("Does the panel read {pattern}{with_icons}?"), status.online).await
    }

    async fn map(&mut self, hardware: &Hardware) -> Result<Settings, Failure> {
        let (mut settings, chip) = (hardware.settings(), hardware.chip());
        settings.retain(|(key, _)| !["board", "chip"].contains(key));
        settings.push(("chip", chip.name.into()));
        let with_board = |board: &str| [settings.clone(), vec![("board", board.into())]].concat();
        self.machine
            .run_config(&edit::with_panel(self.old_config, self.panel, &with_board(GENERIC))?.text)
            .await?;
        let found = map::find_board(&self.running_panel().await?).await?;
        let path = system::unused_name(|number| {
            format!("{CONFIG_FOLDER}/{}-board{number}.toml", self.panel)
        });
        self.machine.write(&path, &board::to_toml(&found, ""))?;
        Ok(with_board(&path.file_name().unwrap_or_default().to_string_lossy()))
    }

    async fn running_panel(&self) -> Result<Panel, Failure> {
        let panel = Target { session: false, panel: Some(self.panel.into()) }.panel().await?;
        if matches!(panel.status().await?.mode, Mode::Off | Mode::Test) {
            panel.set_mode(Mode::Clock).await?;
        }
        Ok(panel)
    }
}

/// Returns the user who ran sudo, if they are to join the group.
async fn ask_for_group() -> Result<Option<String>, Failure> {
    let user = std::env::var("SUDO_USER").unwrap_or_default();
    let groups = system::run("id", &["-nG", "--", &user]).unwrap_or_default();
    let has_no_need = user == "root"
        || groups.is_empty()
        || groups.split_whitespace().any(|group| group == "frontpanel");
    if has_no_need
        || !ask::confirm(&format!("Let {user} control the panel without sudo?"), true).await?
    {
        return Ok(None);
    }
    Ok(Some(user))
}
