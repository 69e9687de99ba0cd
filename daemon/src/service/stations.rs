//! The set of running panels, and how a config turns one set into the next.

use std::collections::HashMap;
use std::sync::Arc;

use frontpanel_common::names::{self, escape};
use tokio::sync::Notify;
use tokio::sync::mpsc::UnboundedSender;
use tracing::info;

use super::Event;
use crate::args::Args;
use crate::bus::{self, Announcer, Bus};
use crate::config::{Config, DEFAULT_PATH};
use crate::failure::Failure;
use crate::gpio::{GpioPort, Pool};
use crate::simulator::SoftwareChip;
use crate::station::Station;
use crate::system::sleep::Sleep;
use crate::system::zone::SystemZone;
use crate::time;
use crate::wire::{Port, Report};

pub struct Stations {
    running: Vec<Station>,
    /// Each panel's current wire. What a stopped one reported last is out of date.
    serials: HashMap<String, u64>,
    wires_started: u64,
    asleep: bool,
    pool: Pool,
    zone: SystemZone,
    display_changed: Arc<Notify>,
    events: UnboundedSender<Event>,
}

impl Stations {
    pub fn new(events: UnboundedSender<Event>) -> Stations {
        Stations {
            running: Vec::new(),
            serials: HashMap::new(),
            wires_started: 0,
            asleep: false,
            pool: Pool::default(),
            zone: SystemZone::from_environment(),
            display_changed: Arc::default(),
            events,
        }
    }

    pub fn all(&self) -> &[Station] {
        &self.running
    }

    pub fn with_clock(&mut self) -> (&mut [Station], &mut SystemZone) {
        (&mut self.running, &mut self.zone)
    }

    /// Notified when a software chip shows something new.
    pub fn display_changed(&self) -> Arc<Notify> {
        Arc::clone(&self.display_changed)
    }

    /// Changes nothing if the new config's lines cannot be had.
    pub fn configure(&mut self, config: Config, bus: &mut Bus) -> Result<(), Failure> {
        let wired: Vec<_> = config.wired_panels().collect();
        if !wired.is_empty() {
            self.pool.vet(&wired)?;
        }
        let mut previous = std::mem::take(&mut self.running);
        for panel in config.panels {
            let kept = previous.iter().position(|station| station.name() == panel.name);
            self.running.push(match kept.map(|index| previous.remove(index)) {
                Some(mut station) => {
                    let releases = station.reconfigure(panel, time::now());
                    Announcer::key_events(bus, station.name(), releases);
                    station
                }
                None => Station::new(panel),
            });
        }
        self.retire(previous, bus);
        self.start_wires()
    }

    pub fn stop(&mut self, bus: &mut Bus) {
        let all = std::mem::take(&mut self.running);
        self.retire(all, bus);
    }

    pub fn hear(&mut self, serial: u64, report: Report) {
        let current = |station: &&mut Station| self.serials.get(station.name()) == Some(&serial);
        if let Some(station) = self.running.iter_mut().find(current) {
            station.hear(report, time::now());
        }
    }

    pub fn follow(&mut self, sleep: Sleep) {
        let asleep = matches!(sleep, Sleep::Begins(_));
        if std::mem::replace(&mut self.asleep, asleep) != asleep {
            info!("the machine {}", if asleep { "is going to sleep" } else { "is awake" });
        }
        for wire in self.running.iter().filter_map(Station::wire) {
            match &sleep {
                Sleep::Begins(guard) => wire.sleep(guard.clone()),
                Sleep::Ended => wire.wake(),
            }
        }
    }

    pub fn summary(&self, args: &Args) -> String {
        if self.running.is_empty() {
            let path =
                args.config.as_ref().map_or(DEFAULT_PATH.into(), |path| path.to_string_lossy());
            return format!(
                "no panel is configured; add a [panel.main] table to {} as frontpanel.toml(5) \
                 describes, then run: systemctl restart frontpaneld",
                escape(&path)
            );
        }
        format!("serving {} as {}", names::list(self.running.iter().map(Station::name)), bus::NAME)
    }

    fn retire(&mut self, stations: Vec<Station>, bus: &mut Bus) {
        for mut station in stations {
            station.stop(time::now());
            let releases = station.take_key_events();
            Announcer::key_events(bus, station.name(), releases);
            self.serials.remove(station.name());
        }
    }

    fn start_wires(&mut self) -> Result<(), Failure> {
        // Every port opens before any wire starts: chips that share CLK must all be deselected.
        let mut ports: Vec<(&mut Station, Box<dyn Port>)> = Vec::new();
        for station in self.running.iter_mut() {
            station.settle(time::now(), &mut self.zone);
            if station.wire().is_none() {
                let port = open_port(station, &self.pool, &self.display_changed);
                ports.push((station, port));
            }
        }
        for (station, port) in ports {
            self.wires_started += 1;
            let (serial, events) = (self.wires_started, self.events.clone());
            self.serials.insert(station.name().to_owned(), serial);
            station
                .start_wire(port, move |report| _ = events.send(Event::Wire { serial, report }))?;
            station.wire().filter(|_| self.asleep).inspect(|wire| wire.sleep(None));
        }
        Ok(())
    }
}

fn open_port(station: &mut Station, pool: &Pool, display_changed: &Arc<Notify>) -> Box<dyn Port> {
    let config = station.panel().config();
    if let Some(lines) = &config.lines {
        return Box::new(GpioPort::new(pool, lines));
    }
    let chip = config.board.chip;
    let software = station
        .software_chip
        .get_or_insert_with(|| SoftwareChip::new(chip, Arc::clone(display_changed)));
    Box::new(software.clone())
}
