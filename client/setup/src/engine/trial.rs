//! One try of some hardware: clearing the way, getting consent, driving it, and asking what shows.
//!
//! Each function returns the setback, if there is one.

use frontpanel::{Panel, ProblemKind, Status};
use frontpanel_support::failure::Failure;

use super::attempt::Attempt;
use super::obstacles;
use crate::diagnosis::{Look, Probe, Sight};
use crate::dialogue::{Choice, Consent, Dialogue, Notice, Question, Setback, Stop};
use crate::hardware::Hardware;
use crate::session::{self, Session};
use crate::sketch::{TestPattern, on_top};

type Outcome = Result<Option<Setback>, Stop>;

/// Shows the test pattern, and gives the diagnosis what the owner sees.
pub async fn test(
    dialogue: &mut Dialogue,
    session: &mut Session,
    attempt: &mut Attempt,
) -> Outcome {
    let (panel, status) = match drive_with_consent(dialogue, session, attempt).await? {
        Ok(driven) => driven.ok_or_else(daemon_ended)?,
        Err(setback) => return Ok(Some(setback)),
    };
    let hardware = &mut attempt.diagnosis.hardware;
    let pattern = TestPattern::of(&hardware.board.chained(hardware.modules)?);
    let _layer = panel.show("setup", &pattern.text, on_top()).await?;
    let question = Question::Sight {
        pattern: &pattern,
        problem: status.problem.as_ref(),
        is_online: status.online,
    };
    let choices = [Sight::Right, Sight::Wrong, Sight::Dark].map(|it| (Choice::Sight(it), it));
    let sight = dialogue.choose(question, choices.into(), None).await?;
    if sight == Sight::Right {
        allow_silence(dialogue, hardware, &status);
    }
    attempt.diagnosis.saw(sight);
    Ok(None)
}

/// Lights the probe, and gives the diagnosis what the owner picks.
pub async fn probe(
    dialogue: &mut Dialogue,
    session: &mut Session,
    attempt: &mut Attempt,
    probe: &Probe,
) -> Outcome {
    let hardware = attempt.diagnosis.hardware.clone();
    let (panel, status) = drive_one_module(dialogue, session, attempt, hardware).await?;
    panel.set_scan_mode(&probe.lights.mode.to_string()).await?;
    let _layer = panel.show("setup", "", probe.lights.options()).await?;
    let looks =
        probe.outcomes.iter().zip(0..).map(|((look, _), index)| (Choice::Look(look), Some(index)));
    let question = match probe.outcomes.first() {
        Some((Look::Digits(_), _)) => Question::WhichPicture,
        _ => Question::WhichIcon,
    };
    let choices = looks.chain([(Choice::NoneOfThese, None)]).collect();
    let picked = dialogue.choose(question, choices, None).await;
    panel.set_scan_mode(&status.scan_mode).await?;
    attempt.diagnosis.picked(picked?);
    Ok(None)
}

/// Tries the hardware without asking anyone, and judges by whether the chip answers.
pub async fn try_unseen(
    dialogue: &mut Dialogue,
    session: &mut Session,
    attempt: &mut Attempt,
) -> Outcome {
    match drive_with_consent(dialogue, session, attempt).await? {
        Err(setback) => return Ok(Some(setback)),
        Ok(None) => dialogue.tell(&Notice::Untried),
        Ok(Some((_, Status { problem: None, .. }))) => {}
        Ok(Some((_, Status { problem: Some(problem), online: true, .. }))) => {
            dialogue.tell(&Notice::Limitation(&problem));
        }
        Ok(Some((_, Status { problem: Some(problem), .. }))) => {
            return Ok(Some(Setback::Offline(problem, attempt.diagnosis.hardware.clone().into())));
        }
    }
    Ok(None)
}

/// Drives other hardware on the lines that have lit. One module of a chain is enough to find the board.
pub async fn drive_one_module(
    dialogue: &Dialogue,
    session: &mut Session,
    attempt: &Attempt,
    hardware: Hardware,
) -> Result<(Panel, Status), Failure> {
    if hardware.modules > 1 {
        dialogue.tell(&Notice::OneModuleOnly);
    }
    let change = attempt.change_for(&Hardware { modules: 1, ..hardware });
    session.try_out(&change).await?.ok_or_else(daemon_ended)
}

/// Sets `acknowledge = "ignore"` for a two-wire chip that the owner has seen working but that never answers.
pub fn allow_silence(dialogue: &Dialogue, hardware: &mut Hardware, status: &Status) {
    let is_silent = matches!(
        status.problem.as_ref().map(|problem| problem.kind),
        Some(ProblemKind::Unacknowledged | ProblemKind::NoAnswer | ProblemKind::NoPullUp)
    );
    if is_silent && hardware.board.chip.two_wire().is_some() {
        hardware.wiring.ignores_acknowledge = Some(true);
        dialogue.tell(&Notice::WorksSilently);
    }
}

/// Frees the lines, gets consent and drives them. The hardware gains any setting that this needs.
/// The panel is `None` if there is no daemon.
async fn drive_with_consent(
    dialogue: &mut Dialogue,
    session: &mut Session,
    attempt: &mut Attempt,
) -> Result<Result<Option<(Panel, Status)>, Setback>, Stop> {
    let (edited, place) = loop {
        let edited = match session.edited(&attempt.change()) {
            Ok(edited) => edited,
            Err(error) => return Ok(Err(Setback::Invalid(error))),
        };
        let finding = session::locate(&edited);
        if !obstacles::offer_to_free_lines(dialogue, &finding, &mut attempt.diagnosis.hardware)
            .await?
        {
            match finding {
                Ok(place) => break (edited, place),
                Err(error) => return Ok(Err(Setback::Unavailable(error))),
            }
        }
    };
    let hardware = &attempt.diagnosis.hardware;
    // A simulator's place is the same for any lines, so the lines are added to keep the consents apart.
    let key = format!("{place} {:?}", hardware.lines().filter(|_| session.is_simulated));
    if attempt.consented.contains(&key) {
        dialogue.tell(&Notice::Trying(hardware));
    } else {
        // No line stays driven while the owner decides on the next ones.
        if !dialogue.is_replaying() {
            session.end_trial().await?;
        }
        let guessed_from = attempt.diagnosis.guessed_from();
        let consent = Consent { edited: &edited, place: &place, guessed_from: &guessed_from };
        if !dialogue.confirm(Question::Drive(&consent), false).await? {
            return Ok(Err(Setback::Declined));
        }
        attempt.consented.push(key);
    }
    match session.try_out(&attempt.change()).await {
        Err(failure @ Failure::Refused(_)) => Ok(Err(Setback::DaemonFailed(failure))),
        driven => Ok(Ok(driven?)),
    }
}

fn daemon_ended() -> Failure {
    frontpanel::Error::NoDaemon("it has ended".into()).into()
}
