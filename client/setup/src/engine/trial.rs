//! One try of some hardware: clearing the way, getting consent, driving it, and judging the result.

use frontpanel::{Mode, Options, Panel, ProblemKind, Status};
use frontpanel_files::config::Connection;
use frontpanel_files::paths::paths;
use frontpanel_linux::lookup::bitbang::Fit;
use frontpanel_linux::lookup::{AccessError, Holder, Place};
use frontpanel_support::failure::Failure;

use super::obstacles;
use crate::dialogue::{Dialogue, Topic};
use crate::edit::{Change, Edited};
use crate::hardware::Hardware;
use crate::session::{self, Session};

pub struct Trials<'a> {
    pub session: &'a mut Session,
    dialogue: Dialogue,
    /// The places that the owner has agreed to drive.
    confirmed_places: Vec<String>,
}

#[derive(PartialEq)]
pub enum Outcome {
    NotDriven,
    Offline,
    ReadsWrongly,
    ReadsRight,
}

impl Trials<'_> {
    pub fn new(session: &mut Session, dialogue: Dialogue) -> Trials<'_> {
        Trials { session, dialogue, confirmed_places: Vec::new() }
    }

    /// `hardware` gains the settings that turn out to be needed. `asked` is as for [`Change::deciding`].
    pub async fn try_out(
        &mut self,
        hardware: &mut Hardware,
        panel: &str,
        asked: &[&'static str],
    ) -> Result<Outcome, Failure> {
        hardware.notes.iter().for_each(|note| self.dialogue.tell(note));
        let change = |hardware: &Hardware| hardware.change(panel).deciding(asked);
        let (edited, place) = loop {
            let setback = match self.session.edited(&change(hardware)) {
                Err(error) => error.into(),
                Ok(edited) => match session::locate(&edited) {
                    finding
                        if obstacles::offer_a_way(self.dialogue, &finding, hardware).await? =>
                    {
                        continue;
                    }
                    Ok(place) => break (edited, place),
                    Err(error) => self.explain(&error),
                },
            };
            return self.dialogue.report_setback(setback).map(|()| Outcome::NotDriven);
        };
        if !self.get_consent(&edited, &place).await? {
            return Ok(Outcome::NotDriven);
        }
        match self.drive(&change(hardware)).await {
            Err(setback @ Failure::Refused(_)) => {
                self.dialogue.report_setback(setback).map(|()| Outcome::NotDriven)
            }
            Err(failure) => Err(failure),
            Ok(driven) if !self.dialogue.is_interactive() => self.judge_unseen(hardware, driven),
            Ok(driven) => self.ask_what_shows(hardware, driven.ok_or_else(daemon_ended)?).await,
        }
    }

    /// It returns `None` if there is no daemon, and none can be started.
    pub async fn drive(&mut self, change: &Change) -> Result<Option<(Panel, Status)>, Failure> {
        let Some((panel, status)) = self.session.try_out(change).await? else { return Ok(None) };
        if matches!(status.mode, Mode::Off | Mode::Test) {
            panel.set_mode(status.shown_mode).await?;
        }
        Ok(Some((panel, status)))
    }

    fn explain(&self, error: &AccessError) -> Failure {
        let needs_flag = self.dialogue == Dialogue::Flags { take_over: false }
            && matches!(error, AccessError::Held { holder: Holder::Bitbang(device), .. } if device.fit == Fit::OnlyTheDisplay);
        let flag = if needs_flag { ". The flag for take_over is --take-over" } else { "" };
        Failure::Refused(format!("{error}{flag}"))
    }

    /// Shows the lines and the warnings, and asks whether to drive them.
    async fn get_consent(&mut self, edited: &Edited, place: &Place) -> Result<bool, Failure> {
        if self.confirmed_places.contains(&place.to_string()) {
            return Ok(true);
        }
        let dialogue = self.dialogue;
        dialogue.tell(&format!("The panel {} is to use: {place}", edited.panel.name));
        for caution in place.cautions() {
            dialogue.tell(&format!("Warning: {caution}."));
        }
        session::tell_warnings(dialogue, edited);
        if edited.panel.wiring.take_over {
            dialogue.tell("They will be taken from the device tree's driver at each boot, until frontpanel is removed.");
        }
        if dialogue.is_interactive() {
            dialogue.tell("A wrong line can belong to the Wi-Fi or the storage, so go on only if this is your hardware.");
        }
        let agrees = dialogue.confirm(Topic::Drive, "Drive it?", false).await?;
        self.confirmed_places.extend(agrees.then(|| place.to_string()));
        Ok(agrees)
    }

    async fn ask_what_shows(
        &self,
        hardware: &mut Hardware,
        (panel, status): (Panel, Status),
    ) -> Result<Outcome, Failure> {
        if let Some(problem) = &status.problem {
            let state = if status.online { "online, but" } else { "offline" };
            self.dialogue.tell(&format!("The panel is {state}: {}.", problem.message));
        }
        let mut pattern: String = "1234567890".chars().cycle().take(status.dots.len()).collect();
        if status.colons.iter().any(|&(after, _)| after == 2) && pattern.len() > 2 {
            pattern.insert(2, ':');
        }
        let icons: Vec<&String> = status.indicators.keys().collect();
        let options = Options::new().priority(i32::MAX).brightness(4).indicators(&icons);
        let _layer = panel.show("setup", &pattern, options).await?;
        let with_icons = if icons.is_empty() { "" } else { ", with its icons lit" };
        let question = format!("Does the panel read {pattern}{with_icons}?");
        if !self.dialogue.confirm(Topic::Other, &question, status.online).await? {
            return Ok(if status.online { Outcome::ReadsWrongly } else { Outcome::Offline });
        }
        allow_silence(self.dialogue, hardware, &status);
        Ok(Outcome::ReadsRight)
    }

    /// With nobody to look at the panel, the chip's answer has to do.
    fn judge_unseen(
        &self,
        hardware: &Hardware,
        driven: Option<(Panel, Status)>,
    ) -> Result<Outcome, Failure> {
        match driven.map(|(_, status)| (status.online, status.problem)) {
            None => {
                self.dialogue.tell("The daemon is not running, so the panel has not been tried.");
            }
            Some((_, None)) => {}
            Some((is_online, Some(problem))) => {
                if !is_online {
                    return Err(offline(&problem.message, hardware));
                }
                self.dialogue.tell(&format!("Note: {}.", problem.message));
            }
        }
        Ok(Outcome::ReadsRight)
    }
}

