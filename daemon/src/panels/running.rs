//! One running panel: its model, its driver and its keys, joined up.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use frontpanel_files::config::PanelConfig;
use frontpanel_model::board::{Board, Picture};
use frontpanel_model::error::ValueError;
use frontpanel_model::frame::Frame;
use frontpanel_model::keys::{Audience, Gestures, KeyEvent};
use frontpanel_model::panel::{Answer, Panel, Scene, WallClock};
use frontpanel_model::time::{Time, earliest, millis};
use tokio::sync::Notify;
use tracing::debug;

use super::persistent_file::PersistentFile;
use super::runtime_file::{RuntimeFile, RuntimeFolder};
use crate::hardware::{
    Devices, DriverSettings, DriverThread, LinkError, Report, SoftwareChip, Start,
};
use crate::input_device::Keyboard;
use crate::system::clock;
use crate::system::latch::Latch;

/// Laying out a long text costs far more than reading its call. After each update, the next waits
/// this many times as long as the update took, so that a flood cannot delay other apps' calls.
const THROTTLE_FACTOR: u32 = 16;
const MAX_THROTTLE: Time = millis(50);

pub struct RunningPanel {
    config: PanelConfig,
    model: Panel,
    pub gestures: Gestures,
    /// Whether the chip is online, or `None` until the driver first reports.
    pub online: Option<bool>,
    /// A new driver has yet to report. Until then, `online` is the old driver's result, and no key is read.
    pub awaits_driver: bool,
    /// Why the panel is offline, or what does not work while it is online.
    pub problem: Option<LinkError>,
    pub software_chip: Option<SoftwareChip>,
    /// A property may differ from what was last announced.
    pub needs_announcing: bool,
    scene: Scene,
    scene_is_stale: bool,
    throttled_until: Time,
    keyboard: Keyboard,
    /// Present while the config has `remember`.
    persistent_file: Option<PersistentFile>,
    runtime_file: Option<RuntimeFile>,
    driver: Option<DriverThread>,
}

impl RunningPanel {
    /// Creates the panel, with the state that an earlier daemon saved for it.
    pub fn new(
        config: PanelConfig,
        folder: Option<&RuntimeFolder>,
        is_connected: impl Fn(&str) -> bool,
    ) -> RunningPanel {
        let mut model = Panel::new(config.display.clone());
        let persistent_file = config.remember.then(|| PersistentFile::restore(&config, &mut model));
        // The runtime file is restored last: it has the whole base, and overrides the persistent file.
        let runtime_file =
            folder.map(|folder| RuntimeFile::restore(folder, &config, &mut model, is_connected));
        RunningPanel {
            keyboard: Keyboard::new(&config.name, &config.keymap),
            gestures: Gestures::new(config.gestures.clone()),
            scene: Scene::dark(&model),
            scene_is_stale: true,
            throttled_until: Time::ZERO,
            needs_announcing: false,
            online: None,
            awaits_driver: true,
            problem: None,
            software_chip: None,
            driver: None,
            persistent_file,
            runtime_file,
            model,
            config,
        }
    }

    pub fn name(&self) -> &str {
        &self.config.name
    }

    pub fn model(&self) -> &Panel {
        &self.model
    }

    pub fn board(&self) -> &Board {
        self.model.board()
    }

    /// Mutable access to the model. The change shows at the next update of the scene.
    pub fn edit(&mut self) -> &mut Panel {
        self.mark_scene_stale();
        &mut self.model
    }

    /// Like [`RunningPanel::edit`], for a change that `remember` saves.
    pub fn edit_base(&mut self) -> &mut Panel {
        if let Some(persistent_file) = &mut self.persistent_file {
            persistent_file.note_change();
            self.runtime_file.iter_mut().for_each(RuntimeFile::note_change_of_base);
        }
        self.edit()
    }

    pub fn scroll_time(&mut self, text: &str) -> Result<Option<Duration>, ValueError> {
        self.model.scroll_time(text, clock::now())
    }

    pub fn mark_scene_stale(&mut self) {
        self.scene_is_stale = true;
    }

