//! Keeps the icons up to date. The kernel and systemd signal changes, and only the counters of
//! flickering icons are polled.

use std::convert::Infallible;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel::Panel;
use frontpanel_support::dbus;
use frontpanel_support::failure::Failure;
use frontpanel_support::log::log_fault;
use frontpanel_support::names;
use frontpanel_support::netlink::Netlink;
use frontpanel_support::slot::Slot;
use frontpanel_support::systemd::{self, ManagerProxy, UnitProxy};
use frontpanel_support::timer::{self, Alarm};
use frontpanel_support::watch::FileWatch;
use futures_lite::stream::{self, Boxed, StreamExt};
use zbus::Message;

use super::activity::{Activity, POLL_INTERVAL};
use super::conditions::{Condition, is_up};
use super::file::DashboardSettings;

/// A pause after an event, because events come in bursts, and a device is announced as gone before
/// it leaves `/sys`.
const SETTLING_TIME: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, PartialEq)]
enum Light {
    Off,
    On,
    Blinking,
}

struct Events {
    links: Netlink,
    devices: Netlink,
    files: FileWatch,
    units: Vec<(String, UnitProxy<'static>)>,
    unit_changes: Boxed<Message>,
}

pub async fn run(settings: &DashboardSettings, panel: &Panel) -> Result<Infallible, Failure> {
    let known: Vec<String> = panel.status().await?.indicators.into_keys().collect();
    warn_of_missing(settings, &known);
    let mut icons = settings.indicators.clone();
    icons.retain(|(name, _)| known.contains(name));
    if icons.is_empty() {
        return std::future::pending().await;
    }
    let (mut events, mut alarm) = (Events::subscribe(&icons).await?, Alarm::new()?);
    let mut slot = Slot::new(panel, "dashboard-icons");
    let mut activities: Vec<Activity> = vec![Activity::default(); icons.len()];
    let mut shown: Vec<Light> = vec![Light::Off; icons.len()];
    let mut steady = events.read_all(&icons).await;
    loop {
        let (mut lights, now) = (steady.clone(), timer::now());
        for ((light, activity), (_, condition)) in
            lights.iter_mut().zip(&mut activities).zip(&icons)
        {
            if activity.is_busy(condition.activity_count(Path::new("/sys")), now) {
                *light = Light::Blinking;
            }
        }
        if lights != shown {
            let named = |wanted: Light| -> Vec<&str> {
                let chosen = icons.iter().zip(&lights).filter(|(_, light)| **light == wanted);
                chosen.map(|((name, _), _)| name.as_str()).collect()
            };
            slot.light(&named(Light::On), &named(Light::Blinking)).await?;
            shown = lights;
        }
        let next_poll = activities.iter().any(Activity::is_counting).then(|| now + POLL_INTERVAL);
        tokio::select! {
            rang = alarm.wait_until(next_poll) => rang?,
            event = events.next() => {
                event?;
                events.settle().await;
                steady = events.read_all(&icons).await;
            }
        }
    }
}

pub fn warn_of_missing(settings: &DashboardSettings, known: &[String]) {
    for (name, _) in &settings.indicators {
        if settings.names_icons && !known.contains(name) {
            log_fault(&format!(
                "warning: this board lacks an icon: {}",
                names::unknown("indicator", name, known)
            ));
        }
    }
}

impl Events {
    async fn subscribe(icons: &[(String, Condition)]) -> io::Result<Events> {
        let (mut files, mut units): (Vec<PathBuf>, Vec<&str>) = (Vec::new(), Vec::new());
        for (_, condition) in icons {
            match condition {
                Condition::File(path) => files.push(path.clone()),
                Condition::Unit(name) => units.push(name),
                _ => {}
            }
        }
        let mut events = Events {
            links: Netlink::interface_changes()?,
            devices: Netlink::uevents()?,
            files: FileWatch::new(files)?,
            units: Vec::new(),
            unit_changes: stream::pending().boxed(),
        };
        if !units.is_empty()
            && let Err(error) = events.subscribe_to_units(&units).await
        {
            log_fault(&format!(
                "icons for units stay dark, because systemd cannot be asked: {error}"
            ));
        }
        Ok(events)
    }

    async fn subscribe_to_units(&mut self, names: &[&str]) -> zbus::Result<()> {
        let connection = dbus::connect(false, systemd::TIMEOUT).await?;
        ManagerProxy::new(&connection, systemd::NAME).await?.subscribe().await?;
        let mut rules: Vec<String> = Vec::new();
        for &name in names {
            let unit = systemd::unit(&connection, name).await?;
            let path = unit.inner().path();
            rules.push(format!(
                "sender='{}',member='PropertiesChanged',path='{path}'",
                systemd::NAME
            ));
            self.units.push((name.to_owned(), unit));
        }
        self.unit_changes = dbus::signals(&connection, &rules).await?.boxed();
        Ok(())
    }

    async fn read_all(&self, icons: &[(String, Condition)]) -> Vec<Light> {
        let mut lights: Vec<Light> = Vec::new();
        for (_, condition) in icons {
            lights.push(self.read_light(condition).await);
        }
        lights
    }

    async fn read_light(&self, condition: &Condition) -> Light {
        let is_on = match condition {
            Condition::Device(device) => device.is_connected(Path::new("/sys")),
            Condition::DiskActivity(_) => false,
            Condition::Interface(name) | Condition::Traffic(name) => {
                is_up(&Path::new("/sys/class/net").join(name))
            }
            Condition::File(path) => path.exists(),
            Condition::Unit(name) => {
                let Some((_, unit)) = self.units.iter().find(|(known, _)| known == name) else {
                    return Light::Off;
                };
                match unit.active_state().await.as_deref() {
                    Ok("failed") => return Light::Blinking,
                    state => matches!(state, Ok("active" | "reloading")),
                }
            }
        };
        if is_on { Light::On } else { Light::Off }
    }

    /// Waits for an event that may change an icon. Cancel safe.
    async fn next(&mut self) -> io::Result<()> {
        tokio::select! {
            outcome = self.links.next() => outcome?,
            outcome = self.devices.next() => outcome?,
            outcome = self.files.changed() => outcome?,
            Some(_) = self.unit_changes.next() => {}
        }
        Ok(())
    }

    /// Waits for a burst of events to end, and discards them. Reading the state again is simpler,
    /// and cannot go stale.
    async fn settle(&mut self) {
        tokio::time::sleep(SETTLING_TIME).await;
        self.links.drain();
        self.devices.drain();
        self.unit_changes.drain().count().await;
    }
}
