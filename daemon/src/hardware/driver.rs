//! Keeps one chip showing the newest frame, polls its keys, and recovers from faults.

use std::time::Duration;

use frontpanel_linux::lookup::AccessError;
use frontpanel_model::chip::Chip;
use frontpanel_model::frame::Frame;
use frontpanel_model::keys::Debouncer;
use frontpanel_model::time::{Time, millis};

use super::error::LinkError;
use super::family::{self, CommandSet, KeyReading};
use super::link::{Clock, Link};
use crate::system::log;

/// A chip gives no sign of having reset, so all of it is rewritten this often.
pub const REFRESH_INTERVAL: Duration = millis(1500);
/// If a refresh is due within this time of an update, it is done at once, which saves a wake-up.
const EARLY_REFRESH_WINDOW: Duration = millis(490);
const OFFLINE_RETRY_INTERVAL: Duration = millis(500);
const SILENCES_UNTIL_OFFLINE: u32 = 5;
/// A panel goes online after this many key reads, which the debouncer needs to find keys that were
/// down from the start.
const ANSWERS_UNTIL_ONLINE: u32 = 2;

#[derive(Clone, Debug, PartialEq)]
pub struct DriverSettings {
    pub panel: String,
    pub chip: &'static Chip,
    pub address: Option<u8>,
    pub clock_khz: u32,
    /// The key bits that the board uses.
    pub keys: u64,
    pub poll: Duration,
    pub debounce: Duration,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Report {
    /// The chip works. The error, if any, is a limitation such as keys that cannot be read.
    Online(Option<LinkError>),
    /// The chip cannot be reached, and all keys count as released.
    Offline(LinkError),
    Keys {
        down: u64,
        time: Time,
    },
    /// The keys that were down can no longer be read.
    KeysLost,
}

pub struct Driver<C> {
    settings: DriverSettings,
    command_set: Box<dyn CommandSet>,
    link: Box<dyn Link>,
    clock: C,
    report: Box<dyn FnMut(Report) + Send>,
    debouncer: Debouncer,
    /// The frame that the chip holds, or `None` if that is unknown and the chip needs a full rewrite.
    shown: Option<Frame>,
    /// The frame that was last asked for, whether or not it reached the chip.
    wanted: Option<Frame>,
    /// Whether the chip is online, or `None` before the first result.
    online: Option<bool>,
    /// How many key reads the debouncer has had.
    answers: u32,
    /// How many times in a row the chip has not answered.
    silences: u32,
    fault: Option<Fault>,
    /// Why this link cannot read keys, once that is known.
    no_keys: Option<LinkError>,
    refresh_at: Time,
    poll_at: Time,
    retry_at: Time,
}

struct Fault {
    error: LinkError,
    is_logged: bool,
}

impl<C: Clock> Driver<C> {
    pub fn new(
        settings: DriverSettings,
        link: Box<dyn Link>,
        clock: C,
        report: Box<dyn FnMut(Report) + Send>,
    ) -> Self {
        Driver {
            command_set: family::command_set(settings.chip, settings.keys, settings.address),
            link,
            clock,
            report,
            debouncer: Debouncer::new(settings.keys),
            shown: None,
            wanted: None,
            online: None,
            answers: 0,
            silences: 0,
            fault: None,
            no_keys: None,
            refresh_at: Time::ZERO,
            poll_at: Time::ZERO,
            retry_at: Time::ZERO,
            settings,
        }
    }

    /// Does what is due, and returns the time at which to call it again.
    pub fn serve(&mut self, frame: &Frame) -> Time {
        let is_new = self.wanted.replace(*frame) != Some(*frame);
        // A chip that does not answer may still accept writes, so a new frame is sent without
        // waiting for the retry.
        if is_new && self.silences > 0 {
            self.retry_at = Time::ZERO;
        }
        if self.now() < self.retry_at {
            return self.retry_at;
        }
        self.try_serve(frame).unwrap_or_else(|error| {
            let pause = self.handle_fault(error);
            self.retry_at = self.now() + pause;
            self.retry_at
        })
    }

    /// Writes a last frame before exit or sleep, and resets the driver's state.
    pub fn leave(&mut self, frame: &Frame) {
        self.drop_keys();
        // An error is ignored: an unreachable chip has been logged already, and there is no time to retry.
        _ = self.link.write(&self.command_set.rewrite_for_shutdown(frame));
    }

    fn try_serve(&mut self, frame: &Frame) -> Result<Time, LinkError> {
        let was_unknown = self.shown.is_none();
        self.write(frame)?;
        if self.settings.keys == 0 || self.no_keys.is_some() {
            self.note_answer();
            return Ok(self.refresh_at);
        }
        if was_unknown {
            // The chip needs to scan its keys before its replies mean anything.
            let first_scan =
                if self.answers == 0 { self.settings.chip.keys.first_scan_ms } else { 0 };
            self.schedule_poll(self.settings.debounce.max(millis(first_scan)));
        }
        if self.now() >= self.poll_at {
            self.poll_keys()?;
        }
        Ok(if self.shown.is_some() { self.refresh_at.min(self.poll_at) } else { Time::ZERO })
    }

