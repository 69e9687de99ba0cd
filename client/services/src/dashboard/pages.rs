//! Shows the pages in turn with the clock.

use std::convert::Infallible;
use std::time::Duration;

use frontpanel::{Error, Mode, Options, Panel};
use frontpanel_support::forms::Fitter;
use frontpanel_support::log::log_fault;
use frontpanel_support::slot::Slot;
use tokio::time::sleep;

use super::command::{COMMAND_TIMEOUT, CommandState, PageCommand};
use super::file::{Content, Page};
use super::readings::{ReadingState, check_age};

const LABEL_TIME: Duration = Duration::from_secs(1);
/// A scrolling text is replaced this long before its pass ends, so that its start does not flash up again.
const PASS_END_MARGIN: Duration = Duration::from_millis(100);

struct Display<'a> {
    panel: &'a Panel,
    slot: Slot<'a>,
    fitter: Fitter<'a>,
}

#[derive(Default)]
pub struct Pages {
    turns: Vec<Turn>,
    reading_state: ReadingState,
}

struct Turn {
    number: usize,
    page: Page,
    command: CommandState,
    /// The log already says why the page is skipped.
    is_reported: bool,
}

impl Pages {
    /// Takes the pages of a reloaded file. A command that is still there keeps its cached line.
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
            log_fault(&format!(
                "no page shows while the mode is {mode}; run `frontpanelctl mode clock`"
            ));
        }
        let mut display =
            Display { panel, slot: Slot::new(panel, "dashboard"), fitter: Fitter::new(panel) };
        loop {
            self.reading_state.start_measuring();
            let head_start = head_start(&self.turns, clock_time);
            sleep(clock_time.saturating_sub(head_start)).await;
            let shows_clock = panel.status().await?.mode == Mode::Clock;
            if shows_clock {
                for_each_command(&mut self.turns, CommandState::start_if_due);
            }
            if !head_start.is_zero() {
                sleep(head_start).await;
            }
            if shows_clock {
                self.show_round(&mut display).await?;
            }
        }
    }

    async fn show_round(&mut self, display: &mut Display<'_>) -> Result<(), Error> {
        let mut remaining = &mut self.turns[..];
        while let [turn, later @ ..] = remaining {
            let forms = turn.forms(&mut self.reading_state);
            if !forms.is_empty() {
                match display.show_page(&turn.page, &forms).await {
                    Ok(time) => {
                        turn.note_success();
                        wait_for_next_turn(later, time).await;
                    }
                    Err(error @ (Error::InvalidArgs(_) | Error::LimitsExceeded(_))) => {
                        turn.report(error);
                    }
                    Err(error) => return Err(error),
                }
            }
            remaining = later;
        }
        display.slot.hide().await
    }
}

/// How long before the end of a wait the commands of these turns are started.
fn head_start(turns: &[Turn], wait: Duration) -> Duration {
    let has_commands = turns.iter().any(|turn| matches!(turn.page.content, Content::Command(_)));
    if has_commands { COMMAND_TIMEOUT.min(wait) } else { Duration::ZERO }
}

fn for_each_command(turns: &mut [Turn], act: fn(&mut CommandState, &PageCommand)) {
    for Turn { page, command: state, .. } in turns {
        if let Content::Command(command) = &page.content {
            act(state, command);
        }
    }
}

async fn wait_for_next_turn(later: &mut [Turn], time: Duration) {
    let head_start = head_start(later, time);
    sleep(time.saturating_sub(head_start)).await;
    if !head_start.is_zero() {
        for_each_command(later, CommandState::refresh_if_stale);
        sleep(head_start).await;
    }
}

impl Display<'_> {
    /// Shows the label and then the reading. Returns how long the reading is to stay.
    async fn show_page(&mut self, page: &Page, forms: &[String]) -> Result<Duration, Error> {
        if let Some(label) = &page.label {
            sleep(self.show(label, LABEL_TIME).await?).await;
        }
        let text = self.fitter.first_that_fits(forms).await?;
        self.show(text, page.time).await
    }

    /// Shows a text, and returns how long it is to stay: at least `min_time`, and a whole number of
    /// scroll passes.
    async fn show(&mut self, text: &str, min_time: Duration) -> Result<Duration, Error> {
        let pass = self.panel.scroll_time(text).await?.filter(|pass| !pass.is_zero());
        self.slot.show(text, Options::new().priority(i32::MIN).over_clock(true)).await?;
        let whole_passes = |pass: Duration| pass.mul_f64(min_time.div_duration_f64(pass).ceil());
        Ok(pass.map_or(min_time, |pass| whole_passes(pass).saturating_sub(PASS_END_MARGIN)))
    }
}

impl Turn {
    /// The ways to write the page's text, or none if the page is skipped. A command that is still
    /// running waits for its next turn.
    fn forms(&mut self, reading_state: &mut ReadingState) -> Vec<String> {
        let (mut forms, failure) = match &self.page.content {
            Content::Reading(reading) => {
                match self.check_age().and_then(|()| reading.forms(reading_state)) {
                    Ok(forms) => (forms, None),
                    Err(error) => (Vec::new(), Some(error)),
                }
            }
            Content::Command(command) => {
                (self.command.line(command).unwrap_or_default(), self.command.take_failure())
            }
        };
        if let Some(error) = failure {
            self.report(error);
        }
        forms.retain(|form| !form.trim().is_empty());
        forms
    }

    fn check_age(&self) -> std::io::Result<()> {
        self.page.max_age.as_ref().map_or(Ok(()), |(file, max_age)| check_age(file, *max_age))
    }

    fn note_success(&mut self) {
        // A cached line may show while its command still fails, which is no recovery.
        if matches!(self.page.content, Content::Reading(_)) || self.command.has_succeeded() {
            self.is_reported = false;
        }
    }

    fn report(&mut self, reason: impl std::fmt::Display) {
        if !std::mem::replace(&mut self.is_reported, true) {
            log_fault(&format!("page {} is skipped: {reason}", self.number));
        }
    }
}
