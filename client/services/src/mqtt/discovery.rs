//! The messages from which Home Assistant makes the device and its entities.

use std::collections::BTreeMap;

use frontpanel::Mode;
use serde_json::{Value, json};

use super::bridge::PanelState;
use super::topics::{Topics, level_for};

/// Home Assistant refuses a longer state.
const MAX_TEXT_CHARS: usize = 255;

/// Each entity's discovery topic, and its payload.
pub fn messages(prefix: &str, topics: &Topics, panel: &PanelState) -> BTreeMap<String, String> {
    let device = json!({
        "identifiers": [topics.device_id],
        "name": topics.device_name(),
        "model": panel.chip.to_uppercase(),
        "sw_version": env!("CARGO_PKG_VERSION"),
    });
    let message = |(platform, object, mut entity): (&str, String, Value)| {
        entity["unique_id"] = format!("{}_{object}", topics.device_id).into();
        entity["availability_topic"] = topics.of("availability").into();
        entity["device"] = device.clone();
        entity["origin"] = json!({ "name": "frontpanel" });
        (topic(prefix, topics, platform, &object), entity.to_string())
    };
    entities(topics, panel).into_iter().map(message).collect()
}

/// The filter for every discovery topic of this panel.
pub fn filter(prefix: &str, topics: &Topics) -> String {
    topic(prefix, topics, "+", "+")
}

fn topic(prefix: &str, topics: &Topics, platform: &str, object: &str) -> String {
    format!("{prefix}/{platform}/{}/{object}/config", topics.device_id)
}

/// Each entity's platform, its id within the device, and its own settings.
fn entities(topics: &Topics, panel: &PanelState) -> Vec<(&'static str, String, Value)> {
    let state = topics.of("state");
    let light = json!({
        // An entity without a name stands for its device.
        "name": null,
        "command_topic": topics.of("power/set"),
        "state_topic": state,
        "state_value_template": "{{ 'OFF' if value_json.mode == 'off' or value_json.brightness == 0 else 'ON' }}",
        "brightness_command_topic": topics.of("brightness/set"),
        "brightness_state_topic": state,
        "brightness_value_template": "{{ value_json.brightness }}",
        "brightness_scale": panel.max_brightness,
    });
    let text = json!({
        "name": "Text",
        "command_topic": topics.of("text/set"),
        "state_topic": state,
        "value_template": format!("{{{{ value_json.text[:{MAX_TEXT_CHARS}] }}}}"),
    });
    let mode = json!({
        "name": "Mode",
        "command_topic": topics.of("mode/set"),
        "state_topic": state,
        "value_template": "{{ value_json.mode }}",
        "options": ([Mode::Clock, Mode::Text, Mode::Off, Mode::Test].map(Mode::as_str)),
    });
    let notice = json!({ "name": "Notice", "command_topic": topics.of("notify") });
    let indicators = panel.indicators.keys().map(|name| {
        let switch = json!({
            "name": format!("Icon {name}"),
            "command_topic": topics.of(&format!("indicator/{}/set", level_for(name))),
            "state_topic": state,
            "value_template": format!("{{{{ 'OFF' if value_json.indicators.get('{name}', 'off') == 'off' else 'ON' }}}}"),
        });
        ("switch", format!("indicator_{}", level_for(name)), switch)
    });
    let keys = panel.keys.iter().map(|name| {
        let event = json!({
            "name": format!("Key {name}"),
            "device_class": "button",
            "event_types": ["press", "release", "click", "hold"],
            "state_topic": topics.of(&format!("key/{}", level_for(name))),
            "value_template": "{{ {'event_type': value} | tojson }}",
        });
        ("event", format!("key_{}", level_for(name)), event)
    });
    let fixed = [
        ("light", "light", light),
        ("text", "text", text),
        ("select", "mode", mode),
        ("notify", "notice", notice),
    ];
    let fixed = fixed.map(|(platform, object, entity)| (platform, object.to_owned(), entity));
    fixed.into_iter().chain(indicators).chain(keys).collect()
}
