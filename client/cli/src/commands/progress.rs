//! `frontpanelctl progress`. It needs no signal handler, since its layer ends with the connection.

use frontpanel::{Align, Client, Error, Options};
use frontpanel_model::names::quote;
use frontpanel_support::bar::Bar;
use frontpanel_support::failure::Failure;
use frontpanel_support::readers::percent_in_line;
use frontpanel_support::slot::Slot;
use frontpanel_support::stdio::warn;
use frontpanel_support::target::Target;

use super::follow::{Line, Surface, follow_input};
use super::visibility::{Change, warn_if_hidden};
use crate::args::LayerArgs;

pub async fn run(target: &Target, layer: &LayerArgs) -> Result<(), Failure> {
    let name = target.panel().await?.name().to_owned();
    let client = Client::connect_without_starting(target.bus()).await?;
    let (panel, id) = (
        client.panel(&name),
        layer.id.clone().unwrap_or(format!("progress~{}", std::process::id())),
    );
    let priority = layer.priority;
    let (mut slot, mut last, mut has_warned) = (Slot::new(&panel, &id), None, false);
    let show = async |Line { text: line, .. }: &Line| -> Result<(), Error> {
        // The percentage is rounded down, so that 100 means done.
        let Some(percent) = percent_in_line(line).map(f64::floor) else {
            if !line.trim().is_empty() && !std::mem::replace(&mut has_warned, true) {
                warn(&format!(
                    "lines such as {} hold no percentage, and are passed over",
                    quote(line)
                ));
            }
            return Ok(());
        };
        if last == Some(percent) {
            return Ok(());
        }
        let status = panel.status().await?;
        let mut options = Options::new().priority(priority).align(Align::Right);
        if let Some(bar) = Bar::of(&status) {
            let (lit, dark) = bar.split(percent);
            options = options.indicators(lit).dark_indicators(dark);
        }
        // Seven segments have no good percent sign.
        let sign = if status.digit_segments > 7 { "%" } else { "" };
        slot.show(&format!("{percent}{sign}"), options).await?;
        if last.replace(percent).is_none() {
            warn_if_hidden(&panel, Change::Layer { id: &id, priority }).await;
        }
        Ok(())
    };
    follow_input(&client, Surface::Layer, show).await
}
