//! The panel's side of the bridge: it reports the state and the keys, and carries commands out.

use std::convert::Infallible;
use std::time::Duration;

use frontpanel::{Action, Client, Error, Layer, Mode, Options, Panel, Status};
use frontpanel_support::failure::Failure;
use frontpanel_support::log::log_fault;
use frontpanel_support::target::Target;
use frontpanel_support::users::own_uid;
use tokio::time::{sleep, timeout};

use super::bridge::{Bridge, PanelState};
use super::command::{Command, Notice};

const TEXT_LAYER: &str = "mqtt";
const NOTICE_LAYER: &str = "mqtt-notice";
const PROPERTIES: [&str; 5] = ["Brightness", "Indicators", "Layers", "Mode", "Online"];
/// The panel is reported offline after this long without the daemon. The call itself waits much longer.
const ABSENCE_TIMEOUT: Duration = Duration::from_secs(1);
/// Commands that come within this time are coalesced.
const BATCH_INTERVAL: Duration = Duration::from_millis(50);
/// The light comes on at this level if the brightness is 0.
const DEFAULT_BRIGHTNESS: u32 = 4;

/// Reports the panel's state and keys, and carries out commands. `text` holds the bridge's layer,
/// which outlives this call.
pub async fn serve(
    client: &Client,
    target: &Target,
    bridge: &Bridge,
    text: &mut Option<Layer>,
) -> Result<Infallible, Failure> {
    let mut finding = std::pin::pin!(target.panel_of(client));
    let panel = if let Ok(found) = timeout(ABSENCE_TIMEOUT, &mut finding).await {
        found?
    } else {
        bridge.note_panel_absent();
        finding.await?
    };
    let (mut keys, mut statuses) =
        (panel.keys().await?, panel.watch_properties(&PROPERTIES).await?);
    let mut obeying = std::pin::pin!(obey(&panel, bridge, text));
    loop {
        tokio::select! {
            status = statuses.next() => bridge.note_panel(Some(state_of(&panel, status?))),
            event = keys.next() => {
                let event = event.ok_or_else(Failure::bus_closed)?;
                if !matches!(event.action, Action::Repeat | Action::Unknown) {
                    _ = bridge.keys.send(event);
                }
            }
            Err(error) = &mut obeying => return Err(error.into()),
        }
    }
}

fn state_of(panel: &Panel, status: Status) -> PanelState {
    let own =
        status.layers.into_iter().find(|layer| layer.id == TEXT_LAYER && layer.uid == own_uid());
    PanelState {
        name: panel.name().into(),
        chip: status.chip,
        keys: status.keys,
        indicators: status.indicators,
        brightness: status.brightness,
        max_brightness: status.max_brightness,
        mode: status.mode,
        text: own.map(|layer| layer.text).unwrap_or_default(),
        is_online: status.online,
    }
}

async fn obey(
    panel: &Panel,
    bridge: &Bridge,
    text: &mut Option<Layer>,
) -> Result<Infallible, Error> {
    let mut commands = bridge.commands.subscribe();
    loop {
        let count =
            commands.wait_for(|queue| !queue.is_empty()).await.map_or(0, |queue| queue.len());
        for command in std::iter::from_fn(|| bridge.dequeue()).take(count) {
            match execute(panel, command, text).await {
                Err(error @ (Error::InvalidArgs(_) | Error::LimitsExceeded(_))) => {
                    log_fault(&format!("the panel refuses a message: {error}"));
                }
                outcome => outcome?,
            }
        }
        sleep(BATCH_INTERVAL).await;
    }
}

async fn execute(panel: &Panel, command: Command, layer: &mut Option<Layer>) -> Result<(), Error> {
    match command {
        Command::Text(text) if text.is_empty() => *layer = None,
        Command::Text(text) => match layer {
            Some(layer) => layer.set_text(&text).await?,
            None => *layer = Some(panel.show(TEXT_LAYER, &text, Options::new()).await?),
        },
        Command::Notice(Notice { text, timeout, priority, blink, dismiss }) => {
            let options = Options::new().priority(priority).blink(blink).dismiss(dismiss);
            let options = match timeout {
                Some(timeout) => options.timeout(timeout),
                None => options.once(true),
            };
            panel.show(NOTICE_LAYER, &text, options).await?.detach();
        }
        Command::Power(false) => panel.set_mode(Mode::Off).await?,
        Command::Power(true) => {
            let status = panel.status().await?;
            if status.mode == Mode::Off {
                panel.set_mode(status.shown_mode).await?;
            }
            if status.brightness == 0 {
                panel.set_brightness(DEFAULT_BRIGHTNESS).await?;
            }
        }
        Command::Adjust(adjustment) => _ = adjustment.apply(panel).await?,
    }
    Ok(())
}
