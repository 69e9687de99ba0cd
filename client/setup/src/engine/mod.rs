//! The set-up engine. It looks at the machine, decides, and asks through a [`Dialogue`].
//!
//! Flags and questions take the same steps: choose the hardware, clear the way to its lines, get
//! consent, try it out, and keep it. Each step holds all that it needs, so going back is running an
//! earlier step again.

mod alternatives;
mod attempt;
mod choice;
mod extras;
mod mapped_boards;
mod module_wiring;
mod obstacles;
mod panel_name;
mod trial;

use attempt::Attempt;
use choice::Chosen;
use extras::Extras;
use frontpanel::{Bus, DEFAULT_PANEL, default_panel_name};
use frontpanel_files::config::{self, Connection, PanelConfig};
use frontpanel_files::paths::paths;
use frontpanel_model::board::{Board, GENERIC};
use frontpanel_support::failure::Failure;
use frontpanel_support::target::Target;
use mapped_boards::MappedBoard;
use toml_edit::value;

use crate::diagnosis::{Alternatives, Diagnosis, Next};
use crate::dialogue::{Choice, Dialogue, Extra, Notice, Question, Record, Remedy, Setback, Stop};
use crate::edit::Edited;
use crate::hardware::{Hardware, INLINE};
use crate::machine::files;
use crate::machine::rivals::{self, Rival};
use crate::machine::service::{self, FRONTPANELD};
use crate::session::Session;
use crate::{bind, map};

struct Engine<'a> {
    dialogue: Dialogue,
    session: &'a mut Session,
    /// The panel that the command line has named.
    named_panel: Option<&'a str>,
    configured: Vec<PanelConfig>,
    /// The rival services that were running when `setup` began.
    rivals: Vec<Rival>,
    /// OpenVFD had the box's own panel when `setup` began.
    replaces_openvfd: bool,
    mapped: Option<MappedBoard>,
}

#[derive(Clone)]
enum Step {
    ReadConfig,
    Choose {
        is_first_time: bool,
    },
    /// Does what the diagnosis needs next.
    Diagnose(Box<Attempt>),
    Map(Box<Attempt>),
    /// Saves the result. Without an attempt, the panel's hardware stays as it is.
    Finish {
        panel: String,
        attempt: Option<Box<Attempt>>,
    },
    Done,
}

/// Runs the whole set-up. `named` is the hardware that flags have named. Without it, the owner is asked.
pub async fn run(
    session: &mut Session,
    dialogue: Dialogue,
    named: Option<Hardware>,
    named_panel: Option<&str>,
) -> Result<(), Failure> {
    let mut engine = Engine {
        dialogue,
        session,
        named_panel,
        configured: Vec::new(),
        rivals: Rival::running(),
        replaces_openvfd: rivals::has_openvfd(),
        mapped: None,
    };
    let outcome = match named {
        Some(hardware) => engine.set_up_named(hardware).await,
        None => engine.set_up_by_questions().await,
    };
    outcome.map_err(|stop| match stop {
        Stop::Back => Failure::Cancelled,
        Stop::Failed(failure) => failure,
    })
}

