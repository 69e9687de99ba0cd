//! The panel's keys as a uinput keyboard.

use std::io;

use evdev::uinput::VirtualDevice;
use evdev::{AttributeSet, BusType, EventType, InputEvent, InputId, KeyCode};
use frontpanel_files::config::Binding;
use frontpanel_model::keys::Action;
use tracing::{info, warn};

const UP: i32 = 0;
const DOWN: i32 = 1;
const AGAIN: i32 = 2;

/// When it is dropped, or the daemon dies, the kernel releases its keys.
pub struct InputDevice {
    panel: String,
    keymap: Vec<(String, Binding)>,
    device: Option<VirtualDevice>,
    /// A code is here once for each panel key that holds it down.
    down: Vec<KeyCode>,
}

impl InputDevice {
    /// An empty keymap makes no device.
    pub fn new(panel: &str, keymap: &[(String, Binding)]) -> InputDevice {
        let (panel, keymap) = (panel.to_owned(), keymap.to_vec());
        let mut input = InputDevice { panel, keymap, device: None, down: Vec::new() };
        if let Err(error) = input.create() {
            let cure = match error.kind() {
                io::ErrorKind::PermissionDenied => {
                    "give this user write access to it, as the package's udev rule does"
                }
                _ => "load the module with `modprobe uinput`",
            };
            warn!(
                "panel {}: the keymap is idle because /dev/uinput failed: {error}; {cure}, then \
                 restart the daemon",
                input.panel
            );
        }
        input
    }

    pub fn forward(&mut self, key: &str, action: Action) {
        let Some(&(_, binding)) = self.keymap.iter().find(|(name, _)| name == key) else { return };
        // /dev/uinput may have appeared since; its absence has been logged.
        if action == Action::Press && self.create().is_err() {
            return;
        }
        match (binding, action) {
            (Binding::Follow(code), Action::Press) => self.press(code),
            (Binding::Follow(code), Action::Hold | Action::Repeat) => self.emit(code, AGAIN),
            (Binding::Follow(code), Action::Release) => self.release(code),
            (Binding::Tap { click: Some(code), .. }, Action::Click)
            | (Binding::Tap { hold: Some(code), .. }, Action::Hold) => {
                self.press(code);
                self.release(code);
            }
            _ => {}
        }
    }

    fn create(&mut self) -> io::Result<()> {
        if self.device.is_some() || self.keymap.is_empty() {
            return Ok(());
        }
        let codes = self.keymap.iter().flat_map(|(_, binding)| binding.codes());
        let name = format!("frontpanel {}", self.panel);
        let device = VirtualDevice::builder()?
            .name(&name)
            .input_id(InputId::new(BusType::BUS_HOST, 0, 0, 1))
            .with_keys(&codes.collect::<AttributeSet<KeyCode>>())?
            .build()?;
        info!("panel {}: its keys are the input device {name:?}", self.panel);
        self.device = Some(device);
        Ok(())
    }

    fn press(&mut self, code: KeyCode) {
        if !self.down.contains(&code) {
            self.emit(code, DOWN);
        }
        self.down.push(code);
    }

    fn release(&mut self, code: KeyCode) {
        if let Some(place) = self.down.iter().position(|&down| down == code) {
            self.down.swap_remove(place);
        }
        if !self.down.contains(&code) {
            self.emit(code, UP);
        }
    }

    fn emit(&mut self, code: KeyCode, value: i32) {
        let event = InputEvent::new(EventType::KEY.0, code.code(), value);
        if let Some(Err(error)) = self.device.as_mut().map(|device| device.emit(&[event])) {
            warn!("panel {}: the input device failed and will be made anew: {error}", self.panel);
            self.device = None;
        }
    }
}
