//! `frontpanelctl watch`, which draws the panel live or prints its status as JSON.

use std::sync::Arc;

use frontpanel::{Error, Panel, Status, StatusWatch};
use frontpanel_model::font::Face;
use frontpanel_terminal::{Screen, View};
use serde_json::Value;
use tokio::signal::unix::SignalKind;
use tokio::sync::Notify;

use super::status::as_json;
use frontpanel_support::failure::Failure;
use frontpanel_support::signals::{Signals, interruption};
use frontpanel_support::stdio::{output_closed, say, say_json};

pub async fn run(panel: &Panel, json: bool) -> Result<(), Failure> {
    tokio::select! {
        () = interruption()? => Ok(()),
        () = output_closed() => Ok(()),
        outcome = follow(panel), if !json => outcome,
        outcome = print_json(panel), if json => outcome,
    }
}

/// The next status, or `None` while the daemon or the panel is away.
async fn next_status(statuses: &mut StatusWatch) -> Result<Option<Status>, Error> {
    match statuses.next().await {
        Err(Error::NoDaemon(_) | Error::NoSuchPanel(_) | Error::TimedOut(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

async fn print_json(panel: &Panel) -> Result<(), Failure> {
    let (mut statuses, mut printed) = (panel.watch().await?, Value::Null);
    loop {
        let status = next_status(&mut statuses).await?;
        let line = status.map(|status| as_json(panel.name(), &status));
        if let Some(line) = line.filter(|line| *line != printed) {
            say_json(&line)?;
            printed = line;
        }
    }
}

/// Draws the panel after each change. Without a terminal, each drawing is printed below the last.
async fn follow(panel: &Panel) -> Result<(), Failure> {
    let mut statuses = panel.watch().await?;
    let mut resized = Signals::catch(&[SignalKind::window_change()])?;
    let quit = Arc::new(Notify::new());
    let asks_to_quit = Arc::clone(&quit);
    let screen = Screen::open(move |key| {
        if key == b'q' {
            asks_to_quit.notify_one();
        }
    });
    let (mut shown, mut printed): (Option<View>, Vec<String>) = (None, Vec::new());
    loop {
        tokio::select! {
            status = next_status(&mut statuses) => {
                shown = status?.map(|status| view(panel.name(), status));
            }
            () = resized.next() => {
                if let Some(screen) = &screen {
                    screen.clear();
                }
            }
            () = quit.notified() => return Ok(()),
        }
        let (coloured, columns) = screen
            .as_ref()
            .map_or((false, usize::MAX), |screen| (screen.coloured(), screen.columns()));
        let lines = match &shown {
            Some(view) => view.draw(coloured, columns),
            None => vec!["Waiting for frontpaneld to return.".into()],
        };
        if let Some(screen) = &screen {
            screen.show(lines);
        } else if lines != printed {
            say(&lines.join("\n"))?;
            printed = lines;
        }
    }
}

fn view(name: &str, status: Status) -> View {
    let flagged = |names: Vec<String>, chosen: &[String]| {
        names.iter().map(|name| (name.clone(), chosen.contains(name))).collect()
    };
    View {
        title: format!("{name} · {}", if status.online { &status.chip } else { "offline" }),
        face: Face::with_segments(status.digit_segments as usize).unwrap_or(Face::Seven),
        digits: status.segments.into_iter().zip(status.dots).collect(),
        colons: status.colons,
        indicators: flagged(status.indicators.into_keys().collect(), &status.lit_indicators),
        keys: flagged(status.keys, &status.pressed_keys),
        brightness: status.visible_brightness,
    }
}
