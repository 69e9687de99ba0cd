//! The guided setup, from the first question to a clock on the panel.

mod ask;
mod choice;
mod extras;
mod obstacles;
mod picker;
mod variants;
mod wiring;

use choice::{Choice, Suggestion, ask_for_hardware};
use extras::Extras;
use frontpanel::{Mode, Options, Panel, ProblemKind, Status};
use frontpanel_files::config::{self, Connection, PanelConfig};
use frontpanel_files::paths::paths;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;

use crate::edit::{Change, Edited};
use crate::hardware::{Hardware, INLINE};
use crate::machine::{self, files, service};
use crate::map;
use crate::session::{self, Session};

/// The list of what to try next has no more variants than this.
const MOST_VARIANTS: usize = 6;

struct Guide<'a> {
    session: &'a mut Session,
    /// The panel that is being set up.
    panel: String,
    configured: Vec<PanelConfig>,
    may_add_panel: bool,
    suggestions: Vec<Suggestion>,
    /// The places that the owner has agreed to drive.
    confirmed_places: Vec<String>,
    is_module: bool,
    /// What is left to try for the box or module that was chosen last.
    variants: Vec<Hardware>,
}

#[derive(PartialEq)]
enum Outcome {
    NotDriven,
    Offline,
    ReadsWrongly,
    ReadsRight,
}

enum Next {
    Try(Box<Hardware>),
    EnterWiring,
    Map,
    ChooseAgain,
    GiveUp,
}

pub async fn run(session: &mut Session, panel: Option<&str>) -> Result<(), Failure> {
    let configured = match config::parse(&files::read_config(&paths().config())?, false) {
        Ok(config) => config.panels,
        Err(error) => {
            tell("The config has a mistake. Mend it or move the file away, and run setup again.");
            return Err(error.into());
        }
    };
    if !machine::has_systemd() && service::daemon_process().await.is_none() {
        return Err(Failure::Refused(
            "without systemd, start frontpaneld before setup, which needs it for the test pattern"
                .into(),
        ));
    }
    tell("This sets up the front panel. Ctrl-C at any point leaves everything as it was.");
    let usual = configured.iter().find(|own| own.name == "main").or(configured.first());
    let name = panel.or(usual.map(|own| own.name.as_str())).unwrap_or("main").to_owned();
    let mut guide = Guide {
        suggestions: choice::suggestions(configured.iter().find(|own| own.name == name)),
        session,
        panel: name,
        configured,
        may_add_panel: panel.is_none(),
        confirmed_places: Vec::new(),
        is_module: false,
        variants: Vec::new(),
    };
    let hardware = guide.find_working_hardware().await?;
    let (mut change, extras) = (guide.change(&hardware), Extras::ask().await?);
    change.settings.push(("remember", toml_edit::value(extras.remember)));
    session.keep(&change).await?;
    extras.apply()?;
    tell("Done. Try: frontpanelctl show --timeout 5s HELLO");
    Ok(())
}

