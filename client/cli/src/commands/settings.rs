//! `brightness`, `mode`, `scan-mode` and `indicator`: each prints its setting, or changes it.
//! `reload` has the daemon read all of its settings again.

use frontpanel::{Error, Mode, Panel};
use frontpanel_model::names::escape;
use frontpanel_support::adjustment::Adjustment;
use frontpanel_support::target::Target;

use super::visibility::{Change, warn_if_hidden};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say;

pub async fn brightness(panel: &Panel, level: Option<String>) -> Result<(), Failure> {
    let Some(level) = level else { return Ok(say(&panel.status().await?.brightness.to_string())?) };
    adjust(panel, Adjustment::of_brightness(&level)?).await
}

pub async fn mode(panel: &Panel, mode: Option<String>) -> Result<(), Failure> {
    let Some(mode) = mode else { return Ok(say(panel.status().await?.mode.as_str())?) };
    adjust(panel, Adjustment::of_mode(&mode)?).await
}

pub async fn indicator(panel: &Panel, name: &str, state: &str) -> Result<(), Failure> {
    adjust(panel, Adjustment::of_indicator(name, state)?).await
}

async fn adjust(panel: &Panel, adjustment: Adjustment) -> Result<(), Failure> {
    match adjustment.apply(panel).await? {
        Adjustment::Brightness(_) | Adjustment::BrightnessStep(_) => {
            warn_if_hidden(panel, Change::Brightness).await;
        }
        Adjustment::Mode(Mode::Text | Mode::Clock) => warn_if_hidden(panel, Change::Base).await,
        Adjustment::Indicator(name, state) => {
            warn_if_hidden(panel, Change::Indicators { names: &[name], state }).await;
        }
        _ => {}
    }
    Ok(())
}

pub async fn scan_mode(panel: &Panel, mode: Option<String>) -> Result<(), Failure> {
    match mode {
        Some(mode) => Ok(panel.set_scan_mode(&mode).await?),
        None => Ok(say(&escape(&panel.status().await?.scan_mode))?),
    }
}

pub async fn reload(target: &Target) -> Result<(), Failure> {
    match target.client().await?.reload().await {
        Err(Error::AccessDenied(_)) => Err(Failure::NeedsRoot("reload")),
        outcome => Ok(outcome?),
    }
}