impl Engine<'_> {
    async fn set_up_named(&mut self, hardware: Hardware) -> Result<(), Stop> {
        let source = self.session.stored_config()?;
        source.check_editable()?;
        // A mistake in the config is ignored here, since the flags may replace the very setting
        // that is wrong.
        self.configured = config::parse(&source, false).map(|it| it.panels).unwrap_or_default();
        let diagnosis = Diagnosis::of(hardware, Alternatives::default());
        let mut attempt = self.begin_attempt(diagnosis, self.default_panel(), false).await?;
        if let Some(setback) =
            trial::try_unseen(&mut self.dialogue, self.session, &mut attempt).await?
        {
            self.recover(attempt, &setback).await?;
            return Err(Failure::Cancelled.into());
        }
        Ok(self.session.keep(&attempt.change()).await?)
    }

    async fn set_up_by_questions(&mut self) -> Result<(), Stop> {
        if !service::can_start(FRONTPANELD) && service::daemon_process().await.is_none() {
            return Err(Stop::Failed(Failure::Refused(
                "start frontpaneld before setup, which needs it for the test pattern, and finds no service to start it with".into(),
            )));
        }
        self.dialogue.tell(&Notice::Begun);
        let mut history: Vec<(Step, Record)> = Vec::new();
        let mut step = Step::ReadConfig;
        while !matches!(step, Step::Done) {
            let outcome = Box::pin(self.take(step.clone())).await;
            let record = self.dialogue.take_record();
            history.extend((!record.is_empty()).then_some((step, record)));
            step = match outcome {
                Err(Stop::Back) => {
                    let (earlier, record) = history.pop().ok_or(Stop::Back)?;
                    self.dialogue.rewind(record);
                    earlier
                }
                outcome => outcome?,
            };
        }
        Ok(())
    }

    /// Runs a step, and returns the one that follows.
    async fn take(&mut self, step: Step) -> Result<Step, Stop> {
        match step {
            Step::ReadConfig => self.read_config().await,
            Step::Choose { is_first_time } => self.choose(is_first_time).await,
            Step::Diagnose(attempt) => self.diagnose(*attempt).await,
            Step::Map(attempt) => self.map(*attempt).await,
            Step::Finish { panel, attempt } => self.finish(&panel, attempt.as_deref()).await,
            Step::Done => Ok(Step::Done),
        }
    }

    async fn read_config(&mut self) -> Result<Step, Stop> {
        let read = files::read_config(&paths().config()).and_then(|source| {
            source.check_editable().and_then(|()| config::parse(&source, false))
        });
        self.session.starts_afresh = read.is_err();
        self.configured = match read {
            Ok(config) => config.panels,
            Err(error) if self.dialogue.confirm(Question::StartAfresh(&error), false).await? => {
                Vec::new()
            }
            Err(_) => return Err(Failure::Cancelled.into()),
        };
        Ok(Step::Choose { is_first_time: true })
    }

    async fn choose(&mut self, is_first_time: bool) -> Result<Step, Stop> {
        self.session.end_trial().await?;
        let mut panel = self.default_panel();
        let mut keepable = self.configured.clone();
        keepable.retain(|own| self.named_panel.is_none() || own.name == panel);
        keepable.sort_by_key(|own| own.name != panel);
        let old = keepable.iter().find(|own| own.name == panel);
        let is_simulated = self.session.is_simulated;
        let chosen =
            choice::ask(&mut self.dialogue, old, &keepable, is_first_time, is_simulated).await?;
        let (diagnosis, is_module) = match chosen {
            Chosen::Keep(panel) => return Ok(Step::Finish { panel, attempt: None }),
            Chosen::BuiltIn(diagnosis) => (*diagnosis, false),
            Chosen::Module(board) => {
                let hardware =
                    module_wiring::ask(&mut self.dialogue, *board, &self.configured).await?;
                (Diagnosis::of(hardware, alternatives::for_module()), true)
            }
        };
        if self.named_panel.is_none() && !self.configured.is_empty() {
            let hardware = &diagnosis.hardware;
            panel = panel_name::choose(&mut self.dialogue, &self.configured, hardware, is_module)
                .await?;
        }
        Ok(Step::Diagnose(self.begin_attempt(diagnosis, panel, is_module).await?.into()))
    }

    async fn begin_attempt(
        &mut self,
        mut diagnosis: Diagnosis,
        panel: String,
        is_module: bool,
    ) -> Result<Attempt, Stop> {
        let hardware = &mut diagnosis.hardware;
        // Consent to take these very lines over was given on an earlier run.
        hardware.wiring.take_over |= self.configured.iter().any(|old| {
            old.name == panel
                && old.wiring.take_over
                && old.wiring.connection == hardware.wiring.connection
        });
        obstacles::offer_to_stop_rivals(&mut self.dialogue, self.session, &self.rivals, hardware)
            .await?;
        let replaces_openvfd = self.replaces_openvfd && !is_module && hardware.may_be_built_in();
        if diagnosis.guessed_from().is_empty() {
            self.dialogue.tell(&Notice::Named(&diagnosis.hardware));
        }
        Ok(Attempt { diagnosis, panel, is_module, replaces_openvfd, consented: Vec::new() })
    }

    async fn diagnose(&mut self, mut attempt: Attempt) -> Result<Step, Stop> {
        let (dialogue, session) = (&mut self.dialogue, &mut *self.session);
        let setback = match attempt.diagnosis.next.clone() {
            Next::Test => trial::test(dialogue, session, &mut attempt).await?,
            Next::Probe(probe) => trial::probe(dialogue, session, &mut attempt, &probe).await?,
            Next::Found => return Ok(finish_with(attempt)),
            Next::NoWiring if attempt.is_module => Some(Setback::DarkModule),
            Next::NoWiring => Some(Setback::NoWiring),
            Next::NoBoard => Some(Setback::NoBoard),
        };
        match setback {
            Some(setback) => self.recover(attempt, &setback).await,
            None => Ok(Step::Diagnose(attempt.into())),
        }
    }

    /// Asks what to do about a setback.
    async fn recover(&mut self, mut attempt: Attempt, setback: &Setback) -> Result<Step, Stop> {
        if !matches!(setback, Setback::NoBoard) {
            self.session.end_trial().await?;
        }
        let remedies = attempt.remedies(setback).into_iter().map(|it| (Choice::Remedy(it), it));
        let remedy =
            self.dialogue.choose(Question::Setback(setback), remedies.collect(), Some(0)).await?;
        let mut hardware = attempt.diagnosis.hardware.clone();
        match remedy {
            Remedy::Map => return Ok(Step::Map(attempt.into())),
            Remedy::ChooseAgain => return Ok(Step::Choose { is_first_time: false }),
            Remedy::GiveUp => return Err(Failure::Cancelled.into()),
            Remedy::OtherLines => attempt.diagnosis.leave_lines(),
            Remedy::Retry => attempt.diagnosis.next = Next::Test,
            Remedy::SwapLines => {
                if let Connection::Gpio(lines) = &mut hardware.wiring.connection {
                    std::mem::swap(&mut lines.clk, &mut lines.dio);
                }
                attempt.diagnosis = Diagnosis::of(hardware, alternatives::for_module());
            }
            Remedy::Rewire => {
                hardware = module_wiring::ask(&mut self.dialogue, hardware.board, &self.configured)
                    .await?;
                attempt.diagnosis = Diagnosis::of(hardware, alternatives::for_module());
            }
        }
        Ok(Step::Diagnose(attempt.into()))
    }

    async fn map(&mut self, mut attempt: Attempt) -> Result<Step, Stop> {
        let hardware = attempt.diagnosis.hardware.clone();
        let generic = hardware.with_board(Board::generic(hardware.board.chip));
        let (panel, status) =
            trial::drive_one_module(&self.dialogue, self.session, &attempt, generic).await?;
        let known = map::Known::of(&hardware.board, attempt.diagnosis.pins_seen());
        let board = map::find_board(&mut self.dialogue, &panel, &known).await?;
        let board = Board { name: INLINE.into(), ..board };
        self.mapped = Some(MappedBoard::save(&self.dialogue, &board, self.mapped.take())?);
        attempt.diagnosis.hardware = hardware.with_board(board);
        trial::allow_silence(&self.dialogue, &mut attempt.diagnosis.hardware, &status);
        Ok(finish_with(attempt))
    }

    async fn finish(&mut self, panel: &str, attempt: Option<&Attempt>) -> Result<Step, Stop> {
        let old = self.configured.iter().find(|own| own.name == panel);
        let extras = Extras::ask(&mut self.dialogue, old, attempt.is_none()).await?;
        let remember = ("remember", value(extras.remember));
        if let Some(attempt) = attempt {
            if !self.dialogue.confirm(Question::Save, true).await? {
                return Err(Failure::Cancelled.into());
            }
            let mut change = attempt.change();
            change.settings.push(remember);
            self.session.keep(&change).await?;
        } else {
            let is_same = old.is_some_and(|old| old.remember == extras.remember);
            let settings = Vec::from_iter((!is_same).then_some(remember));
            self.session.store(|stored| Edited::with_settings(stored, panel, settings)).await?;
        }
        self.mapped.take().map_or(Ok(()), MappedBoard::discard)?;
        extras.apply(&self.dialogue)?;
        self.offer_to_bind(panel).await?;
        self.dialogue.tell(&Notice::Done(panel));
        Ok(Step::Done)
    }

    /// Offers to bind the panel's keys. The config is stored by now, so "back" means no.
    async fn offer_to_bind(&mut self, panel: &str) -> Result<(), Failure> {
        let client = frontpanel::Client::connect_without_starting(Bus::System).await?;
        let status = client.panel(panel).status().await?;
        // The generic board has every key of its chip, whether or not any is wired.
        if status.keys.is_empty() || status.board == GENERIC {
            return Ok(());
        }
        match self.dialogue.confirm(Question::Extra(Extra::BindKeys), false).await {
            Ok(true) => {
                bind::by_questions(&Target { session: false, panel: Some(panel.into()) }, None)
                    .await
            }
            Ok(false) | Err(Stop::Back) => Ok(()),
            Err(Stop::Failed(failure)) => Err(failure),
        }
    }

    /// The panel to set up unless the owner chooses another. If the config has no default panel,
    /// the owner is asked later.
    fn default_panel(&self) -> String {
        let names: Vec<String> = self.configured.iter().map(|own| own.name.clone()).collect();
        self.named_panel.or(default_panel_name(&names).ok()).unwrap_or(DEFAULT_PANEL).into()
    }
}

fn finish_with(attempt: Attempt) -> Step {
    Step::Finish { panel: attempt.panel.clone(), attempt: Some(attempt.into()) }
}
