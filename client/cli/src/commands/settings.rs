//! `brightness`, `mode`, `scan-mode` and `indicator`: each prints its setting, or changes it.
//! `reload` has the daemon read all of its settings again.

use frontpanel::{Error, IndicatorState, Mode, Panel};
use frontpanel_model::names::{escape, fold, quote};
use frontpanel_support::target::Target;

use super::visibility::{Change, warn_if_hidden};
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say;

pub async fn brightness(panel: &Panel, level: Option<String>) -> Result<(), Failure> {
    let Some(level) = level else { return Ok(say(&panel.status().await?.brightness.to_string())?) };
    let refusal = |_| {
        Failure::Refused(format!(
            "brightness is {}; allowed: 0 to 8, or a step such as +1 or -1",
            quote(&level)
        ))
    };
    if level.starts_with(['+', '-']) {
        panel.step_brightness(level.parse().map_err(refusal)?).await?;
    } else {
        panel.set_brightness(level.parse().map_err(refusal)?).await?;
    }
    warn_if_hidden(panel, Change::Brightness).await;
    Ok(())
}

pub async fn mode(panel: &Panel, mode: Option<String>) -> Result<(), Failure> {
    let Some(mode) = mode else { return Ok(say(panel.status().await?.mode.as_str())?) };
    let mode: Mode = if fold(&mode) == "toggle" {
        let status = panel.status().await?;
        if status.mode == Mode::Off { status.shown_mode } else { Mode::Off }
    } else {
        mode.parse()?
    };
    panel.set_mode(mode).await?;
    if matches!(mode, Mode::Text | Mode::Clock) {
        warn_if_hidden(panel, Change::Base).await;
    }
    Ok(())
}

pub async fn indicator(panel: &Panel, name: &str, state: &str) -> Result<(), Failure> {
    let state = if fold(state) == "toggle" {
        let is_off =
            panel.status().await?.indicators.get(&fold(name)) == Some(&IndicatorState::Off);
        if is_off { IndicatorState::On } else { IndicatorState::Off }
    } else {
        state.parse()?
    };
    panel.set_indicator(name, state).await?;
    warn_if_hidden(panel, Change::Indicators { names: &[name.to_owned()], state }).await;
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
