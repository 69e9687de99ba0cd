//! The preferences that are in the config: on or off, the brightness, the night and the clock's look.

use frontpanel::{Client, Mode, Panel};
use frontpanel_files::config::{self, PanelConfig};
use frontpanel_files::paths::paths;
use frontpanel_model::panel::Mode as ConfiguredMode;
use frontpanel_support::failure::Failure;
use frontpanel_support::target::Target;
use serde_json::Value;
use toml_edit::{InlineTable, Item, TableLike, value};

use super::{Changes, Values, rewrite, values};
use crate::document::{Document, find, remove, set};
use crate::machine::{files, service};

const NIGHT: [&str; 4] = ["night", "night_from", "night_to", "night_brightness"];
const OTHERS: [&str; 4] = ["on", "brightness", "twelve_hours", "steady_colon"];
/// Each strftime code for the 24-hour clock, and its 12-hour counterpart.
const HOUR_CODES: [(&str, &str); 4] = [("%H", "%l"), ("%k", "%l"), ("%H", "%I"), ("%-H", "%-I")];

pub async fn update(target: &Target, changes: &Changes) -> Result<Values, Failure> {
    let old = match configured_panel(target) {
        Ok(Some(old)) => old,
        Ok(None) => return Ok(values([("config", "empty".into())])),
        Err(Failure::File(_)) => return Ok(values([("config", "broken".into())])),
        Err(failure) => return Err(failure),
    };
    let running = running_panel(target, &old.name).await;
    if changes.has_any(&NIGHT) || changes.has_any(&OTHERS) {
        let mode = match changes.switch("on") {
            Some(true) => Some(mode_to_resume(running.as_ref()).await),
            Some(false) => Some(Mode::Off),
            None => None,
        };
        let edit = |document: &mut Document| edit_config(document, &old, changes, mode);
        rewrite(&paths().config(), "", edit, |source| config::parse(source, false))?;
        service::reload(target.bus()).await?;
        if let Some(panel) = &running {
            override_remembered(panel, changes, mode).await?;
        }
    }
    let mut found = read(&configured_panel(target)?.unwrap_or(old));
    if let Some(panel) = running {
        let status = panel.status().await?;
        found.extend(values([
            ("on", (status.mode != Mode::Off).into()),
            ("brightness", status.brightness.into()),
        ]));
    }
    Ok(found)
}

fn configured_panel(target: &Target) -> Result<Option<PanelConfig>, Failure> {
    let config = config::parse(&files::read_config(&paths().config())?, false)?;
    if config.panels.is_empty() {
        return Ok(None);
    }
    Ok(Some(target.choose(&config.panels, |panel| &panel.name)?.clone()))
}

async fn running_panel(target: &Target, name: &str) -> Option<Panel> {
    let panel = Client::connect_without_starting(target.bus()).await.ok()?.panel(name);
    panel.status().await.is_ok().then_some(panel)
}

/// The mode for switching the panel back on: text if it showed one, and otherwise the clock.
async fn mode_to_resume(running: Option<&Panel>) -> Mode {
    let Some(panel) = running else { return Mode::Clock };
    let showed_text = panel
        .status()
        .await
        .is_ok_and(|status| status.shown_mode == Mode::Text && !status.text.is_empty());
    if showed_text { Mode::Text } else { Mode::Clock }
}

fn edit_config(
    document: &mut Document,
    old: &PanelConfig,
    changes: &Changes,
    mode: Option<Mode>,
) -> Result<(), Failure> {
    let table =
        document.panel(&old.name).and_then(Item::as_table_like_mut).ok_or(Failure::NoPanelYet)?;
    if let Some(mode) = mode {
        set(table, "mode", value(mode.as_str()));
    }
    if let Some(level) = changes.of("brightness").and_then(Value::as_i64) {
        set(table, "brightness", value(level));
    }
    if let Some(is_steady) = changes.switch("steady_colon") {
        set(table, "clock_colon", value(if is_steady { "steady" } else { "blink" }));
    }
    if let Some(has_twelve) = changes.switch("twelve_hours") {
        set(
            table,
            "clock_format",
            value(with_hours(old.display.clock_format.pattern(), has_twelve)),
        );
    }
    if changes.has_any(&NIGHT) {
        edit_night(table, changes);
    }
    Ok(())
}

fn edit_night(panel: &mut dyn TableLike, changes: &Changes) {
    if changes.new.get("night") != Some(&Value::Bool(true)) {
        if changes.of("night").is_some() {
            remove(panel, "night");
        }
        return;
    }
    let is_new = find(panel, "night").is_none();
    if is_new {
        set(panel, "night", value(InlineTable::new()));
    }
    if let Some(night) = find(panel, "night").and_then(Item::as_table_like_mut) {
        for key in ["from", "to", "brightness"] {
            let name = format!("night_{key}");
            match if is_new { changes.new.get(&name) } else { changes.of(&name) } {
                Some(Value::String(time)) => set(night, key, value(time)),
                Some(level) => {
                    level.as_i64().into_iter().for_each(|level| set(night, key, value(level)));
                }
                None => {}
            }
        }
    }
}

/// Switches a clock format between 12 and 24 hours, and keeps the rest of it.
fn with_hours(pattern: &str, has_twelve: bool) -> String {
    HOUR_CODES.into_iter().fold(pattern.to_owned(), |pattern, (of_24, of_12)| {
        if has_twelve { pattern.replace(of_24, of_12) } else { pattern.replace(of_12, of_24) }
    })
}

/// Sets the new values on the running panel too, where a client's or a remembered value would win
/// over the config.
async fn override_remembered(
    panel: &Panel,
    changes: &Changes,
    mode: Option<Mode>,
) -> Result<(), Failure> {
    if let Some(level) =
        changes.of("brightness").and_then(Value::as_u64).and_then(|level| level.try_into().ok())
    {
        panel.set_brightness(level).await?;
    }
    if let Some(mode) = mode {
        panel.set_mode(mode).await?;
    }
    Ok(())
}

fn read(PanelConfig { display, .. }: &PanelConfig) -> Values {
    let pattern = display.clock_format.pattern();
    let mut found = values([
        ("config", "ready".into()),
        ("on", (display.base.mode != ConfiguredMode::Off).into()),
        ("brightness", display.base.brightness.into()),
        ("twelve_hours", (with_hours(pattern, false) != pattern).into()),
        ("steady_colon", (!display.colon_blinks).into()),
        ("night", display.night.is_some().into()),
    ]);
    if let Some(night) = &display.night {
        found.extend(values([
            ("night_from", time_of_day(night.from).into()),
            ("night_to", time_of_day(night.to).into()),
            ("night_brightness", night.brightness.into()),
        ]));
    }
    found
}

fn time_of_day(minutes: i32) -> String {
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}
