//! The TV's front end: screens for the Kodi add-on to word and draw, as lines of JSON.
//!
//! Each screen has an `id`, a `kind`, that kind's facts, its `options` and the one in `focus`. The add-on
//! answers `[id, index]`, or `[id, null]` for Back. The last line has only an `outcome`. The format is
//! internal, since the add-on brings its own copy of this program.

mod catalogue;
mod map;
mod menu;
mod screens;
#[cfg(test)]
mod tests;

use frontpanel_support::failure::Failure;
use frontpanel_support::input::Answers;
use frontpanel_support::stdio::say_json;
use menu::{Effect, Menu};
use serde_json::json;

use super::question::{Ask, Question, Reply, Stop};

#[derive(Default)]
pub struct Television {
    answers: Answers,
    screens_sent: u64,
    was_rejected: bool,
}

impl Television {
    pub fn note_rejection(&mut self) {
        self.was_rejected = true;
    }

    /// Shows a question. `withdrawn` is the owner's earlier reply to it, which gets the focus again.
    pub async fn ask(&mut self, ask: &Ask<'_>, withdrawn: Option<Reply>) -> Result<Reply, Stop> {
        let top = screens::menu(ask);
        // A consent or a confirmation never gets the focus back, so that OK alone cannot repeat it.
        let withdrawn = withdrawn
            .filter(|_| !matches!(ask.question, Question::Drive(_) | Question::Sight { .. }));
        // Each menu that is open, with its option in focus.
        let mut open: Vec<(&Menu, usize)> =
            withdrawn.and_then(|reply| top.path_to(&reply)).unwrap_or(vec![(&top, top.focus)]);
        while let Some((menu, focus)) = open.pop() {
            let Some(index) = self.show(menu, focus).await? else { continue };
            match &menu.tiles[index].effect {
                Effect::Reply(reply) => return Ok(reply.clone()),
                Effect::Open(inner) => open.extend([(menu, index), (inner, inner.focus)]),
                Effect::Back => {}
            }
        }
        Err(Stop::Back)
    }

    /// Shows one screen, and returns the chosen option, or `None` for Back. The end of the input cancels.
    async fn show(&mut self, menu: &Menu, focus: usize) -> Result<Option<usize>, Failure> {
        self.screens_sent += 1;
        let mut screen = menu.to_json();
        (screen["id"], screen["focus"]) = (self.screens_sent.into(), focus.into());
        screen["was_rejected"] = std::mem::take(&mut self.was_rejected).into();
        say_json(&screen).or(Err(Failure::Cancelled))?;
        loop {
            let line = self.answers.next().await.and_then(Result::ok).ok_or(Failure::Cancelled)?;
            let (id, index): (u64, Option<usize>) =
                serde_json::from_str(&line).or(Err(Failure::Cancelled))?;
            // An answer to an earlier screen is ignored. It can arrive after a key on the panel has
            // answered that screen.
            if id == self.screens_sent && index.is_none_or(|index| index < menu.tiles.len()) {
                return Ok(index);
            }
        }
    }
}

/// Sends the outcome to the add-on. The reason for a failure goes to standard error, for Kodi's log.
pub fn finish(outcome: &Result<(), Failure>) {
    let outcome = match outcome {
        Ok(()) => "done",
        Err(Failure::Cancelled) => "cancelled",
        Err(Failure::SetupIsRunning) => "busy",
        Err(Failure::CannotWrite { .. }) => "cannot_write",
        Err(_) => "failed",
    };
    // An error means that the add-on has gone, and is ignored.
    _ = say_json(&json!({ "outcome": outcome }));
}
