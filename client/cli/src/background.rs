//! What `dashboard` and `media` share: they run for months, and outlast the daemon's restarts.

use frontpanel::{Client, Error, Layer, Options, Panel, Status};
use frontpanel_model::board::{Board, Colon, Digit};
use frontpanel_model::chip::CHIPS;
use frontpanel_model::font::Face;
use frontpanel_model::names::escape;
use frontpanel_model::pins::Led;
use frontpanel_model::text::{Layout, Style};

use crate::failure::Failure;
use crate::stdio::warn;
use crate::target::Target;

/// Runs `work` on the panel. It runs it anew whenever it returns, and whenever the daemon does.
pub async fn with_panel(
    target: &Target,
    mut work: impl AsyncFnMut(&Panel, &Status) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let client = Client::connect_without_starting(target.bus()).await?;
    let mut restarts = client.restarts().await?;
    loop {
        let attempt = async {
            let panel = target.panel_of(&client).await?;
            work(&panel, &panel.status().await?).await
        };
        let outcome = tokio::select! {
            outcome = attempt => outcome,
            restarted = restarts.next() => Ok(restarted?),
        };
        match outcome {
            Err(Failure::Panel(error @ (Error::NoDaemon(_) | Error::NoSuchPanel(_)))) => {
                warn(&escape(&format!("waiting for the daemon ({error})")));
                restarts.next().await?;
            }
            outcome => outcome?,
        }
    }
}

/// A layer that comes and goes. It ends with this program.
pub struct Slot<'a> {
    panel: &'a Panel,
    id: &'static str,
    layer: Option<Layer>,
}

impl<'a> Slot<'a> {
    pub fn new(panel: &'a Panel, id: &'static str) -> Self {
        Slot { panel, id, layer: None }
    }

    pub async fn show(&mut self, text: &str, options: Options) -> Result<(), Error> {
        match &self.layer {
            Some(layer) => layer.update(text, options).await?,
            None => self.layer = Some(self.panel.show(self.id, text, options).await?),
        }
        Ok(())
    }

    /// Lights those of the indicators that the board has now, and covers nothing.
    pub async fn light(
        &mut self,
        mut lit: Vec<&str>,
        mut blinking: Vec<&str>,
    ) -> Result<(), Error> {
        let known = self.panel.status().await?.indicators;
        lit.retain(|name| known.contains_key(*name));
        blinking.retain(|name| known.contains_key(*name));
        if lit.is_empty() && blinking.is_empty() {
            return self.hide().await;
        }
        self.show(
            "",
            Options::new()
                .priority(i32::MIN)
                .cover(false)
                .indicators(&lit)
                .blink_indicators(&blinking),
        )
        .await
    }

    pub async fn hide(&mut self) -> Result<(), Error> {
        match self.layer.take() {
            Some(layer) => layer.hide().await,
            None => Ok(()),
        }
    }
}

/// A board with the panel's digits, dots and colons, to try texts on. Its wiring is made up.
pub fn outline(status: &Status) -> Board {
    let led = Led { grid: 0, bit: 0 };
    let digit = |&has_dot: &bool| Digit {
        segments: Vec::new(),
        dot: if has_dot { Some(led) } else { None },
    };
    Board {
        face: Face::with_segments(status.digit_segments as usize).unwrap_or(Face::Seven),
        digits: status.dots.iter().map(digit).collect(),
        colons: status
            .colons
            .iter()
            .map(|&(after, _)| Colon { after: after as usize, led })
            .collect(),
        ..Board::empty("outline", &CHIPS[0])
    }
}

/// Chooses the first form that fits. If none does, the last one is left to scroll.
pub fn first_that_fits<'a>(forms: &'a [String], board: &Board) -> &'a str {
    let fits = |form: &&String| Layout::new(form, board, Style::default()).fits();
    forms.iter().find(fits).or(forms.last()).map_or("", String::as_str)
}
