//! The panel's keys as a uinput keyboard.

use std::io;

use evdev::uinput::VirtualDevice;
use evdev::{AttributeSet, BusType, EventType, InputEvent, InputId, KeyCode};
use frontpanel_files::config::{Binding, Combination};
use frontpanel_model::keys::Action;
use tracing::warn;

use crate::system::log;

const UP: i32 = 0;
const DOWN: i32 = 1;
const REPEAT: i32 = 2;

/// Sends what a keymap says. When it is dropped, or the daemon dies, the kernel releases its keys.
pub struct Keyboard {
    panel: String,
    keymap: Vec<(String, Binding)>,
    devices: Vec<InputDevice>,
}

/// One uinput device, which sends some of the keymap's codes.
struct InputDevice {
    name: String,
    codes: AttributeSet<KeyCode>,
    /// `None` while the device could not be created, or has failed.
    uinput: Option<VirtualDevice>,
    /// The codes that are down, each listed once for every panel key that holds it.
    down: Vec<KeyCode>,
}

impl Keyboard {
    /// Creates the devices for a keymap. An empty keymap needs none.
    pub fn new(panel: &str, keymap: &[(String, Binding)]) -> Keyboard {
        // KEY_POWER gets a device of its own, because CoreELEC and LibreELEC leave a device to
        // logind only if that is its sole key.
        let codes = keymap.iter().flat_map(|(_, binding)| binding.codes());
        let (power, others): (Vec<KeyCode>, Vec<KeyCode>) =
            codes.partition(|&code| code == KeyCode::KEY_POWER);
        let groups =
            [(format!("frontpanel {panel}"), others), (format!("frontpanel {panel} power"), power)];
        let devices =
            groups.into_iter().filter(|(_, codes)| !codes.is_empty()).map(InputDevice::new);
        let mut keyboard = Keyboard {
            panel: panel.to_owned(),
            keymap: keymap.to_vec(),
            devices: devices.collect(),
        };
        if let Err(error) = keyboard.create_devices() {
            let cure = match error.kind() {
                io::ErrorKind::PermissionDenied => {
                    "give this user write access to it, as the package's udev rule does"
                }
                _ => "load the module with `modprobe uinput`",
            };
            warn!(
                "panel {panel}: the keymap is idle because /dev/uinput failed: {error}; {cure}, \
                 then restart the daemon"
            );
        }
        keyboard
    }

    pub fn forward(&mut self, key: &str, action: Action) {
        let Some((_, binding)) = self.keymap.iter().find(|(name, _)| name == key) else { return };
        let steps = steps(binding, action);
        // Each press retries missing devices, since /dev/uinput may have appeared. The failure has
        // been logged already.
        if action == Action::Press && self.create_devices().is_err() {
            return;
        }
        for (code, value) in steps {
            if let Some(device) = self.devices.iter_mut().find(|own| own.codes.contains(code)) {
                device.send(code, value);
            }
        }
    }

    fn create_devices(&mut self) -> io::Result<()> {
        for device in self.devices.iter_mut().filter(|device| device.uinput.is_none()) {
            let builder = VirtualDevice::builder()?.name(&device.name).input_id(InputId::new(
                BusType::BUS_HOST,
                0,
                0,
                1,
            ));
            device.uinput = Some(builder.with_keys(&device.codes)?.build()?);
            device.down.clear();
            log::recovery(&format!(
                "panel {}: its keys are the input device {:?}",
                self.panel, device.name
            ));
        }
        Ok(())
    }
}

/// What a keyboard would send: presses from left to right, releases from right to left, and
/// repeats of the last key alone.
fn steps(binding: &Binding, action: Action) -> Vec<(KeyCode, i32)> {
    let all = |keys: &Combination, value: i32| -> Vec<(KeyCode, i32)> {
        keys.codes().iter().map(|&code| (code, value)).collect()
    };
    let release = |keys: &Combination| Vec::from_iter(all(keys, UP).into_iter().rev());
    match (binding, action) {
        (Binding::Follow(keys), Action::Press) => all(keys, DOWN),
        (Binding::Follow(keys), Action::Hold | Action::Repeat) => {
            Vec::from_iter(all(keys, REPEAT).pop())
        }
        (Binding::Follow(keys), Action::Release) => release(keys),
        (Binding::Tap { click: Some(keys), .. }, Action::Click)
        | (Binding::Tap { hold: Some(keys), .. }, Action::Hold) => {
            [all(keys, DOWN), release(keys)].concat()
        }
        _ => Vec::new(),
    }
}

impl InputDevice {
    fn new((name, codes): (String, Vec<KeyCode>)) -> InputDevice {
        InputDevice { name, codes: codes.into_iter().collect(), uinput: None, down: Vec::new() }
    }

    /// Sends an event. A code that several panel keys hold goes down with the first, and up with the last.
    fn send(&mut self, code: KeyCode, value: i32) {
        let holders = self.down.iter().filter(|&&down| down == code).count();
        let place = self.down.iter().position(|&down| down == code);
        match (value, place) {
            (DOWN, _) => self.down.push(code),
            (UP, Some(place)) => _ = self.down.swap_remove(place),
            _ => {}
        }
        if !matches!((value, holders), (DOWN, 0) | (UP, 1) | (REPEAT, 1..)) {
            return;
        }
        let event = InputEvent::new(EventType::KEY.0, code.code(), value);
        if let Some(Err(error)) = self.uinput.as_mut().map(|uinput| uinput.emit(&[event])) {
            log::fault(&format!(
                "the input device {:?} failed and will be made anew: {error}",
                self.name
            ));
            self.uinput = None;
        }
    }
}