pub fn daemon_ended() -> Failure {
    frontpanel::Error::NoDaemon("it has ended".into()).into()
}

/// For a panel that the owner has seen working. A two-wire chip may do so without ever answering.
pub fn allow_silence(dialogue: Dialogue, hardware: &mut Hardware, status: &Status) {
    let is_silent = matches!(
        status.problem.as_ref().map(|problem| problem.kind),
        Some(ProblemKind::Unacknowledged | ProblemKind::NoAnswer | ProblemKind::NoPullUp)
    );
    if is_silent && hardware.board.chip.two_wire().is_some() {
        hardware.wiring.ignores_acknowledge = Some(true);
        dialogue
            .tell("The chip works without answering, so the config gets acknowledge = \"ignore\".");
    }
}

fn offline(reason: &str, hardware: &Hardware) -> Failure {
    let has_own_lines =
        hardware.tv_box.is_none() && matches!(hardware.wiring.connection, Connection::Gpio(_));
    let swap = if has_own_lines { " Try swapping --clk and --dio." } else { "" };
    let ignore = if hardware.board.chip.may_stay_silent() {
        " The flag for that setting is --acknowledge ignore."
    } else {
        ""
    };
    Failure::Offline(format!(
        "the panel is offline, so nothing was changed: {reason}.{swap}{ignore} To write the \
         config all the same, add --output {}",
        paths().config().display()
    ))
}
