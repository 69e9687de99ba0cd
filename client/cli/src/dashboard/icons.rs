//! Keeps the icons true. The kernel and systemd say when to look; nothing is polled.

use std::convert::Infallible;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel::{Panel, Status};
use frontpanel_files::watch::{EventSource, FileWatch};
use frontpanel_model::names::{self, escape};
use rustix::net::netlink::{self, SocketAddrNetlink};
use rustix::net::{AddressFamily, Protocol, SocketFlags, SocketType};
use tokio::sync::mpsc::Receiver;
use zbus::Message;

use super::conditions::{Condition, Device, is_up};
use super::file::Dashboard;
use crate::background::Slot;
use crate::bus::Bus;
use crate::failure::Failure;
use crate::stdio::warn;
use crate::systemd::{self, MANAGER, Unit};

/// Events come in bursts, and a device is announced as gone before it leaves `/sys`.
const SETTLING_TIME: Duration = Duration::from_millis(100);
/// For routing this is the group of link changes, and for devices that of the kernel's own events.
const FIRST_GROUP: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
enum Light {
    Off,
    On,
    Blinking,
}

struct Events {
    links: EventSource,
    devices: EventSource,
    files: FileWatch,
    units: Vec<(String, Unit)>,
    unit_changes: Option<Receiver<Message>>,
}

pub async fn run(
    dashboard: &Dashboard,
    panel: &Panel,
    status: &Status,
) -> Result<Infallible, Failure> {
    let icons = icons_of_board(dashboard, status);
    if icons.is_empty() {
        return std::future::pending().await;
    }
    let mut events = Events::subscribe(&icons).await?;
    let mut slot = Slot::new(panel, "dashboard-icons");
    let mut shown: Vec<Light> = vec![Light::Off; icons.len()];
    loop {
        let mut lights: Vec<Light> = Vec::new();
        for (_, condition) in &icons {
            lights.push(events.look_at(condition).await);
        }
        if lights != shown {
            let named = |wanted: Light| {
                icons
                    .iter()
                    .zip(&lights)
                    .filter(|(_, light)| **light == wanted)
                    .map(|((name, _), _)| name.as_str())
                    .collect()
            };
            slot.light(named(Light::On), named(Light::Blinking)).await?;
            shown = lights;
        }
        events.next().await?;
    }
}

fn icons_of_board(dashboard: &Dashboard, status: &Status) -> Vec<(String, Condition)> {
    let usual =
        Device::USUAL_ICONS.map(|(name, device)| (name.to_owned(), Condition::Device(device)));
    let (icons, missing): (Vec<_>, Vec<_>) = dashboard
        .indicators
        .clone()
        .unwrap_or(usual.into())
        .into_iter()
        .partition(|(name, _)| status.indicators.contains_key(name));
    if dashboard.indicators.is_some() {
        let known: Vec<&String> = status.indicators.keys().collect();
        for (name, _) in missing {
            warn(&names::unknown("indicator", &name, &known).to_string());
        }
    }
    icons
}

impl Events {
    async fn subscribe(icons: &[(String, Condition)]) -> io::Result<Events> {
        let (mut files, mut units): (Vec<PathBuf>, Vec<&str>) = (Vec::new(), Vec::new());
        for (_, condition) in icons {
            match condition {
                Condition::File(path) => files.push(path.clone()),
                Condition::Unit(name) => units.push(name),
                Condition::Device(_) | Condition::Link(_) => {}
            }
        }
        let mut events = Events {
            links: netlink_events(None)?,
            devices: netlink_events(Some(netlink::KOBJECT_UEVENT))?,
            files: FileWatch::new(files)?,
            units: Vec::new(),
            unit_changes: None,
        };
        if !units.is_empty()
            && let Err(error) = events.subscribe_to_units(&units).await
        {
            warn(&escape(&format!(
                "icons for units stay dark, because systemd cannot be asked: {error}"
            )));
        }
        Ok(events)
    }

    async fn subscribe_to_units(&mut self, names: &[&str]) -> zbus::Result<()> {
        let (bus, signals) = Bus::connect(false, systemd::TIMEOUT).await?;
        self.unit_changes = Some(signals);
        bus.call::<()>(MANAGER, "Subscribe", &()).await?;
        for &name in names {
            let unit = Unit::named(&bus, name).await?;
            bus.subscribe(&format!(
                "sender='{}',member='PropertiesChanged',path='{}'",
                MANAGER.name,
                unit.path.as_str()
            ))
            .await?;
            self.units.push((name.to_owned(), unit));
        }
        Ok(())
    }

    async fn look_at(&self, condition: &Condition) -> Light {
        let is_on = match condition {
            Condition::Device(device) => device.is_connected(Path::new("/sys")),
            Condition::Link(name) => is_up(&Path::new("/sys/class/net").join(name)),
            Condition::File(path) => path.exists(),
            Condition::Unit(name) => {
                let Some((_, unit)) = self.units.iter().find(|(known, _)| known == name) else {
                    return Light::Off;
                };
                match unit.text("Unit", "ActiveState").await.as_deref() {
                    Ok("failed") => return Light::Blinking,
                    state => matches!(state, Ok("active" | "reloading")),
                }
            }
        };
        if is_on { Light::On } else { Light::Off }
    }

    /// What the events say is thrown away, since looking again is simpler and cannot go stale.
    async fn next(&mut self) -> io::Result<()> {
        let unit_change = async { self.unit_changes.as_mut()?.recv().await };
        tokio::select! {
            outcome = self.links.next() => outcome?,
            outcome = self.devices.next() => outcome?,
            outcome = self.files.changed() => outcome?,
            Some(_) = unit_change => {}
        }
        tokio::time::sleep(SETTLING_TIME).await;
        for socket in [&self.links, &self.devices] {
            // A full socket reports the loss once, and can then be read on.
            while matches!(
                rustix::io::read(socket.descriptor(), &mut [0; 1]),
                Ok(_) | Err(rustix::io::Errno::NOBUFS)
            ) {}
        }
        while self.unit_changes.as_mut().is_some_and(|signals| signals.try_recv().is_ok()) {}
        Ok(())
    }
}

/// With no protocol, it is that of routing.
fn netlink_events(protocol: Option<Protocol>) -> io::Result<EventSource> {
    let socket = rustix::net::socket_with(
        AddressFamily::NETLINK,
        SocketType::RAW,
        SocketFlags::NONBLOCK | SocketFlags::CLOEXEC,
        protocol,
    )?;
    rustix::net::bind(&socket, &SocketAddrNetlink::new(0, FIRST_GROUP))?;
    EventSource::new(socket)
}
