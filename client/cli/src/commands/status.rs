//! `status`

use std::collections::BTreeMap;

use frontpanel::{LayerStatus, Panel, Status};
use frontpanel_model::names::{escape, list};
use serde_json::{Value, json};

use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::{say, say_json};
use frontpanel_support::users::user_name;

pub async fn run(panel: &Panel, json: bool) -> Result<(), Failure> {
    let status = panel.status().await?;
    if json {
        return Ok(say_json(&as_json(panel.name(), &status))?);
    }
    let indicators = status.indicators.iter().map(|(name, state)| format!("{name} {state}"));
    let source = match status.visible_layer.as_str() {
        "" => "the base".into(),
        id => format!("layer {id:?}"),
    };
    let rows = [
        (
            "Panel",
            format!("{} ({})", panel.name(), if status.online { "online" } else { "offline" }),
        ),
        ("Chip", status.chip.clone()),
        ("Board", format!("{}, {} digits", status.board, status.digits)),
        ("Scan mode", format!("{} (of {})", status.scan_mode, list(&status.scan_modes))),
        ("Mode", status.mode.to_string()),
        ("Brightness", format!("{} of {}", status.brightness, status.max_brightness)),
        ("Text", format!("{:?}", status.text)),
        ("Visible", format!("{:?}, from {source}", status.visible_text)),
        ("Indicators", list(indicators)),
        ("Keys", list(&status.keys)),
        ("Pressed", list(&status.pressed_keys)),
        ("Layers", status.layers.len().to_string()),
    ];
    let problem = status.problem.as_ref().map(|problem| ("Problem", problem.message.clone()));
    for (label, value) in rows[..1].iter().chain(&problem).chain(&rows[1..]) {
        say(&format!("{label:<12}{}", escape(value)))?;
    }
    for LayerStatus { id, uid, text, priority, .. } in &status.layers {
        let holder = holder(*uid);
        say(&escape(&format!("  {id:?}, priority {priority}, held by {holder}: {text:?}")))?;
    }
    say(&format!("{:<12}{}", "Grabs", status.grabs.len()))?;
    for grab in &status.grabs {
        let keys = if grab.keys.is_empty() { "all keys".into() } else { list(&grab.keys) };
        say(&escape(&format!("  {keys}, held by {}", holder(grab.uid))))?;
    }
    Ok(())
}

fn as_json(panel: &str, status: &Status) -> Value {
    let indicators = status.indicators.iter().map(|(name, state)| (name, state.as_str()));
    let layers = status.layers.iter().map(|layer| {
        json!({
            "id": layer.id,
            "uid": layer.uid,
            "user": user_name(layer.uid),
            "text": layer.text,
            "priority": layer.priority,
        })
    });
    let grabs = status
        .grabs
        .iter()
        .map(|grab| json!({ "uid": grab.uid, "user": user_name(grab.uid), "keys": grab.keys }));
    json!({
        "panel": panel,
        "chip": status.chip,
        "board": status.board,
        "digits": status.digits,
        "text": status.text,
        "brightness": status.brightness,
        "max_brightness": status.max_brightness,
        "mode": status.mode.as_str(),
        "scan_mode": status.scan_mode,
        "scan_modes": status.scan_modes,
        "indicators": indicators.collect::<BTreeMap<_, _>>(),
        "keys": status.keys,
        "pressed_keys": status.pressed_keys,
        "online": status.online,
        "visible_text": status.visible_text,
        "visible_layer": status.visible_layer,
        "segments": status.segments,
        "layers": layers.collect::<Vec<Value>>(),
        "grabs": grabs.collect::<Vec<Value>>(),
        "visible_brightness": status.visible_brightness,
        "problem": status.problem.as_ref().map(|problem| json!({ "kind": problem.kind.as_str(), "message": problem.message })),
    })
}

fn holder(uid: u32) -> String {
    user_name(uid).map_or(format!("uid {uid}"), |name| format!("{name} (uid {uid})"))
}