impl Guide<'_> {
    async fn find_working_hardware(&mut self) -> Result<Hardware, Failure> {
        let mut hardware = self.choose().await?;
        loop {
            let outcome = self.try_out(&mut hardware).await?;
            if outcome == Outcome::ReadsRight {
                return Ok(hardware);
            }
            match picker::choose("What next?", self.next_steps(&hardware, &outcome)).await? {
                Next::Try(other) => hardware = *other,
                Next::EnterWiring => {
                    hardware = wiring::ask_for_wiring(hardware.board, self.old_panel()).await?;
                }
                Next::Map => return self.map(&hardware).await,
                Next::ChooseAgain => hardware = self.choose().await?,
                Next::GiveUp => return Err(Failure::Cancelled),
            }
        }
    }

    async fn choose(&mut self) -> Result<Hardware, Failure> {
        let old = self.old_panel().cloned();
        let Choice { mut hardware, is_module } =
            ask_for_hardware(&mut self.suggestions, old.as_ref()).await?;
        (self.is_module, self.variants) = (is_module, variants::of(&hardware, is_module));
        if is_module {
            self.ask_whether_to_add(&hardware).await?;
            return Ok(hardware);
        }
        if hardware.board.name == GENERIC
            && let Some(likeliest) = self.variants.first()
        {
            hardware = Hardware { notes: hardware.notes, ..likeliest.clone() };
            tell(&format!(
                "Only its chip is known, so the likeliest board comes first: {}",
                hardware.label()
            ));
        }
        obstacles::offer_to_stop_rivals(self.session).await?;
        Ok(hardware)
    }

    async fn ask_whether_to_add(&mut self, new: &Hardware) -> Result<(), Failure> {
        let Some(old) = self.old_panel().filter(|_| self.may_add_panel) else { return Ok(()) };
        if old.wiring.connection == new.wiring.connection
            && old.i2c_addresses() == new.board.chip.i2c_addresses(new.wiring.address)
        {
            return Ok(());
        }
        let mut names = ["second".to_owned(), "third".to_owned()]
            .into_iter()
            .chain((4..).map(|number: u32| format!("panel{number}")));
        let free = names
            .find(|name| self.configured.iter().all(|panel| panel.name != *name))
            .unwrap_or_default();
        let question = format!(
            "The config has the panel {} ({}) already. Replace it, or add this one?",
            old.name, old.display.board.name
        );
        let choices = vec![
            (format!("Add it, as the panel {free}"), free),
            (format!("Replace {}", old.name), old.name.clone()),
        ];
        self.panel = picker::choose(&question, choices).await?;
        self.may_add_panel = false;
        Ok(())
    }

    async fn try_out(&mut self, hardware: &mut Hardware) -> Result<Outcome, Failure> {
        hardware.notes.iter().for_each(|note| tell(note));
        let Some(edited) = self.get_consent(hardware).await? else { return Ok(Outcome::NotDriven) };
        self.variants.retain(|variant| {
            (&variant.board, variant.label()) != (&hardware.board, hardware.label())
        });
        let (panel, status) = match self.drive(&edited).await {
            Err(failure @ Failure::Refused(_)) => {
                tell(&format!("This cannot be used yet: {failure}"));
                return Ok(Outcome::NotDriven);
            }
            driven => driven?,
        };
        if let Some(problem) = &status.problem {
            tell(&format!(
                "The panel is {}: {}.",
                if status.online { "online, but" } else { "offline" },
                problem.message
            ));
        }

        if !reads_right(&panel, &status).await? {
            return Ok(if status.online { Outcome::ReadsWrongly } else { Outcome::Offline });
        }
        allow_silence(hardware, &status);
        Ok(Outcome::ReadsRight)
    }

    /// Shows the lines and the warnings. It returns the config only if the owner agrees to drive them.
    async fn get_consent(&mut self, hardware: &mut Hardware) -> Result<Option<Edited>, Failure> {
        let (edited, place) = loop {
            let problem = match self.edited(hardware) {
                Err(error) => error.reason,
                Ok(edited) => match session::locate(&edited) {
                    finding if obstacles::offer_a_way(&finding, hardware).await? => continue,
                    Ok(place) => break (edited, place),
                    Err(error) => error.to_string(),
                },
            };
            tell(&format!("This cannot be used yet: {problem}"));
            return Ok(None);
        };
        if !self.confirmed_places.contains(&place.to_string()) {
            session::tell_place(&edited, &place);
            if hardware.wiring.take_over {
                tell(
                    "They will be taken from the device tree's driver at each boot, until frontpanel is removed.",
                );
            }
            tell(
                "A wrong line can belong to the Wi-Fi or the storage, so go on only if this is your hardware.",
            );
            if !ask::confirm("Drive it?", false).await? {
                return Ok(None);
            }
            self.confirmed_places.push(place.to_string());
        }
        Ok(Some(edited))
    }

    fn next_steps(&self, hardware: &Hardware, outcome: &Outcome) -> Vec<(String, Next)> {
        let attempt = |label: String, other: Hardware| (label, Next::Try(Box::new(other)));
        let mut steps: Vec<(String, Next)> = Vec::new();
        if *outcome == Outcome::NotDriven {
            steps.push(attempt("Look at the lines again".into(), hardware.clone()));
        }
        let may_be_working = *outcome == Outcome::ReadsWrongly
            || (*outcome == Outcome::Offline && hardware.board.chip.may_stay_silent());
        // Another board cannot help on lines where no chip answers.
        let may_help = |variant: &&Hardware| {
            let is_elsewhere = variant.as_box().is_some()
                && variant.wiring.connection != hardware.wiring.connection;

            is_elsewhere
                || may_be_working
                || (*outcome == Outcome::Offline && variant.board.chip != hardware.board.chip)
        };
        for variant in self.variants.iter().filter(may_help).take(MOST_VARIANTS) {
            let mut variant = variant.clone();
            if self.is_module || variant.wiring.connection == hardware.wiring.connection {
                variant.wiring = hardware.wiring.clone();
            }
            steps.push(attempt(format!("Try {}", variant.label()), variant));
        }
        if self.is_module {
            let mut swapped = hardware.clone();
            if let Connection::Gpio(lines) = &mut swapped.wiring.connection
                && *outcome != Outcome::NotDriven
            {
                std::mem::swap(&mut lines.clk, &mut lines.dio);
                steps.push(attempt("Swap CLK and DIO".into(), swapped));
            }
            steps.push(("Enter the lines again".into(), Next::EnterWiring));
        }
        if may_be_working {
            steps.push(("It lights: map it by questions".into(), Next::Map));
        }
        steps.push(("Choose another box or module".into(), Next::ChooseAgain));
        steps.push(("Stop, and leave all as it was".into(), Next::GiveUp));
        steps
    }

    async fn map(&mut self, hardware: &Hardware) -> Result<Hardware, Failure> {
        let generic =
            Hardware { modules: 1, ..hardware.with_board(Board::generic(hardware.board.chip)) };
        if hardware.modules > 1 {
            tell("Look at the rightmost module only.");
        }
        let (panel, status) = self.drive(&self.edited(&generic)?).await?;
        let mut mapped =
            hardware.with_board(Board { name: INLINE.into(), ..map::find_board(&panel).await? });
        allow_silence(&mut mapped, &status);
        Ok(mapped)
    }

    async fn drive(&mut self, edited: &Edited) -> Result<(Panel, Status), Failure> {
        let (panel, status) = self
            .session
            .try_out(edited)
            .await?
            .ok_or(frontpanel::Error::NoDaemon("it has ended".into()))?;
        if matches!(status.mode, Mode::Off | Mode::Test) {
            panel.set_mode(status.shown_mode).await?;
        }
        Ok((panel, status))
    }

    fn old_panel(&self) -> Option<&PanelConfig> {
        self.configured.iter().find(|panel| panel.name == self.panel)
    }

    fn change(&self, hardware: &Hardware) -> Change {
        let mut change = hardware.change(&self.panel);
        change.decided.extend(wiring::ASKED.into_iter().filter(|_| self.is_module));
        change
    }

    fn edited(&self, hardware: &Hardware) -> Result<Edited, frontpanel_files::source::FileError> {
        self.change(hardware).apply(&files::read_config(&paths().config())?)
    }
}

async fn reads_right(panel: &Panel, status: &Status) -> Result<bool, Failure> {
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

/// It is for a panel that the owner has seen working. A two-wire chip may do so without ever answering.
fn allow_silence(hardware: &mut Hardware, status: &Status) {
    let is_silent = matches!(
        status.problem.as_ref().map(|problem| problem.kind),
        Some(ProblemKind::Unacknowledged | ProblemKind::NoAnswer | ProblemKind::NoPullUp)
    );
    if is_silent && hardware.board.chip.two_wire().is_some() {
        hardware.wiring.ignores_acknowledge = true;
        tell("The chip works without answering, so the config gets acknowledge = \"ignore\".");
    }
}
