//! Answers for a `setup` that has flags, and nobody to ask.

use frontpanel_files::paths::paths;
use frontpanel_linux::lookup::bitbang::Fit;
use frontpanel_linux::lookup::{AccessError, Holder};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::tell;

use super::question::{Ask, Choice, Question, Reply, Setback};
use super::terminal;
use crate::hardware::Hardware;

/// Answers a question from the flags. Its background is still printed, and a setback ends the run.
pub fn reply(ask: &Ask<'_>, take_over: bool) -> Result<Reply, Failure> {
    let agrees = match ask.question {
        Question::Setback(setback) => return Err(failure(setback, take_over)),
        Question::Drive(_) => Some(true),
        Question::TakeOver(_) | Question::UnloadOpenvfd => Some(take_over),
        _ => None,
    };
    terminal::background(ask.question).iter().for_each(|line| tell(line));
    let index = agrees.map_or(ask.default, |agrees| {
        ask.choices.iter().position(|choice| matches!(choice, Choice::Yes) == agrees)
    });
    index.map(Reply::Pick).ok_or_else(|| {
        Failure::Refused("flags do not settle this hardware; run setup without them".into())
    })
}

fn failure(setback: &Setback, take_over: bool) -> Failure {
    match setback {
        Setback::Invalid(error) => error.clone().into(),
        Setback::Unavailable(error @ AccessError::Held { holder: Holder::Bitbang(device), .. })
            if device.fit == Fit::OnlyTheDisplay && !take_over =>
        {
            Failure::Refused(format!("{error}. The flag for take_over is --take-over"))
        }
        Setback::Unavailable(error) => Failure::Refused(error.to_string()),
        Setback::DaemonFailed(failure) => Failure::Refused(failure.to_string()),
        Setback::Offline(problem, hardware) => offline(&problem.message, hardware),
        Setback::Declined | Setback::DarkModule | Setback::NoWiring | Setback::NoBoard => {
            Failure::Cancelled
        }
    }
}

fn offline(reason: &str, hardware: &Hardware) -> Failure {
    let has_own_lines = hardware.tv_box.is_none() && hardware.lines().is_some();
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
