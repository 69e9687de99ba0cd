//! Shows the pages in turn with the clock.

use std::convert::Infallible;
use std::fmt::Display;
use std::time::Duration;

use frontpanel::{Error, Mode, Options, Panel};
use frontpanel_support::forms::Fitter;
use frontpanel_support::names::escape;
use frontpanel_support::slot::Slot;
use frontpanel_support::stdio::warn;
use tokio::time::sleep;

use super::command::{CommandState, LONGEST_COMMAND};
use super::file::{Content, Page};
use super::readings::Instruments;

#[derive(Default)]
pub struct Pages {
    turns: Vec<Turn>,
    instruments: Instruments,
}

struct Turn {
    number: usize,
    page: Page,
    command: CommandState,
    /// The log says why the page is skipped.
    is_reported: bool,
}

impl Pages {
    /// A command that the new file has too keeps its line.
    pub fn adopt(&mut self, pages: &[Page]) {
        let mut old = std::mem::take(&mut self.turns);
        for (number, page) in (1..).zip(pages) {
            let same = old.extract_if(.., |turn| turn.page.content == page.content).next();
            let command = same.map(|turn| turn.command).unwrap_or_default();
            self.turns.push(Turn { number, page: page.clone(), command, is_reported: false });
        }
    }

    pub async fn run(&mut self, clock_time: Duration, panel: &Panel) -> Result<Infallible, Error> {
        if self.turns.is_empty() {
            return std::future::pending().await;
        }
        let mode = panel.status().await?.mode;
        if mode != Mode::Clock {
            warn(&format!(
                "no page shows while the mode is {mode}; run `frontpanelctl mode clock`"
            ));
        }
        let has_commands =
            self.turns.iter().any(|turn| matches!(turn.page.content, Content::Command(_)));
        let head_start =
            if has_commands { LONGEST_COMMAND.min(clock_time) } else { Duration::ZERO };
        let (mut slot, mut fitter) = (Slot::new(panel, "dashboard"), Fitter::new(panel));
        loop {
            self.instruments.start_measuring();
            sleep(clock_time.saturating_sub(head_start)).await;
            let shows_clock = panel.status().await?.mode == Mode::Clock;
            for Turn { page, command: state, .. } in &mut self.turns {
                if let Content::Command(command) = &page.content
                    && shows_clock
                {
                    state.start_if_due(command);
                }
            }
            if has_commands {
                sleep(head_start).await;
            }
            for turn in self.turns.iter_mut().filter(|_| shows_clock) {
                let forms = turn.forms(&mut self.instruments);
                if forms.is_empty() {
                    continue;
                }
                match show(&forms, panel, &mut slot, &mut fitter).await {
                    Ok(scroll_time) => {
                        turn.note_success();
                        sleep(turn.page.time.max(scroll_time)).await;
                    }
                    Err(error @ (Error::InvalidArgs(_) | Error::LimitsExceeded(_))) => {
                        turn.report(error);
                    }
                    Err(error) => return Err(error),
                }
            }
            slot.hide().await?;
        }
    }
}

/// Returns how long the text needs to scroll through.
async fn show(
    forms: &[String],
    panel: &Panel,
    slot: &mut Slot<'_>,
    fitter: &mut Fitter<'_>,
) -> Result<Duration, Error> {
    let text = fitter.first_that_fits(forms).await?;
    let scroll_time = panel.scroll_time(text).await?;
    slot.show(text, Options::new().priority(i32::MIN).over_clock(true)).await?;
    Ok(scroll_time.unwrap_or_default())
}

impl Turn {
    /// There are none if the page is to be skipped. A command that is still running waits its next turn.
    fn forms(&mut self, instruments: &mut Instruments) -> Vec<String> {
        let (mut forms, failure) = match &self.page.content {
            Content::Reading(reading) => match reading.forms(instruments) {
                Ok(forms) => (forms, None),
                Err(error) => (Vec::new(), Some(error)),
            },
            Content::Command(command) => {
                (Vec::from_iter(self.command.line(command)), self.command.take_failure())
            }
        };
        if let Some(error) = failure {
            self.report(error);
        }
        forms.retain(|form| !form.trim().is_empty());
        forms
    }

    fn note_success(&mut self) {
        // A kept line may show while its command still fails.
        if matches!(self.page.content, Content::Reading(_)) || self.command.has_succeeded() {
            self.is_reported = false;
        }
    }

    fn report(&mut self, reason: impl Display) {
        if !std::mem::replace(&mut self.is_reported, true) {
            warn(&escape(&format!("page {} is skipped: {reason}", self.number)));
        }
    }
}
