//! The signals: key events at once, and property changes coalesced.

use std::collections::BTreeMap;
use std::time::Duration;

use zbus::{Message, ObjectPath};

use super::members::{OBJECT_MANAGER, PANEL, PROPERTIES};
use super::properties::{self, Values};
use super::{Bus, ROOT, panel_path};
use crate::keys::{Action, Audience, KeyEvent};
use crate::station::Station;
use crate::time::{Time, millis};

const QUIET_TIME: Duration = millis(25);
/// Large signals are rarer, so that no app can bury subscribers by filling `Layers`.
const QUIET_TIME_PER_BYTE: Duration = Duration::from_micros(4);

#[derive(Default)]
pub struct Announcer {
    panels: BTreeMap<String, Announced>,
}

struct Announced {
    interfaces: Vec<&'static str>,
    values: Values,
    quiet_until: Time,
}

impl Announcer {
    pub fn key_events(bus: &mut Bus, panel: &str, events: Vec<KeyEvent>) {
        for event in events {
            if event.action == Action::Repeat && bus.is_congested() {
                continue;
            }
            let mut signal = Message::signal(panel_path(panel), PANEL.name, "KeyEvent");
            if let Audience::Connection(owner) = event.audience {
                signal = signal.destination(owner);
            }
            bus.send(signal.build(&(
                event.key,
                event.action.name(),
                event.time.as_micros() as u64,
            )));
        }
    }

    /// Announces the panels that have come and gone.
    pub fn panels(&mut self, bus: &mut Bus, stations: &[Station]) {
        let signal = |member: &'static str| Message::signal(ROOT, OBJECT_MANAGER.name, member);
        let path = |name: &str| ObjectPath::try_from(panel_path(name));
        self.panels.retain(|name, announced| {
            let stays = stations.iter().any(|station| station.name() == name);
            if !stays {
                bus.send(path(name).and_then(|path| {
                    signal("InterfacesRemoved").build(&(path, &announced.interfaces))
                }));
            }
            stays
        });
        for (index, station) in stations.iter().enumerate() {
            self.panels.entry(station.name().to_owned()).or_insert_with(|| {
                let interfaces = properties::by_interface(index, stations);
                bus.send(
                    path(station.name())
                        .and_then(|path| signal("InterfacesAdded").build(&(path, &interfaces))),
                );
                let values = properties::read_all(station);
                Announced {
                    interfaces: interfaces.into_keys().collect(),
                    values,
                    quiet_until: Time::ZERO,
                }
            });
        }
    }

    /// Announces what has changed, or returns when it will.
    pub fn changes(&mut self, bus: &mut Bus, station: &mut Station, now: Time) -> Option<Time> {
        let announced = self.panels.get_mut(station.name()).filter(|_| station.has_news)?;
        if bus.is_congested() {
            return Some(now + 10 * QUIET_TIME);
        }
        if now < announced.quiet_until {
            return Some(announced.quiet_until);
        }
        station.has_news = false;
        let before = std::mem::replace(&mut announced.values, properties::read_all(station));
        let changed: BTreeMap<_, _> = announced
            .values
            .iter()
            .filter(|(name, value)| before.get(*name) != Some(value))
            .collect();
        announced.quiet_until = now + QUIET_TIME;
        if !changed.is_empty() {
            let signal =
                Message::signal(panel_path(station.name()), PROPERTIES.name, "PropertiesChanged");
            let signal = signal.build(&(PANEL.name, changed, Vec::<&str>::new()));
            announced.quiet_until += QUIET_TIME_PER_BYTE
                * signal.as_ref().map_or(0, |signal| signal.body().len() as u32);
            bus.send(signal);
        }
        None
    }
}
