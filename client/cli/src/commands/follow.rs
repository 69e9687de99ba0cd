//! Sends each line of standard input to the panel, for `text -` and `show --follow`.

use frontpanel::{Error, Restarts};
use frontpanel_model::names::escape;

use frontpanel_support::failure::Failure;
use frontpanel_support::input::input_lines;
use frontpanel_support::stdio::warn;

/// A pipeline runs for days, so neither a bad line nor a restart of the daemon ends it. The last
/// line is sent again after each of `restarts`.
pub async fn follow_input(
    mut restarts: Restarts,
    mut send: impl AsyncFnMut(&str) -> Result<(), Error>,
) -> Result<(), Failure> {
    let mut lines = input_lines();
    let mut current: Option<String> = None;
    let mut last_outcome: Result<(), Error> = Ok(());
    loop {
        let line = tokio::select! {
            line = lines.recv() => match line {
                Some(line) => line?,
                None => return Ok(last_outcome?),
            },
            restarted = restarts.next(), if current.is_some() => {
                restarted?;
                current.clone().unwrap_or_default()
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
