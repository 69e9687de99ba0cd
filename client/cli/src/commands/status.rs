//! `frontpanelctl status`, as a table or as JSON.

use std::collections::BTreeMap;
use std::iter::{once, repeat};

use frontpanel::{LayerStatus, Status};
use frontpanel_model::names::{escape, list};
use serde_json::{Value, json};

use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::{say, say_json};
use frontpanel_support::target::Target;

use super::darkness::{self, Explanation};
use super::holder;

/// The user and the process that would get a key, and the layer that it would end.
type Recipient<'a> = (u32, Option<u32>, Option<&'a str>);

pub async fn run(target: &Target, json: bool) -> Result<(), Failure> {
    let panel = target.panel().await;
    if json && let Err(failure @ Failure::NoPanelYet) = &panel {
        let reason = Explanation { kind: "no-panel", message: failure.to_string(), layer: None };
        say_json(&json!({ "dark": darkness_as_json(reason) }))?;
    }
    let panel = panel?;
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
    let dark = darkness::explain(&status).map(|reason| ("Dark", reason.message));
    let problem = status.problem.as_ref().map(|problem| ("Problem", problem.message.clone()));
    let problem = problem.filter(|(_, own)| dark.as_ref().is_none_or(|(_, said)| said != own));
    for (label, value) in rows[..1].iter().chain(&dark).chain(&problem).chain(&rows[1..]) {
        say(&format!("{label:<12}{}", escape(value)))?;
    }
    for LayerStatus { id, uid, pid, text, priority, .. } in &status.layers {
        let holder = holder::describe(*uid, *pid);
        say(&escape(&format!("  {id:?}, priority {priority}, held by {holder}: {text:?}")))?;
    }
    say(&format!("{:<12}{}", "Grabs", status.grabs.len()))?;
    for grab in &status.grabs {
        let keys = if grab.keys.is_empty() { "all keys".into() } else { list(&grab.keys) };
        say(&escape(&format!("  {keys}, held by {}", holder::describe(grab.uid, grab.pid))))?;
    }
    for (line, label) in recipients(&status).iter().zip(once("Keys go to").chain(repeat(""))) {
        say(&format!("{label:<12}{}", escape(line)))?;
    }
    Ok(())
}

pub fn as_json(panel: &str, status: &Status) -> Value {
    let indicators = status.indicators.iter().map(|(name, state)| (name, state.as_str()));
    let grabs = status
        .grabs
        .iter()
        .map(|grab| holder::add_to(json!({ "keys": grab.keys }), grab.uid, grab.pid));
    let recipients = status.key_recipients.iter().map(|recipient| {
        (
            &recipient.key,
            holder::add_to(json!({ "layer": recipient.layer }), recipient.uid, recipient.pid),
        )
    });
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
        "layers": status.layers.iter().map(layer_as_json).collect::<Vec<Value>>(),
        "grabs": grabs.collect::<Vec<Value>>(),
        "key_recipients": recipients.collect::<BTreeMap<_, _>>(),
        "visible_brightness": status.visible_brightness,
        "dark": darkness::explain(status).map(darkness_as_json),
        "problem": status.problem.as_ref().map(|problem| json!({ "kind": problem.kind.as_str(), "message": problem.message })),
    })
}

fn darkness_as_json(Explanation { kind, message, layer }: Explanation<'_>) -> Value {
    json!({ "kind": kind, "message": message, "layer": layer.map(layer_as_json) })
}

fn layer_as_json(layer: &LayerStatus) -> Value {
    let fields = json!({ "id": layer.id, "text": layer.text, "priority": layer.priority });
    holder::add_to(fields, layer.uid, layer.pid)
}

/// A line for each recipient, with the keys that it would get now.
fn recipients(status: &Status) -> Vec<String> {
    // The keys are grouped first, since naming a recipient reads files.
    let mut groups: Vec<(Option<Recipient<'_>>, Vec<&str>)> = Vec::new();
    for key in &status.keys {
        let listed = status.key_recipients.iter().find(|recipient| recipient.key == *key);
        let recipient = listed.map(|listed| (listed.uid, listed.pid, listed.layer.as_deref()));
        match groups.iter_mut().find(|(known, _)| *known == recipient) {
            Some((_, keys)) => keys.push(key),
            None => groups.push((recipient, vec![key])),
        }
    }
    let line =
        |(recipient, keys): &(_, Vec<&str>)| format!("{}: {}", describe(*recipient), list(keys));
    match &groups[..] {
        [(only, _)] => vec![describe(*only)],
        _ => groups.iter().map(line).collect(),
    }
}

fn describe(recipient: Option<Recipient<'_>>) -> String {
    match recipient {
        None => "everyone".into(),
        Some((uid, pid, None)) => holder::describe(uid, pid),
        Some((uid, pid, Some(id))) => format!("the layer {id:?} of {}", holder::describe(uid, pid)),
    }
}
