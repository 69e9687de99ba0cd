//! `brightness`, `mode` and `scan-mode`: each prints its setting, or changes it.

use frontpanel::Panel;
use frontpanel_model::names::{escape, quote};

use crate::failure::Failure;
use crate::stdio::say;

pub async fn brightness(panel: &Panel, level: Option<String>) -> Result<(), Failure> {
    let status = panel.status().await?;
    let Some(level) = level else { return Ok(say(&status.brightness.to_string())?) };
    let most = status.max_brightness;
    let new = match level.starts_with(['+', '-']) {
        true => level.parse().map(|step| status.brightness.saturating_add_signed(step).min(most)),
        false => level.parse(),
    };
    let advice = |_| {
        format!("brightness is {}; allowed: 0 to {most}, or a step such as +1 or -1", quote(&level))
    };
    Ok(panel.set_brightness(new.map_err(advice).map_err(Failure::Refused)?).await?)
}

pub async fn mode(panel: &Panel, mode: Option<String>) -> Result<(), Failure> {
    match mode {
        Some(mode) => Ok(panel.set_mode(mode.parse()?).await?),
        None => Ok(say(panel.status().await?.mode.as_str())?),
    }
}

pub async fn scan_mode(panel: &Panel, mode: Option<String>) -> Result<(), Failure> {
    match mode {
        Some(mode) => Ok(panel.set_scan_mode(&mode).await?),
        None => Ok(say(&escape(&panel.status().await?.scan_mode))?),
    }
}
