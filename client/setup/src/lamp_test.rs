//! The add-on's Test button: lights every LED for a few seconds.
//!
//! This uses a layer and not `mode test`, so that a panel that remembers its mode cannot be left in
//! that mode.

use std::time::Duration;

use frontpanel::{COLON, Mode, Panel};
use frontpanel_support::failure::Failure;

use crate::sketch::on_top;

const DURATION: Duration = Duration::from_secs(5);

pub async fn run(panel: &Panel) -> Result<(), Failure> {
    let status = panel.status().await?;
    let digit = |has_dot: &bool| COLON | ((1 << (status.digit_segments + u32::from(*has_dot))) - 1);
    let masks: Vec<u16> = status.dots.iter().map(digit).collect();
    let icons: Vec<&String> = status.indicators.keys().collect();
    let layer = panel.show("test", "", on_top().segments(&masks).indicators(&icons)).await?;
    let is_off = status.mode == Mode::Off;
    if is_off {
        panel.set_mode(status.shown_mode).await?;
    }
    tokio::time::sleep(DURATION).await;
    if is_off {
        panel.set_mode(Mode::Off).await?;
    }
    Ok(layer.hide().await?)
}
