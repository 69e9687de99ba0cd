//! The set-up engine. It looks at the machine, decides, and asks through a [`Dialogue`].
//!
//! Flags and questions take the same steps: choose the hardware, clear the way to its lines, get
//! consent, try it out, and keep it.

mod choice;
mod extras;
mod mapped_boards;
mod obstacles;
mod panel_name;
mod trial;
mod variants;
mod wiring;

use choice::{Choice, Suggestion, ask_for_hardware};
use extras::Extras;
use frontpanel::{Bus, DEFAULT_PANEL, default_panel_name};
use frontpanel_files::config::{self, Connection, PanelConfig};
use frontpanel_files::host;
use frontpanel_files::paths::paths;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_support::failure::Failure;
use frontpanel_support::target::Target;
use mapped_boards::MappedBoard;
use toml_edit::value;
use trial::{Outcome, Trials};

use crate::dialogue::{Dialogue, Topic};
use crate::edit::{Change, Edited};
use crate::hardware::{Hardware, INLINE};
use crate::import::openvfd;
use crate::machine::service::{self, FRONTPANELD};
use crate::machine::{files, rivals};
use crate::session::Session;
use crate::{bind, map};

/// The list of what to try next has no more variants than this.
const MOST_VARIANTS: usize = 6;

struct Engine<'a> {
    dialogue: Dialogue,
    trials: Trials<'a>,
    /// The panel that is being set up.
    panel: String,
    /// The command line has not named the panel.
    may_choose_panel: bool,
    configured: Vec<PanelConfig>,
    suggestions: Vec<Suggestion>,
    /// The owner has typed in the lines.
    is_module: bool,
    /// What is left to try for the box or module that was chosen last.
    variants: Vec<Hardware>,
    mapped: Option<MappedBoard>,
    /// OpenVFD had the box's own panel when `setup` began.
    replaces_openvfd: bool,
}

enum Next {
    Try(Box<Hardware>),
    EnterWiring,
    Map,
    ChooseAgain,
    GiveUp,
}

/// `named` is the hardware that flags have named. Without it, the owner is asked.
pub async fn run(
    session: &mut Session,
    dialogue: Dialogue,
    named: Option<Hardware>,
    panel: Option<&str>,
) -> Result<(), Failure> {
    let source = files::read_config(&paths().config())?;
    source.check_editable()?;
    let configured = match config::parse(&source, false) {
        Ok(config) => config.panels,
        // The flags may replace the very setting that is wrong.
        Err(_) if named.is_some() => Vec::new(),
        Err(error) => {
            dialogue.tell(
                "The config has a mistake. Mend it or move the file away, and run setup again.",
            );
            return Err(error.into());
        }
    };
    // Where the config has no default panel, the owner is asked which one is meant.
    let names: Vec<String> = configured.iter().map(|own| own.name.clone()).collect();
    let default = default_panel_name(&names).unwrap_or(DEFAULT_PANEL);
    let mut engine = Engine {
        dialogue,
        trials: Trials::new(session, dialogue),
        panel: panel.unwrap_or(default).to_owned(),
        may_choose_panel: panel.is_none(),
        configured,
        suggestions: Vec::new(),
        is_module: false,
        variants: Vec::new(),
        mapped: None,
        replaces_openvfd: rivals::has_openvfd(),
    };
    match named {
        Some(hardware) => engine.set_up_named(hardware).await,
        None => engine.set_up_by_questions().await,
    }
}

