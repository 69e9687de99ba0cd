//! Keeps one chip showing the newest frame, polls its keys, and heals after faults.

use std::time::Duration;

use frontpanel_common::chip::Chip;
use tracing::{info, warn};

use super::bits::{Clock, Selection, Timing};
use super::commands::{self, READ_KEYS};
use super::key_read::KeyRead;
use super::{Frame, Port, PortFault};
use crate::keys::Debouncer;
use crate::time::{Time, millis};

/// The chip cannot be read back, so all of it is rewritten this often in case it has reset.
pub const REFRESH: Duration = millis(1500);
const PORT_RETRY: Duration = millis(500);
const OFFLINE_POLL: Duration = millis(100);
const SILENT_READS_UNTIL_OFFLINE: u32 = 5;
/// By then the debouncer knows which keys were down all along.
const ANSWERS_UNTIL_ONLINE: u32 = 2;

#[derive(Clone, Debug, PartialEq)]
pub struct DriverSettings {
    pub panel: String,
    pub chip: &'static Chip,
    pub clock_khz: u32,
    /// The key bits that the board uses.
    pub keys: u64,
    pub poll: Duration,
    pub debounce: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    /// Going offline also means that no key is down.
    Online(bool),
    Keys {
        down: u64,
        time: Time,
    },
    /// Polling stopped while keys were down.
    KeysLost,
}

pub struct Driver<C> {
    settings: DriverSettings,
    port: Box<dyn Port>,
    clock: C,
    report: Box<dyn FnMut(Report) + Send>,
    timing: Timing,
    key_read: Option<KeyRead>,
    debouncer: Debouncer,
    /// What the chip holds, if that is known.
    shown: Option<Frame>,
    /// `None` until it is first known.
    online: Option<bool>,
    /// Key reads in a row that a chip answered, and that none did.
    answers: u32,
    silences: u32,
    /// The port's last fault, and whether the log has it.
    fault: Option<(PortFault, bool)>,
    refresh_at: Time,
    poll_at: Time,
    retry_at: Time,
}

impl<C: Clock> Driver<C> {
    pub fn new(
        settings: DriverSettings,
        port: Box<dyn Port>,
        clock: C,
        report: Box<dyn FnMut(Report) + Send>,
    ) -> Self {
        Driver {
            port,
            clock,
            report,
            timing: Timing::at(settings.clock_khz, settings.chip),
            key_read: KeyRead::plan(&settings.chip.keys, settings.keys),
            debouncer: Debouncer::new(settings.keys),
            shown: None,
            online: None,
            answers: 0,
            silences: 0,
            fault: None,
            refresh_at: Time::ZERO,
            poll_at: Time::ZERO,
            retry_at: Time::ZERO,
            settings,
        }
    }

    /// Does what is due, and returns when more will be.
    pub fn serve(&mut self, frame: &Frame) -> Time {
        if self.now() < self.retry_at {
            return self.retry_at;
        }
        self.try_serve(frame).unwrap_or_else(|fault| {
            self.log_fault(fault);
            self.start_afresh();
            self.retry_at = self.now() + PORT_RETRY;
            self.retry_at
        })
    }

    /// Writes a last frame before exit or sleep. Whatever follows starts afresh.
    pub fn leave(&mut self, frame: &Frame) {
        if self.debouncer.down() != 0 {
            (self.report)(Report::KeysLost);
        }
        self.start_afresh();
        // An unreachable chip has been logged, and there is no later to retry in.
        _ = self.write(frame);
        self.shown = None;
    }

    fn try_serve(&mut self, frame: &Frame) -> Result<Time, PortFault> {
        let first_write = self.shown.is_none();
        if first_write || self.now() >= self.refresh_at {
            self.shown = None;
            self.refresh_at = self.now() + REFRESH;
        }
        self.write(frame)?;
        self.fault = None;
        let Some(read) = self.key_read else {
            self.went_online();
            return Ok(self.refresh_at);
        };
        if first_write {
            // The chip needs one scan before its key bytes mean anything.
            self.poll_at = self.now() + self.settings.debounce;
        }
        if self.now() >= self.poll_at {
            let bits = self.read(read)?;
            let pause = if bits == read.sampled {
                self.hear_silence()
            } else {
                self.hear(bits & read.keys)
            };
            self.poll_at = self.now() + pause;
        }
        Ok(if self.shown.is_some() { self.refresh_at.min(self.poll_at) } else { Time::ZERO })
    }

