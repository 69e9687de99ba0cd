//! Sends each line of standard input to the panel, for `text -` and `show --follow`.

use std::time::Instant;

use frontpanel::{Error, Restarts};
use frontpanel_model::names::escape;

use frontpanel_support::failure::Failure;
use frontpanel_support::input::input_lines;
use frontpanel_support::stdio::warn;

/// A line of input, and when it came.
#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub read_at: Instant,
    /// It is sent again, because the daemon has restarted.
    pub is_repeat: bool,
}

impl Line {
    pub fn new(text: String) -> Line {
        Line { text, read_at: Instant::now(), is_repeat: false }
    }
}

/// A pipeline runs for days, so neither a bad line nor a restart of the daemon ends it. The last
/// line is offered again after each of `restarts`.
pub async fn follow_input(
    mut restarts: Restarts,
    mut send: impl AsyncFnMut(&Line) -> Result<(), Error>,
) -> Result<(), Failure> {
    let mut lines = input_lines();
    let mut current: Option<Line> = None;
    let mut last_outcome: Result<(), Error> = Ok(());
    loop {
        let line = tokio::select! {
            line = lines.recv() => match line {
                Some(line) => Line::new(line?),
                None => return Ok(last_outcome?),
            },
            restarted = restarts.next(), if current.is_some() => {
                restarted?;
                let Some(line) = current.clone() else { continue };
                Line { is_repeat: true, ..line }
            }
        };
        let outcome = send(&line).await;
        match &outcome {
            Err(Error::NoBus(_) | Error::AccessDenied(_)) => return Ok(outcome?),
            Err(error) if outcome != last_outcome => {
                warn(&escape(&format!("this line does not show: {error}")));
            }
            _ => {}
        }
        if matches!(
            outcome,
            Ok(()) | Err(Error::NoDaemon(_) | Error::NoSuchPanel(_) | Error::TimedOut(_))
        ) {
            current = Some(line);
        }
        last_outcome = outcome;
    }
}
