//! A chip in software, which knows only the levels on its pins.

mod three_wire;
mod two_wire;

use std::io;
use std::sync::{Arc, Mutex};

use frontpanel_files::config::Role;
use frontpanel_linux::lookup::AccessError;
use frontpanel_model::chip::{Chip, Framing, KeyPin};
use frontpanel_model::frame::Frame;
use frontpanel_model::time::{Time, millis};
use tokio::sync::Notify;

use super::error::LinkError;
use super::family::{self, Registers};
use super::link::{Pins, PinsTask, Port};
use crate::system::{clock, lock};

/// A terminal reports no key releases, so a typed key stays down for this long.
const TAP: Time = millis(120);

#[derive(Clone)]
pub struct SoftwareChip {
    state: Arc<Mutex<State>>,
    display_changed: Arc<Notify>,
}

struct State {
    levels: Levels,
    port: Box<dyn SerialPort>,
    core: Core,
}

/// The level that the host puts on each pin. A released pin is high.
#[derive(Clone, Copy)]
struct Levels {
    stb: bool,
    clk: bool,
    dio: bool,
}

/// The part of a chip that turns edges into bytes, and bytes into edges.
trait SerialPort: Send {
    fn pin_changed(&mut self, pin: Role, levels: Levels, core: &mut Core);
    fn pulls_data_low(&self) -> bool;
}

/// A software chip's registers and keys, which lie behind its serial port.
struct Core {
    registers: Box<dyn Registers>,
    keys: u64,
    /// The keys that release themselves, and when they do.
    taps: Vec<(KeyPin, Time)>,
}

impl SoftwareChip {
    pub fn new(
        chip: &'static Chip,
        address: Option<u8>,
        display_changed: Arc<Notify>,
    ) -> SoftwareChip {
        let registers = family::command_set(chip, 0, address).software_chip();
        let state = State {
            levels: Levels { stb: true, clk: true, dio: true },
            port: match chip.framing {
                Framing::TwoWire(wires) => Box::new(two_wire::TwoWirePort::new(wires)),
                Framing::ThreeWire(wires) => {
                    Box::new(three_wire::ThreeWirePort::new(wires.msb_first))
                }
            },
            core: Core { registers, keys: 0, taps: Vec::new() },
        };
        SoftwareChip { state: Arc::new(Mutex::new(state)), display_changed }
    }

    pub fn frame(&self) -> Frame {
        lock(&self.state).core.registers.frame()
    }

    #[cfg(test)]
    pub fn pulls_data_low(&self) -> bool {
        lock(&self.state).port.pulls_data_low()
    }

    pub fn set_key(&self, key: KeyPin, down: bool) {
        let keys = &mut lock(&self.state).core.keys;
        *keys = if down { *keys | key.mask() } else { *keys & !key.mask() };
    }

    pub fn toggle_key(&self, key: KeyPin) {
        lock(&self.state).core.keys ^= key.mask();
    }

    pub fn tap_key(&self, key: KeyPin) {
        let core = &mut lock(&self.state).core;
        core.keys &= !key.mask();
        core.taps.retain(|(tapped, _)| *tapped != key);
        core.taps.push((key, clock::now() + TAP));
    }
}

impl Core {
    fn receive(&mut self, transfer: &[u8]) -> Vec<u8> {
        self.taps.retain(|(_, until)| *until > clock::now());
        let down = self.taps.iter().fold(self.keys, |keys, (key, _)| keys | key.mask());
        self.registers.receive(transfer, down)
    }
}

impl Port for SoftwareChip {
    fn with_pins(&mut self, task: PinsTask<'_>) -> Result<(), LinkError> {
        let before = self.frame();
        task(self).map_err(|error| AccessError::Unavailable(error.to_string()))?;
        if self.frame() != before {
            self.display_changed.notify_one();
        }
        Ok(())
    }
}

/// The state is locked for each edge, so that a slow transfer keeps nobody waiting.
impl Pins for SoftwareChip {
    fn drive(&mut self, pin: Role, high: bool) -> io::Result<()> {
        let State { levels, port, core } = &mut *lock(&self.state);
        let level = match pin {
            Role::Stb => &mut levels.stb,
            Role::Clk => &mut levels.clk,
            Role::Dio | Role::Dout => &mut levels.dio,
        };
        if *level != high {
            *level = high;
            port.pin_changed(pin, *levels, core);
        }
        Ok(())
    }

    fn release_data(&mut self) -> io::Result<()> {
        self.drive(Role::Dio, true)
    }

    fn sample(&mut self, pin: Role) -> io::Result<bool> {
        let state = lock(&self.state);
        Ok(match pin {
            Role::Stb => state.levels.stb,
            Role::Clk => state.levels.clk,
            Role::Dio | Role::Dout => state.levels.dio && !state.port.pulls_data_low(),
        })
    }
}
