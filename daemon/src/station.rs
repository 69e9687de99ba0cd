//! One running panel: its state, its wire and its keys, joined up.

use std::io;

use frontpanel_common::board::Picture;
use tracing::debug;

use crate::config::PanelConfig;
use crate::keys::{Audience, Gestures, InputDevice, KeyEvent};
use crate::panel::{Panel, Scene, WallClock};
use crate::simulator::SoftwareChip;
use crate::time::{self, Time, earliest, millis};
use crate::wire::{DriverSettings, Frame, Port, Report, WireThread};

/// Laying out a long text costs far more than reading its call. Resting in proportion keeps a flood
/// of them from building a queue in front of other apps' calls.
const REST_PER_WORK: u32 = 16;
const LONGEST_REST: Time = millis(50);

pub struct Station {
    panel: Panel,
    pub gestures: Gestures,
    /// `None` until the wire first reports.
    pub online: Option<bool>,
    pub software_chip: Option<SoftwareChip>,
    /// Whether a property may differ from what was last announced.
    pub has_news: bool,
    scene: Scene,
    scene_is_stale: bool,
    rested_at: Time,
    input: InputDevice,
    wire: Option<WireThread>,
}

impl Station {
    pub fn new(config: PanelConfig) -> Station {
        let input = InputDevice::new(&config.name, &config.keymap);
        let gestures = Gestures::new(config.gestures);
        let panel = Panel::new(config);
        Station {
            scene: Scene::dark(&panel),
            scene_is_stale: true,
            rested_at: Time::ZERO,
            has_news: false,
            online: None,
            software_chip: None,
            wire: None,
            panel,
            gestures,
            input,
        }
    }

    pub fn name(&self) -> &str {
        &self.panel.config().name
    }

    pub fn panel(&self) -> &Panel {
        &self.panel
    }

    /// The change shows at the next [`Station::settle`].
    pub fn change(&mut self) -> &mut Panel {
        self.scene_is_stale = true;
        &mut self.panel
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn picture(&self) -> Picture {
        self.panel.board().decode(&self.scene.frame.grids)
    }

    pub fn wire(&self) -> Option<&WireThread> {
        self.wire.as_ref()
    }

    pub fn start_wire(
        &mut self,
        port: Box<dyn Port>,
        report: impl FnMut(Report) + Send + 'static,
    ) -> io::Result<()> {
        let settings = driver_settings(self.panel.config());
        self.wire = Some(WireThread::spawn(settings, port, self.scene.frame, report)?);
        Ok(())
    }

    /// Releases the keys, and leaves the panel dark or showing `stop_text`.
    pub fn stop(&mut self, now: Time) {
        self.stop_wire(self.panel.last_frame(), now);
    }

    /// Takes a reloaded config. The wire stops if it needs other settings.
    pub fn reconfigure(&mut self, new: PanelConfig, now: Time) -> Vec<KeyEvent> {
        let old = self.panel.config();
        let same_chip = (&old.lines, old.board.chip) == (&new.lines, new.board.chip);
        let same_keymap = old.keymap == new.keymap;
        if !same_chip {
            self.stop_wire(Frame::dark(self.panel.scan_mode()), now);
            self.software_chip = None;
        } else if driver_settings(old) != driver_settings(&new) || old.board.keys != new.board.keys
        {
            self.stop_wire(self.scene.frame, now);
        } else if !same_keymap {
            self.gestures.interrupt(now);
        }
        // The releases go to the input device that saw the presses.
        let releases = self.take_key_events();
        if !same_keymap {
            self.input = InputDevice::new(&new.name, &new.keymap);
        }
        self.gestures.times = new.gestures;
        self.change().reconfigure(new);
        releases
    }

    pub fn hear(&mut self, report: Report, now: Time) {
        self.has_news = true;
        match report {
            Report::Online(true) => self.online = Some(true),
            Report::Online(false) => {
                self.online = Some(false);
                self.gestures.reset(now);
            }
            Report::KeysLost => self.gestures.reset(now),
            Report::Keys { down, time } => {
                let keys = self.panel.board().keys.iter().filter(|(_, pin)| down & pin.mask() != 0);
                let names: Vec<&str> = keys.map(|(name, _)| name.as_str()).collect();
                self.gestures.update(&names, time);
            }
        }
    }

    pub fn connection_left(&mut self, connection: &str, now: Time) {
        self.scene_is_stale |= self.panel.connection_left(connection);
        self.gestures.ungrab(connection, now);
    }

    /// [`Station::settle`], unless the last one was too recent.
    pub fn settle_if_rested(&mut self, now: Time, wall: &mut dyn WallClock) {
        if now >= self.rested_at {
            self.settle(now, wall);
        }
    }

    /// Brings the scene up to date, and hands its frame to the wire.
    pub fn settle(&mut self, now: Time, wall: &mut dyn WallClock) {
        let due = self.scene.next_change.is_some_and(|time| time <= now);
        if !std::mem::take(&mut self.scene_is_stale) && !due {
            return;
        }
        let before = std::mem::replace(&mut self.scene, self.panel.scene(now, wall));
        self.rested_at = now + LONGEST_REST.min(time::now().saturating_sub(now) * REST_PER_WORK);
        if let Some(wire) = self.wire.as_ref().filter(|_| self.scene.frame != before.frame) {
            wire.show(self.scene.frame);
        }
        self.has_news = true;
    }

    /// Passes the new key events to the input device, and returns them for the bus.
    pub fn take_key_events(&mut self) -> Vec<KeyEvent> {
        let events = self.gestures.take_events();
        for event in &events {
            debug!("panel {}: {} {}", self.name(), event.key, event.action.name());
            if event.audience == Audience::Everyone {
                self.input.forward(&event.key, event.action);
            }
        }
        events
    }

    pub fn next_deadline(&self) -> Option<Time> {
        let change = if self.scene_is_stale { Some(Time::ZERO) } else { self.scene.next_change };
        earliest([change.map(|time| time.max(self.rested_at)), self.gestures.next_action()])
    }

    fn stop_wire(&mut self, last: Frame, now: Time) {
        self.gestures.reset(now);
        if let Some(wire) = self.wire.take() {
            wire.stop(last);
        }
    }
}

fn driver_settings(config: &PanelConfig) -> DriverSettings {
    DriverSettings {
        panel: config.name.clone(),
        chip: config.board.chip,
        clock_khz: config.clock_khz,
        keys: config.board.key_mask(),
        poll: config.poll,
        debounce: config.debounce,
    }
}
