//! The signals: key events at once, and property changes coalesced.

use std::time::Duration;

use frontpanel_model::keys::{Action, Audience, KeyEvent};
use frontpanel_model::panel::IndicatorState;
use frontpanel_model::time::{Time, millis};
use zbus::{Message, ObjectPath};

use super::announced::{Announced, AnnouncedPanels};
use super::connection::DbusConnection;
use super::objects::{self, OBJECT_MANAGER};
use super::properties::{self, Source};
use super::standard::PROPERTIES;
use super::{PANEL_INTERFACE, ROOT, panel_path};
use crate::panels::RunningPanel;

const MIN_SIGNAL_INTERVAL: Duration = millis(25);
/// A large signal delays the next one for longer, so that no app can flood subscribers by filling `Layers`.
const SIGNAL_INTERVAL_PER_BYTE: Duration = Duration::from_micros(4);

#[derive(Default)]
pub struct Announcer {
    pub(super) panels: AnnouncedPanels,
}

pub fn announce_keys(bus: &mut DbusConnection, panel: &str, events: Vec<KeyEvent>) {
    for event in events {
        if event.action == Action::Repeat && bus.is_congested() {
            continue;
        }
        let mut signal = Message::signal(panel_path(panel), PANEL_INTERFACE, "KeyEvent");
        if let Audience::Connection(owner) = event.audience {
            signal = signal.destination(owner);
        }
        let time_usec = u64::try_from(event.time.as_micros()).unwrap_or(u64::MAX);
        bus.send(signal.build(&(event.key, event.action.name(), time_usec)));
    }
}

impl Announcer {
    /// Signals the panels that have been added or removed.
    pub fn announce_panels(&mut self, bus: &mut DbusConnection, panels: &[RunningPanel]) {
        let signal = |member: &'static str| Message::signal(ROOT, OBJECT_MANAGER.name, member);
        let path = |name: &str| ObjectPath::try_from(panel_path(name));
        self.panels.retain(|name, announced| {
            let stays = panels.iter().any(|panel| panel.name() == name);
            if !stays {
                bus.send(path(name).and_then(|path| {
                    signal("InterfacesRemoved").build(&(path, &announced.interfaces))
                }));
            }
            stays
        });
        for panel in panels {
            self.panels.entry(panel.name().to_owned()).or_insert_with(|| {
                let mut interfaces = objects::properties_by_interface(panel);
                bus.send(
                    path(panel.name())
                        .and_then(|path| signal("InterfacesAdded").build(&(path, &interfaces))),
                );
                let own = interfaces.entry(PANEL_INTERFACE).or_default();
                Announced {
                    values: properties::ALL
                        .iter()
                        .map(|property| own.remove(property.name))
                        .collect(),
                    interfaces: interfaces.into_keys().collect(),
                    board: panel.board().clone(),
                    indicator_states: indicator_states(panel),
                    next_signal_at: Time::ZERO,
                }
            });
        }
    }

    /// Signals the properties that have changed. If rate limiting delays that, returns the time at
    /// which to call again.
    pub fn announce_changes(
        &mut self,
        bus: &mut DbusConnection,
        panel: &mut RunningPanel,
        now: Time,
    ) -> Option<Time> {
        if !panel.needs_announcing {
            return None;
        }
        let announced = self.panels.get_mut(panel.name())?;
        if bus.is_congested() {
            return Some(now + 10 * MIN_SIGNAL_INTERVAL);
        }
        if now < announced.next_signal_at {
            return Some(announced.next_signal_at);
        }
        panel.needs_announcing = false;
        let has_new_board = announced.board != *panel.board();
        let states = std::mem::replace(&mut announced.indicator_states, indicator_states(panel));
        let changed = properties::refresh(&mut announced.values, panel, |source| match source {
            Source::Board => has_new_board,
            Source::IndicatorStates => has_new_board || states != announced.indicator_states,
        });
        announced.next_signal_at = now + MIN_SIGNAL_INTERVAL;
        if !changed.is_empty() {
            let signal =
                Message::signal(panel_path(panel.name()), PROPERTIES.name, "PropertiesChanged");
            let signal = signal.build(&(PANEL_INTERFACE, changed, Vec::<&str>::new()));
            let bytes = signal.as_ref().map_or(0, |signal| signal.body().len());
            announced.next_signal_at +=
                SIGNAL_INTERVAL_PER_BYTE * u32::try_from(bytes).unwrap_or(u32::MAX);
            bus.send_unprobed(signal);
        }
        if has_new_board {
            announced.board = panel.board().clone();
            bus.send(
                Message::signal(panel_path(panel.name()), PANEL_INTERFACE, "BoardChanged")
                    .build(&()),
            );
        }
        None
    }
}

fn indicator_states(panel: &RunningPanel) -> Vec<IndicatorState> {
    panel.model().indicators().map(|(_, state)| state).collect()
}
