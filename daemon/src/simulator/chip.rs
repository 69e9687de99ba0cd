//! A chip in software, which knows only the levels on its pins.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use frontpanel_common::chip::{Chip, ScanMode};
use frontpanel_common::pins::KeyPin;
use tokio::sync::Notify;

use crate::time::{self, Time, millis};
use crate::wire::{Frame, Pins, Port, PortFault, Transfer};

/// A terminal reports no key releases, so a typed key stays down for this long.
const TAP: Time = millis(120);

#[derive(Clone)]
pub struct SoftwareChip {
    state: Arc<Mutex<State>>,
    display_changed: Arc<Notify>,
}

struct State {
    chip: &'static Chip,
    ram: [u8; 16],
    scan_mode: ScanMode,
    brightness: u8,
    keys: u64,
    /// Keys that release themselves, and when.
    taps: Vec<(KeyPin, Time)>,
    data_command: u8,
    phase: Phase,
    clock: bool,
    data_in: bool,
    data_out: bool,
    /// The bits of the byte so far, and their number.
    shifted: (u8, u8),
}

#[derive(Clone, Copy)]
enum Phase {
    /// Not selected, or done with its command.
    Idle,
    Command,
    Writing {
        address: usize,
    },
    Reading {
        bits_left: u64,
    },
}

impl SoftwareChip {
    pub fn new(chip: &'static Chip, display_changed: Arc<Notify>) -> SoftwareChip {
        let state = State {
            chip,
            // RAM holds garbage at power-on.
            ram: std::array::from_fn(|address| (address as u8 + 1).wrapping_mul(0x9d)),
            scan_mode: chip.scanning(chip.grids.0),
            brightness: 0,
            keys: 0,
            taps: Vec::new(),
            data_command: 0,
            phase: Phase::Idle,
            clock: true,
            data_in: true,
            data_out: true,
            shifted: (0, 0),
        };
        SoftwareChip { state: Arc::new(Mutex::new(state)), display_changed }
    }

    pub fn frame(&self) -> Frame {
        self.state().frame()
    }

    pub fn set_key(&self, key: KeyPin, down: bool) {
        let keys = &mut self.state().keys;
        *keys = if down { *keys | key.mask() } else { *keys & !key.mask() };
    }

    pub fn toggle_key(&self, key: KeyPin) {
        self.state().keys ^= key.mask();
    }

    pub fn tap_key(&self, key: KeyPin) {
        let mut state = self.state();
        state.keys &= !key.mask();
        state.taps.retain(|(tapped, _)| *tapped != key);
        state.taps.push((key, time::now() + TAP));
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Port for SoftwareChip {
    fn transfer(&mut self, transfer: Transfer<'_>) -> Result<(), PortFault> {
        let before = self.frame();
        transfer(self).map_err(|error| PortFault { message: error.to_string(), absent: false })?;
        if self.frame() != before {
            self.display_changed.notify_one();
        }
        Ok(())
    }
}

/// Locks for each edge, so that a slow transfer keeps nobody waiting.
impl Pins for SoftwareChip {
    fn set_strobe(&mut self, high: bool) -> io::Result<()> {
        let mut state = self.state();
        state.phase = if high { Phase::Idle } else { Phase::Command };
        (state.shifted, state.data_out) = ((0, 0), true);
        Ok(())
    }

    fn set_clock(&mut self, high: bool) -> io::Result<()> {
        let mut state = self.state();
        match (std::mem::replace(&mut state.clock, high), high, state.phase) {
            (true, false, Phase::Reading { bits_left }) => {
                state.data_out = bits_left & 1 != 0;
                state.phase = Phase::Reading { bits_left: bits_left >> 1 };
            }
            (false, true, Phase::Command | Phase::Writing { .. }) => state.shift_in(),
            _ => {}
        }
        Ok(())
    }

    fn drive_data(&mut self, high: bool) -> io::Result<()> {
        self.state().data_in = high;
        Ok(())
    }

    fn release_data(&mut self) -> io::Result<()> {
        self.drive_data(true)
    }

    fn sample(&mut self) -> io::Result<bool> {
        let state = self.state();
        Ok(state.data_in && state.data_out)
    }
}

impl State {
    fn frame(&self) -> Frame {
        let words = self.ram.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes));
        let grids = self.scan_mode.mask(&words.collect::<Vec<u16>>());
        Frame { scan_mode: self.scan_mode, grids, brightness: self.brightness }
    }

    fn shift_in(&mut self) {
        let (bits, count) = self.shifted;
        let byte = bits | u8::from(self.data_in) << count;
        self.shifted = if count < 7 { (byte, count + 1) } else { (0, 0) };
        match self.phase {
            Phase::Command if count == 7 => self.phase = self.obey(byte),
            Phase::Writing { address } if count == 7 => {
                self.ram[address] = byte;
                let fixed = self.data_command & 4 != 0;
                self.phase = Phase::Writing { address: (address + usize::from(!fixed)) % 16 };
            }
            _ => {}
        }
    }

    fn obey(&mut self, command: u8) -> Phase {
        match command >> 6 {
            0 if self.chip.has_mode_command() => {
                let mode = self.chip.scanning((4 + (command & 3)).min(self.chip.grids.1));
                if std::mem::replace(&mut self.scan_mode, mode) != mode {
                    self.brightness = 0;
                }
            }
            1 => {
                self.data_command = command;
                if command & 2 != 0 {
                    self.taps.retain(|(_, until)| *until > time::now());
                    let bits_left =
                        self.taps.iter().fold(self.keys, |keys, (key, _)| keys | key.mask());
                    return Phase::Reading { bits_left };
                }
            }
            2 => self.brightness = if command & 8 != 0 { (command & 7) + 1 } else { 0 },
            3 if self.data_command & 2 == 0 => {
                return Phase::Writing { address: usize::from(command & 15) };
            }
            _ => {}
        }
        Phase::Idle
    }
}