    /// Saves the state files that are due, and returns the time at which to call again.
    pub fn save_if_due(&mut self, now: Time) -> Option<Time> {
        let (model, keeps_base) = (&self.model, self.config.remember);
        earliest([
            self.persistent_file.as_mut().and_then(|file| file.save_if_due(model, now)),
            self.runtime_file.as_mut().and_then(|file| file.save_if_due(model, keeps_base, now)),
        ])
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn picture(&self) -> Picture {
        self.board().decode(&self.scene.frame.grids)
    }

    pub fn driver(&self) -> Option<&DriverThread> {
        self.driver.as_ref()
    }

    /// Starts the driver's thread. `display_changed` is notified when a software chip shows something new.
    pub fn start_driver(
        &mut self,
        devices: &Devices,
        display_changed: &Arc<Notify>,
        start: Start,
        report: impl FnMut(Report) + Send + 'static,
    ) -> io::Result<&DriverThread> {
        self.awaits_driver = true;
        let settings = driver_settings(&self.config);
        let link = devices.link(&self.config, || {
            let new_chip =
                || SoftwareChip::new(settings.chip, settings.address, Arc::clone(display_changed));
            self.software_chip.get_or_insert_with(new_chip).clone()
        });
        Ok(self.driver.insert(DriverThread::spawn(
            settings,
            link,
            start,
            self.scene.frame,
            report,
        )?))
    }

    /// Releases the keys, and leaves the panel dark or showing `stop_text`.
    pub fn stop(&mut self, stopping: &Latch) {
        self.stop_driver(self.model.last_frame(), stopping);
        if let Some(file) = &mut self.runtime_file {
            file.save(&self.model, self.config.remember);
        }
        if let Some(file) = self.persistent_file.take() {
            file.finish(&self.model, stopping);
        }
    }

    /// Applies a reloaded config, and stops the driver if it needs other settings. Returns release
    /// events for the keys that were down.
    pub fn reconfigure(&mut self, new: PanelConfig, stopping: &Latch) -> Vec<KeyEvent> {
        let old = &self.config;
        let (old_board, new_board) = (&old.display.board, &new.display.board);
        let same_keymap = old.keymap == new.keymap;
        let place = |config: &PanelConfig| {
            (config.wiring.connection.clone(), config.i2c_addresses(), config.chip())
        };
        if place(old) != place(&new) {
            self.stop_driver(Frame::dark(self.model.scan_mode()), stopping);
            self.software_chip = None;
        } else if driver_settings(old) != driver_settings(&new)
            || old.wiring != new.wiring
            || old.ignores_acknowledge != new.ignores_acknowledge
            || old_board.keys != new_board.keys
        {
            self.stop_driver(self.scene.frame, stopping);
        } else if !same_keymap {
            self.gestures.interrupt(clock::now());
        }
        // The releases are sent before the keyboard is replaced, so that they reach the input
        // device that got the presses.
        let releases = self.take_key_events();
        if !same_keymap {
            self.keyboard = Keyboard::new(&new.name, &new.keymap);
        }
        self.gestures.times = new.gestures.clone();
        if new.remember != self.config.remember {
            self.persistent_file = new.remember.then(|| PersistentFile::replacing(&new));
            self.runtime_file.iter_mut().for_each(RuntimeFile::note_change_of_base);
        }
        self.edit_base().reconfigure(new.display.clone());
        self.config = new;
        releases
    }

    pub fn handle_report(&mut self, report: Report) {
        self.needs_announcing = true;
        self.awaits_driver &= !matches!(report, Report::Online(_) | Report::Offline(_));
        match report {
            Report::Online(problem) => (self.online, self.problem) = (Some(true), problem),
            Report::Offline(problem) => {
                (self.online, self.problem) = (Some(false), Some(problem));
                self.gestures.reset(clock::now());
            }
            Report::KeysLost => self.gestures.reset(clock::now()),
            Report::Keys { down, time } => {
                let keys =
                    self.config.display.board.keys.iter().filter(|(_, pin)| down & pin.mask() != 0);
                let names: Vec<&str> = keys.map(|(name, _)| name.as_str()).collect();
                let revision = self.model.revision();
                self.gestures.update(&names, time, |key| self.model.press(key, time));
                self.scene_is_stale |= self.model.revision() != revision;
            }
        }
    }

    pub fn connection_left(&mut self, connection: &str) {
        let revision = self.model.revision();
        self.model.connection_left(connection);
        self.scene_is_stale |= self.model.revision() != revision;
    }

    /// Releases each pressed key whose recipient has changed, as any change of a layer or a grab may cause.
    pub fn hand_over_keys(&mut self, now: Time) {
        self.gestures.hand_over(now, |key| self.model.audience(key));
    }

    pub fn take_answers(&mut self) -> Vec<Answer> {
        self.model.take_answers()
    }

    pub fn is_throttled(&self, now: Time) -> bool {
        now < self.throttled_until
    }

    /// Brings the scene up to date, and hands its frame to the driver.
    pub fn update_scene(&mut self, now: Time, wall: &mut dyn WallClock) {
        let is_due = self.scene.next_change.is_some_and(|time| time <= now);
        if !self.scene_is_stale && !is_due {
            return;
        }
        let old_frame = self.scene.frame;
        self.scene = self.model.scene(now, wall);
        (self.scene_is_stale, self.needs_announcing) = (false, true);
        let work = clock::now().saturating_sub(now);
        self.throttled_until = now + MAX_THROTTLE.min(work * THROTTLE_FACTOR);
        if let Some(driver) = &self.driver
            && self.scene.frame != old_frame
        {
            driver.show(self.scene.frame);
        }
    }

    /// Passes the new key events to the input device, and returns them for the bus.
    pub fn take_key_events(&mut self) -> Vec<KeyEvent> {
        let events = self.gestures.take_events();
        for event in &events {
            debug!("panel {}: {} {}", self.name(), event.key, event.action.name());
            if event.audience == Audience::Everyone {
                self.keyboard.forward(&event.key, event.action);
            }
        }
        events
    }

    pub fn next_deadline(&self) -> Option<Time> {
        let change = if self.scene_is_stale { Some(Time::ZERO) } else { self.scene.next_change };
        earliest([change.map(|time| time.max(self.throttled_until)), self.gestures.next_action()])
    }

    fn stop_driver(&mut self, last: Frame, stopping: &Latch) {
        self.gestures.reset(clock::now());
        if let Some(driver) = self.driver.take() {
            driver.stop(last, stopping);
        }
    }
}

fn driver_settings(config: &PanelConfig) -> DriverSettings {
    DriverSettings {
        panel: config.name.clone(),
        chip: config.chip(),
        address: config.wiring.address,
        clock_khz: config.clock_khz,
        keys: config.display.board.key_mask(),
        poll: config.poll,
        debounce: config.debounce,
    }
}