    fn write(&mut self, frame: &Frame) -> Result<(), LinkError> {
        let settings = |frame: &Frame| (frame.scan_mode, frame.brightness);
        let mut needs_rewrite = true;
        if let Some(shown) = self.shown
            && settings(&shown) == settings(frame)
        {
            needs_rewrite = self.now() >= self.refresh_at;
            if shown != *frame && !needs_rewrite {
                self.link.write(&self.command_set.update(&shown, frame))?;
                needs_rewrite = self.now() + EARLY_REFRESH_WINDOW >= self.refresh_at;
            }
        }
        if needs_rewrite {
            self.refresh_at = self.now() + REFRESH_INTERVAL;
            self.link.write(&self.command_set.rewrite(frame))?;
        }
        self.shown = Some(*frame);
        Ok(())
    }

    fn poll_keys(&mut self) -> Result<(), LinkError> {
        let before = self.debouncer.down();
        let reading = match self.command_set.read_keys(self.link.as_mut(), before) {
            Err(error @ LinkError::NoKeys(_)) => {
                log::fault(&format!("panel {}: {error}", self.settings.panel));
                self.no_keys = Some(error);
                return Ok(());
            }
            reading => reading?,
        };
        let (KeyReading::Down(keys) | KeyReading::Confirmed(keys)) = reading else {
            self.drop_keys();
            return Ok(());
        };
        let keys = keys & self.settings.keys;
        if keys & !before != 0 {
            self.link.check_pull_up()?;
        }
        self.debouncer.feed(keys);
        if matches!(reading, KeyReading::Confirmed(_)) {
            self.debouncer.accept_presses();
        }
        // If a reset stops the key scan, a held key reads as released. Rewriting the chip before
        // the confirming read keeps that from becoming a click.
        if self.settings.chip.key_scan_starts_stopped && self.debouncer.suspects_release() {
            self.shown = None;
        }
        self.answers = self.answers.saturating_add(1);
        if self.answers >= ANSWERS_UNTIL_ONLINE {
            self.note_answer();
        }
        if self.debouncer.down() != before {
            let report = Report::Keys { down: self.debouncer.down(), time: self.now() };
            (self.report)(report);
        }
        let hurry = self.debouncer.awaits_confirmation() || self.online != Some(true);
        self.schedule_poll(if hurry { self.settings.debounce } else { self.settings.poll });
        Ok(())
    }

    fn schedule_poll(&mut self, pause: Duration) {
        self.poll_at = self.now() + pause.max(millis(self.settings.chip.keys.min_read_gap_ms));
    }

    fn note_answer(&mut self) {
        (self.silences, self.fault) = (0, None);
        if self.online != Some(true) {
            self.online = Some(true);
            log::recovery(&format!("panel {} is online", self.settings.panel));
            (self.report)(Report::Online(self.no_keys.clone()));
        }
    }

    /// Counts a fault, takes the panel offline if it lasts, and returns the delay before the next try.
    fn handle_fault(&mut self, error: LinkError) -> Duration {
        // The chip may have lost power, so it needs a full rewrite.
        self.shown = None;
        self.silences = if error.is_silence() { self.silences.saturating_add(1) } else { 0 };
        if (1..SILENCES_UNTIL_OFFLINE).contains(&self.silences) {
            return self.settings.debounce;
        }
        self.reset_state();
        self.go_offline(error);
        OFFLINE_RETRY_INTERVAL
    }

    /// Takes the panel offline. The first fault is logged. A different one is logged only if it
    /// repeats and needs the user's help.
    fn go_offline(&mut self, error: LinkError) {
        let panel = &self.settings.panel;
        if self.online != Some(false) {
            self.online = Some(false);
            log::fault(&format!("panel {panel} is offline: {error}"));
            (self.report)(Report::Offline(error.clone()));
            self.fault = Some(Fault { error, is_logged: true });
            return;
        }
        match &mut self.fault {
            Some(fault) if fault.error == error => {
                let needs_help = (!error.is_silence() || error == LinkError::Unacknowledged)
                    && !matches!(error, LinkError::Access(AccessError::Absent(_)));
                if needs_help && !fault.is_logged {
                    log::fault(&format!("panel {panel} is still offline: {error}"));
                    fault.is_logged = true;
                }
            }
            _ => {
                (self.report)(Report::Offline(error.clone()));
                self.fault = Some(Fault { error, is_logged: false });
            }
        }
    }

    fn drop_keys(&mut self) {
        if self.debouncer.down() != 0 {
            (self.report)(Report::KeysLost);
        }
        self.reset_state();
    }

    fn reset_state(&mut self) {
        self.shown = None;
        self.answers = 0;
        self.debouncer = Debouncer::new(self.settings.keys);
    }

    fn now(&self) -> Time {
        Time::from_nanos(self.clock.now_ns())
    }
}