impl Engine<'_> {
    async fn set_up_named(&mut self, mut hardware: Hardware) -> Result<(), Failure> {
        self.prepare(&mut hardware).await?;
        // With flags, any other outcome is an error.
        self.trials.try_out(&mut hardware, &self.panel, &[]).await?;
        let change = self.change(&hardware);
        self.trials.session.keep(&change).await
    }

    async fn set_up_by_questions(&mut self) -> Result<(), Failure> {
        if !service::can_start(FRONTPANELD) && service::daemon_process().await.is_none() {
            return Err(Failure::Refused(
                "start frontpaneld before setup, which needs it for the test pattern, and finds no service to start it with".into(),
            ));
        }
        if self.dialogue == Dialogue::Terminal {
            self.dialogue.tell(
                "This sets up the front panel. Ctrl-C at any point leaves everything as it was.",
            );
        }
        self.suggestions = choice::suggestions(self.dialogue, self.old_panel());
        let hardware = self.find_working_hardware().await?;
        let extras = Extras::ask(self.dialogue, self.old_panel(), hardware.is_none()).await?;
        if let Some(hardware) = &hardware {
            let mut change = self.change(hardware);
            change.settings.push(("remember", value(extras.remember)));
            self.trials.session.keep(&change).await?;
        } else {
            self.keep_hardware(extras.remember).await?;
        }
        self.mapped.take().map_or(Ok(()), MappedBoard::discard)?;
        extras.apply(self.dialogue)?;
        self.offer_to_bind().await?;
        if self.dialogue == Dialogue::Terminal {
            self.dialogue.tell(&format!("Done. Try: {}", self.first_command()));
        }
        Ok(())
    }

    /// It returns `None` if the owner keeps the hardware that is configured.
    async fn find_working_hardware(&mut self) -> Result<Option<Hardware>, Failure> {
        let Some(mut hardware) = self.choose().await? else { return Ok(None) };
        loop {
            let outcome = self.trials.try_out(&mut hardware, &self.panel, self.asked()).await?;
            if outcome == Outcome::ReadsRight {
                return Ok(Some(hardware));
            }
            if outcome != Outcome::NotDriven {
                let tried = (&hardware.board, hardware.label());
                self.variants.retain(|variant| (&variant.board, variant.label()) != tried);
            }
            match self.dialogue.choose("What next?", self.next_steps(&hardware, &outcome)).await? {
                Next::Try(other) if other.as_box().is_some() && other.board.name == GENERIC => {
                    hardware = self.start_with(*other);
                }
                Next::Try(other) => hardware = *other,
                Next::EnterWiring => {
                    hardware =
                        wiring::ask_for_wiring(self.dialogue, hardware.board, &self.configured)
                            .await?;
                }
                Next::Map => return self.map(&hardware).await.map(Some),
                Next::ChooseAgain => match self.choose().await? {
                    Some(other) => hardware = other,
                    None => return Ok(None),
                },
                Next::GiveUp => return Err(Failure::Cancelled),
            }
        }
    }

    async fn choose(&mut self) -> Result<Option<Hardware>, Failure> {
        let mut keepable = self.configured.clone();
        keepable.retain(|panel| self.may_choose_panel || panel.name == self.panel);
        keepable.sort_by_key(|panel| panel.name != self.panel);
        let (mut hardware, is_module) =
            match ask_for_hardware(self.dialogue, &mut self.suggestions, &keepable).await? {
                Choice::Keep(panel) => {
                    self.panel = panel;
                    return Ok(None);
                }
                Choice::Described(hardware) => (*hardware, false),
                Choice::Module(board) => {
                    (wiring::ask_for_wiring(self.dialogue, *board, &self.configured).await?, true)
                }
            };
        self.is_module = is_module;
        hardware = self.start_with(hardware);
        if self.may_choose_panel && !self.configured.is_empty() {
            self.panel =
                panel_name::choose(self.dialogue, &self.configured, &hardware, is_module).await?;
        }
        self.prepare(&mut hardware).await?;
        Ok(Some(hardware))
    }

    /// Lists what else to try on these lines, and returns the likeliest if only the chip is known.
    fn start_with(&mut self, hardware: Hardware) -> Hardware {
        self.variants = variants::of(&hardware, self.is_module);
        let lacks_board = !self.is_module && hardware.board.name == GENERIC;
        let Some(likeliest) = self.variants.first().filter(|_| lacks_board) else {
            return hardware;
        };
        let label = likeliest.label();
        self.dialogue
            .tell(&format!("Only its chip is known, so the likeliest board comes first: {label}"));
        Hardware { notes: hardware.notes, ..likeliest.clone() }
    }

    async fn prepare(&mut self, hardware: &mut Hardware) -> Result<(), Failure> {
        // Consent to take these very lines over was given on an earlier run.
        hardware.wiring.take_over |= self.old_panel().is_some_and(|old| {
            old.wiring.take_over && old.wiring.connection == hardware.wiring.connection
        });
        obstacles::offer_to_stop_rivals(self.dialogue, self.trials.session, hardware).await
    }

    async fn keep_hardware(&mut self, remember: bool) -> Result<(), Failure> {
        let source = files::read_config(&paths().config())?;
        let is_same = self.old_panel().is_some_and(|old| old.remember == remember);
        let settings = if is_same { Vec::new() } else { vec![("remember", value(remember))] };
        let edited = Edited::with_settings(&source, &self.panel, settings)?;
        self.trials.session.store(&edited).await.map(drop)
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
            let is_other_chip = variant.board.chip != hardware.board.chip;
            is_elsewhere || may_be_working || (*outcome == Outcome::Offline && is_other_chip)
        };
        for variant in self.variants.iter().filter(may_help).take(MOST_VARIANTS) {
            let mut variant = variant.clone();
            let is_another_box = variant.as_box().is_some()
                && variant.wiring.connection != hardware.wiring.connection;
            if !is_another_box {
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
            self.dialogue.tell("Look at the rightmost module only.");
        }
        let (panel, status) =
            self.trials.drive(&self.change(&generic)).await?.ok_or_else(trial::daemon_ended)?;
        let board = Board { name: INLINE.into(), ..map::find_board(self.dialogue, &panel).await? };
        self.mapped = Some(MappedBoard::save(self.dialogue, &board)?);
        let mut mapped = hardware.with_board(board);
        trial::allow_silence(self.dialogue, &mut mapped, &status);
        Ok(mapped)
    }

    async fn offer_to_bind(&self) -> Result<(), Failure> {
        let client = frontpanel::Client::connect_without_starting(Bus::System).await?;
        let status = client.panel(&self.panel).status().await?;
        // The generic board has every key of its chip, whether or not any is wired.
        if status.keys.is_empty() || status.board == GENERIC || self.dialogue != Dialogue::Terminal
        {
            return Ok(());
        }
        let question =
            "The panel has keys. Choose what they do now? `frontpanelctl bind` does it later.";
        if self.dialogue.confirm(Topic::Extra, question, false).await? {
            bind::by_questions(&Target { session: false, panel: Some(self.panel.clone()) }, None)
                .await?;
        }
        Ok(())
    }

    /// It works at once, whereas a new group and a new PATH wait for the next login.
    fn first_command(&self) -> String {
        let sudo = if std::env::var_os("SUDO_USER").is_some() { "sudo " } else { "" };
        let program = match std::env::current_exe() {
            Ok(own) if !host::has_program("frontpanelctl") => own.display().to_string(),
            _ => "frontpanelctl".into(),
        };
        let panel = if self.panel == DEFAULT_PANEL {
            String::new()
        } else {
            format!(" --panel {}", self.panel)
        };
        format!("{sudo}{program}{panel} show --timeout 5s HELLO")
    }

    fn old_panel(&self) -> Option<&PanelConfig> {
        self.configured.iter().find(|panel| panel.name == self.panel)
    }

    /// The settings that the owner was asked about, so that no old value of theirs stays.
    fn asked(&self) -> &'static [&'static str] {
        if self.is_module { &wiring::ASKED } else { &[] }
    }

    fn change(&self, hardware: &Hardware) -> Change {
        let mut change = hardware.change(&self.panel).deciding(self.asked());
        if self.replaces_openvfd && !self.is_module && hardware.may_be_built_in() {
            change.first_brightness.get_or_insert(openvfd::BRIGHTNESS);
        }
        change
    }
}
