//! Streams of key events, broadcast or grabbed.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures_lite::Stream;
use tokio::sync::mpsc::{self, Receiver, Sender};

use crate::proxy::{list_without_nul, panel_path};
use crate::signals::{Signal, Signals, Task};
use crate::{Action, Bus, Client, Error, Panel};

const BACKLOG: usize = 1024;
/// This much of the backlog is reserved for releases, so that no press is left without one.
const RELEASE_RESERVE: usize = 256;

/// Something that a key did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyEvent {
    /// The panel's name.
    pub panel: String,
    /// The key's name in the board file.
    pub key: String,
    /// What the key did.
    pub action: Action,
    /// When it happened, on `CLOCK_MONOTONIC`.
    pub time: Duration,
}

/// A [`Stream`] of key events, which goes on across restarts of the daemon and ends with the bus.
///
/// Every press in it is followed by its release, even if the daemon is killed. Left unread, it
/// keeps some hundreds of events and then skips whole presses; it never holds up calls.
#[derive(Debug)]
#[must_use = "dropping it ends the subscription or the grab"]
pub struct KeyEvents {
    events: Receiver<KeyEvent>,
    _reader: Task,
}

/// Passes events on, and keeps presses and releases paired.
struct Relay {
    events: Sender<KeyEvent>,
    /// The last event of each key that is down, and whether its press was passed on.
    down: Vec<(KeyEvent, bool)>,
    skip_click: bool,
}

impl KeyEvents {
    /// The next event, or `None` once the bus is gone. Cancel safe.
    pub async fn next(&mut self) -> Option<KeyEvent> {
        self.events.recv().await
    }

    pub(crate) async fn listen(bus: &Bus, panel: Option<&str>) -> Result<KeyEvents, Error> {
        let path = panel.map(panel_path).transpose()?.map(|path| format!(",path='{path}'"));
        let rule = format!("member='KeyEvent'{}", path.unwrap_or_default());
        Ok(KeyEvents::read(Signals::subscribe(bus, Some(&rule)).await?))
    }

    /// A grab belongs to a connection, so closing this stream's own connection ends it.
    pub(crate) async fn grab(panel: &Panel, keys: &[&str]) -> Result<KeyEvents, Error> {
        let signals = Signals::subscribe(&panel.client.bus, None).await?;
        let client = Client { connection: signals.connection(), ..panel.client.clone() };
        let (events, keys) = (KeyEvents::read(signals), &list_without_nul(keys));
        client.panel(&panel.name).call(|panel| async move { panel.grab_keys(keys).await }).await?;
        Ok(events)
    }

    fn read(mut signals: Signals) -> KeyEvents {
        let (sender, events) = mpsc::channel(BACKLOG);
        let mut relay = Relay { events: sender, down: Vec::new(), skip_click: false };
        let reader = Task::spawn(async move {
            while let Some(signal) = signals.next().await {
                match signal {
                    Signal::Key(event) => relay.pass(event),
                    Signal::DaemonLeft => relay.release_all(),
                    _ => {}
                }
            }
            relay.release_all();
        });
        KeyEvents { events, _reader: reader }
    }
}

impl Stream for KeyEvents {
    type Item = KeyEvent;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<KeyEvent>> {
        self.events.poll_recv(context)
    }
}

impl Relay {
    fn pass(&mut self, event: KeyEvent) {
        let has_room = self.events.capacity() > RELEASE_RESERVE;
        let place = self
            .down
            .iter()
            .position(|(down, _)| (&down.panel, &down.key) == (&event.panel, &event.key));
        let press_was_passed = place.is_some_and(|place| self.down.remove(place).1);
        let passes = match event.action {
            Action::Press => {
                self.down.push((event.clone(), has_room));
                has_room
            }
            Action::Release => {
                self.skip_click = !press_was_passed;
                press_was_passed
            }
            Action::Click => has_room && !self.skip_click,
            _ => {
                self.down.push((event.clone(), press_was_passed));
                has_room && press_was_passed
            }
        };
        if passes {
            // Sending fails only if the stream has been dropped.
            _ = self.events.try_send(event);
        }
    }

    fn release_all(&mut self) {
        while let Some((last, _)) = self.down.first() {
            self.pass(KeyEvent { action: Action::Release, ..last.clone() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_backlog_still_pairs_presses_with_releases() {
        let (events, mut received) = mpsc::channel(BACKLOG);
        let mut relay = Relay { events, down: Vec::new(), skip_click: false };
        let mut pass = |key: &str, action| {
            relay.pass(KeyEvent {
                panel: "main".into(),
                key: key.into(),
                action,
                time: Duration::ZERO,
            });
        };
        pass("held", Action::Press);
        for _ in 0..BACKLOG {
            [Action::Press, Action::Release, Action::Click]
                .into_iter()
                .for_each(|action| pass("tapped", action));
        }
        relay.release_all();
        let all: Vec<_> = std::iter::from_fn(|| received.try_recv().ok()).collect();
        let count = |action| all.iter().filter(|event| event.action == action).count();
        assert!(count(Action::Press) < BACKLOG);
        assert_eq!(count(Action::Press), count(Action::Release));
        assert_eq!(
            all.last().map(|event| (event.key.as_str(), event.action)),
            Some(("held", Action::Release))
        );
    }
}
