//! `keys`

use frontpanel::Panel;
use frontpanel_model::names::escape;
use serde_json::json;

use crate::args::KeysArgs;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::{output_closed, say, say_json, warn};

pub async fn run(panel: &Panel, args: KeysArgs) -> Result<(), Failure> {
    let mut events = if args.grab { panel.grab_keys(&[]).await? } else { panel.keys().await? };
    if panel.status().await?.keys.is_empty() {
        warn("this panel's board has no keys");
    }
    let mut closed = std::pin::pin!(output_closed());
    for _ in 0..args.count.unwrap_or(u64::MAX) {
        let event = tokio::select! {
            event = events.next() => event.ok_or_else(Failure::bus_closed)?,
            () = &mut closed => break,
        };
        if args.json {
            let (action, time_usec) = (event.action.as_str(), event.time.as_micros());
            say_json(
                &json!({ "panel": event.panel, "key": event.key, "action": action, "time_usec": time_usec }),
            )?;
        } else {
            say(&format!("{} {}", escape(&event.key), event.action))?;
        }
    }
    Ok(())
}
