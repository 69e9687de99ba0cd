//! `frontpanelctl keys`, which prints key events.

use std::time::Duration;

use frontpanel::{KeyEvents, Panel};
use frontpanel_model::names::{self, escape};
use serde_json::json;

use super::unless_zero;
use crate::args::KeysArgs;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::{output_closed, say, say_json, warn};

pub async fn run(panel: &Panel, args: KeysArgs) -> Result<(), Failure> {
    let given: Vec<&str> = args.keys.iter().map(String::as_str).collect();
    let events = if args.grab { panel.grab_keys(&given).await? } else { panel.keys().await? };
    let board = panel.status().await?.keys;
    let on_board = |name: &&str| names::choose("key", name, board.iter().zip(&board));
    let wanted: Vec<&String> = given.iter().map(on_board).collect::<Result<_, _>>()?;
    if board.is_empty() {
        warn("this panel's board has no keys");
    }
    tokio::select! {
        outcome = print_events(events, &wanted, &args) => outcome,
        () = output_closed() => Ok(()),
        () = time_out(unless_zero(args.timeout)) => {
            if args.count.is_some() { Err(Failure::Unanswered) } else { Ok(()) }
        }
    }
}

async fn time_out(timeout: Option<Duration>) {
    match timeout {
        Some(timeout) => tokio::time::sleep(timeout).await,
        None => std::future::pending().await,
    }
}

/// Prints the events of the `wanted` keys, or of all if that list is empty.
async fn print_events(
    mut events: KeyEvents,
    wanted: &[&String],
    args: &KeysArgs,
) -> Result<(), Failure> {
    let mut printed: u64 = 0;
    while args.count.is_none_or(|count| printed < count) {
        let event = events.next().await.ok_or_else(Failure::bus_closed)?;
        if !wanted.is_empty() && !wanted.contains(&&event.key) {
            continue;
        }
        printed += 1;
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