    /// Takes a key read that a chip answered. Returns the pause before the next.
    fn hear(&mut self, keys: u64) -> Duration {
        let before = self.debouncer.down();
        self.debouncer.feed(keys);
        // A chip that was silent may have lost power. So may one whose keys seem released, if a
        // reset stops its key scan: setting it up again keeps that from passing for a click.
        let stopped =
            self.settings.chip.key_scan_starts_stopped && self.debouncer.suspects_release();
        if std::mem::take(&mut self.silences) > 0 || stopped {
            self.shown = None;
        }
        self.answers = self.answers.saturating_add(1);
        if self.answers >= ANSWERS_UNTIL_ONLINE {
            self.went_online();
        }
        if self.debouncer.down() != before {
            let report = Report::Keys { down: self.debouncer.down(), time: self.now() };
            (self.report)(report);
        }
        let unsure = self.debouncer.is_unsure() || self.online != Some(true);
        if unsure { self.settings.debounce } else { self.settings.poll }
    }

    fn hear_silence(&mut self) -> Duration {
        self.answers = 0;
        self.silences = self.silences.saturating_add(1);
        if self.silences < SILENT_READS_UNTIL_OFFLINE {
            return self.settings.debounce;
        }
        self.debouncer = Debouncer::new(self.settings.keys);
        self.went_offline(
            "the chip does not answer; check its cable, its power and the config's lines",
        );
        OFFLINE_POLL
    }

    fn write(&mut self, frame: &Frame) -> Result<(), PortFault> {
        commands::update(self.settings.chip, self.shown.as_ref(), frame, |command, data| {
            self.port.transfer(&mut |pins| {
                let mut chip = Selection::begin(pins, &self.clock, self.timing)?;
                [command].iter().chain(data).try_for_each(|&byte| chip.write(byte))?;
                chip.end()
            })
        })?;
        self.shown = Some(*frame);
        Ok(())
    }

    fn read(&mut self, read: KeyRead) -> Result<u64, PortFault> {
        let mut bits: u64 = 0;
        self.port.transfer(&mut |pins| {
            let mut chip = Selection::begin(pins, &self.clock, self.timing)?;
            chip.write(READ_KEYS)?;
            bits = chip.read(read.bytes(), read.sampled)?;
            chip.end()
        })?;
        Ok(bits)
    }

    fn start_afresh(&mut self) {
        self.shown = None;
        self.answers = 0;
        self.debouncer = Debouncer::new(self.settings.keys);
    }

    /// Logs the first fault, and later ones only if they last and need someone's help.
    fn log_fault(&mut self, fault: PortFault) {
        let mut logged = self.went_offline(&fault.message);
        if let Some((_, was_logged)) = self.fault.take().filter(|(last, _)| *last == fault) {
            if !was_logged && !fault.absent {
                warn!("panel {} is still offline: {}", self.settings.panel, fault.message);
            }
            logged = true;
        }
        self.fault = Some((fault, logged));
    }

    /// Returns whether this is news.
    fn went_offline(&mut self, reason: &str) -> bool {
        let news = self.online.replace(false) != Some(false);
        if news {
            warn!("panel {} is offline: {reason}", self.settings.panel);
            (self.report)(Report::Online(false));
        }
        news
    }

    fn went_online(&mut self) {
        if self.online.replace(true) != Some(true) {
            info!("panel {} is online", self.settings.panel);
            (self.report)(Report::Online(true));
        }
    }

    fn now(&self) -> Time {
        Time::from_nanos(self.clock.now_ns())
    }
}
