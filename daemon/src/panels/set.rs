//! The set of running panels, and how a config turns one set into the next.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use frontpanel_files::config::PanelConfig;
use frontpanel_model::keys::KeyEvent;
use tokio::sync::Notify;
use tracing::info;

use super::running::RunningPanel;
use super::runtime_file::RuntimeFolder;
use crate::hardware::{Devices, Report, Start};
use crate::system::clock;
use crate::system::latch::Latch;
use crate::system::sleep::Sleep;
use crate::system::wall_clock::SystemWallClock;

/// At exit, a thread that takes longer than this is taken to be stuck, and is left behind.
const STOP_TIMEOUT: Duration = Duration::from_secs(5);

/// Release events for keys that were down when their panel was reconfigured, by the panel's name.
type Releases = Vec<(String, Vec<KeyEvent>)>;

pub struct DriverReport {
    driver_number: u64,
    report: Report,
}

pub struct PanelSet {
    pub running: Vec<RunningPanel>,
    pub wall_clock: SystemWallClock,
    pub devices: Devices,
    /// Notified when a software chip shows something new.
    pub display_changed: Arc<Notify>,
    /// The number of each panel's current driver, by which late reports from a stopped driver are ignored.
    driver_numbers: HashMap<String, u64>,
    drivers_started: u64,
    runtime_folder: Option<RuntimeFolder>,
    stopping: Latch,
    asleep: bool,
    send_report: Arc<dyn Fn(DriverReport) + Send + Sync>,
}

impl PanelSet {
    pub fn new(
        runtime_folder: Option<RuntimeFolder>,
        send_report: impl Fn(DriverReport) + Send + Sync + 'static,
    ) -> PanelSet {
        PanelSet {
            running: Vec::new(),
            wall_clock: SystemWallClock::new(),
            devices: Devices::new(),
            display_changed: Arc::default(),
            driver_numbers: HashMap::new(),
            drivers_started: 0,
            runtime_folder,
            stopping: Latch::default(),
            asleep: false,
            send_report: Arc::new(send_report),
        }
    }

    /// Keeps the panels whose names stay, stops the others, and adds the new ones. A new panel gets
    /// back what an earlier daemon saved for the connections that still exist.
    pub fn configure(
        &mut self,
        configs: Vec<PanelConfig>,
        is_connected: impl Fn(&str) -> bool,
    ) -> Releases {
        let mut releases = Releases::new();
        let mut previous = std::mem::take(&mut self.running);
        for config in configs {
            let Some(index) = previous.iter().position(|panel| panel.name() == config.name) else {
                let folder = self.runtime_folder.as_ref();
                self.running.push(RunningPanel::new(config, folder, &is_connected));
                continue;
            };
            let mut panel = previous.remove(index);
            releases.push((config.name.clone(), panel.reconfigure(config, &self.stopping)));
            self.running.push(panel);
        }
        for mut panel in previous {
            panel.stop(&self.stopping);
            releases.push((panel.name().to_owned(), panel.take_key_events()));
            self.driver_numbers.remove(panel.name());
        }
        releases
    }

    /// Brings every scene up to date, so that a client reads the effect of its earlier calls.
    pub fn update_scenes(&mut self) {
        for panel in &mut self.running {
            panel.update_scene(clock::now(), &mut self.wall_clock);
        }
    }

    /// Starts a driver for each panel that lacks one.
    pub fn start_drivers(&mut self) -> io::Result<()> {
        self.update_scenes();
        let opening = Latch::default();
        let _until_all_are_started = opening.hold();
        for panel in &mut self.running {
            if panel.driver().is_some() {
                continue;
            }
            self.drivers_started += 1;
            let (driver_number, send) = (self.drivers_started, Arc::clone(&self.send_report));
            self.driver_numbers.insert(panel.name().to_owned(), driver_number);
            let report = move |report| send(DriverReport { driver_number, report });
            let start = Start::new(&self.stopping, &opening);
            let driver = panel.start_driver(&self.devices, &self.display_changed, start, report)?;
            if self.asleep {
                driver.sleep(None);
            }
        }
        Ok(())
    }

    /// Blocks until the stopped panels have written their last frames and saved their state.
    pub fn wait_for_stopped_panels(&self) {
        self.stopping.wait_until_open(STOP_TIMEOUT);
    }

    pub fn handle_report(&mut self, DriverReport { driver_number, report }: DriverReport) {
        let is_its_panel = |panel: &&mut RunningPanel| {
            self.driver_numbers.get(panel.name()) == Some(&driver_number)
        };
        if let Some(panel) = self.running.iter_mut().find(is_its_panel) {
            panel.handle_report(report);
        }
    }

    /// Recomputes clocks and night dimming after the time or the zone has changed.
    pub fn handle_time_change(&mut self) {
        self.running.iter_mut().for_each(RunningPanel::mark_scene_stale);
    }

    pub fn handle_sleep(&mut self, sleep: &Sleep) {
        let asleep = matches!(sleep, Sleep::Begins(_));
        if self.asleep != asleep {
            self.asleep = asleep;
            info!("the machine {}", if asleep { "is going to sleep" } else { "is awake" });
        }
        for driver in self.running.iter().filter_map(RunningPanel::driver) {
            match sleep {
                Sleep::Begins(guard) => driver.sleep(guard.clone()),
                Sleep::Ended => driver.wake(),
            }
        }
    }
}
