//! `text`

use frontpanel::{Error, Panel};
use frontpanel_model::names::escape;

use crate::failure::Failure;
use crate::stdio::{input_lines, warn};

pub async fn run(panel: &Panel, text: &str) -> Result<(), Failure> {
    if text != "-" {
        return Ok(panel.set_text(text).await?);
    }
    // A pipeline runs for days: one bad line or a restart of the daemon must not end it.
    let mut lines = input_lines();
    let mut last: Result<(), Error> = Ok(());
    while let Some(line) = lines.recv().await {
        let outcome = panel.set_text(&line?).await;
        match &outcome {
            Err(Error::NoBus(_) | Error::AccessDenied(_)) => return Ok(outcome?),
            Err(error) if outcome != last => warn(&escape(&format!("skipping input: {error}"))),
            _ => {}
        }
        last = outcome;
    }
    Ok(last?)
}
