//! Warns when what a command has set cannot be seen.

use frontpanel::{IndicatorState, LayerStatus, Mode, Panel, Status};
use frontpanel_model::names::{fold, list, quote};
use frontpanel_model::panel::{MAX_LAYERS_PER_USER, is_numbered_id};

use super::darkness;
use crate::args::DEFAULT_ID;
use frontpanel_support::stdio::warn;
use frontpanel_support::users::own_uid;

/// What a command has set.
#[derive(Clone, Copy)]
pub enum Change<'a> {
    /// The base text, or the clock.
    Base,
    Layer {
        id: &'a str,
        priority: i32,
    },
    /// A layer with the default id, which is dropped if its user has too many.
    SharedId {
        text: &'a str,
        priority: i32,
    },
    /// Indicators and the brightness are not hidden by a layer's text.
    Indicators {
        names: &'a [String],
        state: IndicatorState,
    },
    Brightness,
}

/// Warns if the change is not visible. The command has succeeded by now, so a failure to check is ignored.
pub async fn warn_if_hidden(panel: &Panel, change: Change<'_>) {
    if let Ok(status) = panel.status().await
        && let Some(reason) = reason(&status, change)
    {
        warn(&format!("this does not show now, because {reason}"));
    }
}

/// Whether `hide ID` would remove this layer, if its user ran it.
pub fn has_id(layer: &LayerStatus, id: &str) -> bool {
    layer.id == id || is_numbered_id(&layer.id, id)
}

fn reason(status: &Status, change: Change<'_>) -> Option<String> {
    let is_brightness = matches!(change, Change::Brightness);
    if status.mode == Mode::Off || (status.mode == Mode::Test && !is_brightness) {
        return Some(format!(
            "the mode is {}; run `frontpanelctl mode {}`",
            status.mode, status.shown_mode
        ));
    }
    let visible = status.layers.iter().find(|layer| layer.id == status.visible_layer);
    let covered = |id: &str, priority: i32| {
        visible.filter(|layer| layer.priority > priority || !has_id(layer, id)).map(covers_it)
    };
    let overridden = match change {
        // A layer of the lowest priority is a dashboard page, which is soon gone and needs no warning.
        Change::Base => visible.filter(|layer| layer.priority > i32::MIN).map(covers_it),
        Change::Layer { id, priority } => covered(id, priority),
        Change::SharedId { text, .. } if was_dropped(status, text) => Some(format!(
            "this user has {MAX_LAYERS_PER_USER} layers that would outlast it; run `frontpanelctl hide`"
        )),
        Change::SharedId { priority, .. } => covered(DEFAULT_ID, priority),
        Change::Indicators { names, state } => overridden_indicator(status, names, state),
        Change::Brightness => return overridden_brightness(status),
    };
    let dark = darkness::explain_settings(status).filter(|_| status.visible_brightness == 0);
    overridden.or(dark.map(|reason| reason.message))
}

fn was_dropped(status: &Status, text: &str) -> bool {
    let own = || status.layers.iter().filter(|layer| layer.uid == own_uid());
    own().count() >= MAX_LAYERS_PER_USER
        && !own().any(|layer| has_id(layer, DEFAULT_ID) && layer.text == text)
}

fn covers_it(LayerStatus { id, priority, .. }: &LayerStatus) -> String {
    format!(
        "the layer {} with priority {priority} covers it; see `frontpanelctl status`",
        quote(id)
    )
}

fn overridden_indicator(
    status: &Status,
    names: &[String],
    wanted: IndicatorState,
) -> Option<String> {
    let mut states = names.iter().filter_map(|name| status.indicators.get_key_value(&fold(name)));
    let (name, state) = states.find(|(_, state)| **state != wanted)?;
    let layers = list(status.layers.iter().map(|layer| quote(&layer.id)));
    let how = if *state == IndicatorState::Blink { "blinking" } else { state.as_str() };
    Some(format!("a layer keeps {name} {how}; the layers are {layers}"))
}

fn overridden_brightness(status: &Status) -> Option<String> {
    let level = status.visible_brightness;
    if level == status.brightness {
        return None;
    }
    let layer = quote(&status.visible_layer);
    Some(if level > status.brightness {
        format!("the layer {layer} holds the brightness at {level}")
    } else if status.layers.is_empty() {
        format!("the config's night caps the brightness at {level}")
    } else {
        let layers = list(status.layers.iter().map(|layer| quote(&layer.id)));
        format!(
            "the config's night, or a layer, holds the brightness at {level}; the layers are {layers}"
        )
    })
}
