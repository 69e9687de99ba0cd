//! `watch`

use frontpanel::{Error, Panel, Status};
use frontpanel_model::font::Face;
use frontpanel_terminal::Screen;
use frontpanel_terminal::View;

use crate::failure::Failure;
use crate::stdio::{interruption, output_closed, say};

pub async fn run(panel: &Panel) -> Result<(), Failure> {
    tokio::select! {
        () = interruption()? => Ok(()),
        () = output_closed() => Ok(()),
        outcome = follow(panel) => outcome,
    }
}

/// Without a terminal, prints each new drawing below the last.
async fn follow(panel: &Panel) -> Result<(), Failure> {
    let mut statuses = panel.watch().await?;
    let screen = Screen::open();
    let mut last: Vec<String> = Vec::new();
    loop {
        let lines = match statuses.next().await {
            Ok(status) => {
                view(panel.name(), status).draw(screen.as_ref().is_some_and(Screen::coloured))
            }
            Err(Error::NoDaemon(_) | Error::NoSuchPanel(_)) => {
                vec!["Waiting for frontpaneld to return.".into()]
            }
            Err(error) => return Err(error.into()),
        };
        match &screen {
            Some(screen) => screen.show(lines.clone()),
            None if lines != last => say(&lines.join("\n"))?,
            None => {}
        }
        last = lines;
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
