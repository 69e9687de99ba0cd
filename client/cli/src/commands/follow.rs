//! Sends each line of standard input to the panel, for `text -` and `show --follow`.

use std::time::Instant;

use frontpanel::{Client, Error, Restarts};

use frontpanel_support::failure::Failure;
use frontpanel_support::input::input_lines;
use frontpanel_support::log::log_fault;

/// A line of input, and when it came.
pub struct Line {
    pub text: String,
    pub read_at: Instant,
    /// The line is sent again, because a daemon has started.
    pub is_repeat: bool,
}

/// What the lines are shown on.
#[derive(Clone, Copy, PartialEq)]
pub enum Surface {
    /// The daemon keeps a layer across its restarts.
    Layer,
    /// The daemon forgets the base, so the last line is sent again after each restart.
    Base,
}

impl Line {
    pub fn new(text: String) -> Line {
        Line { text, read_at: Instant::now(), is_repeat: false }
    }
}

/// Sends each line of input. A pipeline may run for days, so neither a bad line nor a stopped
/// daemon ends it. A line that no daemon has accepted is sent again when one starts.
pub async fn follow_input(
    client: &Client,
    surface: Surface,
    mut send: impl AsyncFnMut(&Line) -> Result<(), Error>,
) -> Result<(), Failure> {
    let mut lines = input_lines();
    let mut restarts: Option<Restarts> =
        if surface == Surface::Base { Some(client.restarts().await?) } else { None };
    let mut to_repeat: Option<Line> = None;
    let mut last_outcome: Result<(), Error> = Ok(());
    loop {
        let line = tokio::select! {
            restarted = next_restart(client, &mut restarts), if to_repeat.is_some() => {
                restarted?;
                let Some(line) = to_repeat.take() else { continue };
                Line { is_repeat: true, ..line }
            }
            line = lines.recv() => match line {
                Some(line) => Line::new(line?),
                None => return Ok(last_outcome?),
            },
        };
        let outcome = send(&line).await;
        match &outcome {
            Ok(()) => to_repeat = (surface == Surface::Base).then_some(line),
            Err(Error::NoBus(_) | Error::AccessDenied(_)) => return Ok(outcome?),
            Err(error) => {
                log_fault(&format!("this line does not show: {error}"));
                if matches!(error, Error::NoDaemon(_) | Error::NoSuchPanel(_) | Error::TimedOut(_))
                {
                    to_repeat = Some(line);
                }
            }
        }
        last_outcome = outcome;
    }
}

/// Waits for the daemon to start. Subscribing costs a connection, so it is put off until the first
/// call, which returns at once in case the daemon has started just before.
async fn next_restart(client: &Client, restarts: &mut Option<Restarts>) -> Result<(), Error> {
    match restarts {
        Some(restarts) => restarts.next().await,
        None => client.restarts().await.map(|subscription| *restarts = Some(subscription)),
    }
}
