//! A panel's GPIO lines as a [`Port`], which looks them up again whenever they are lost.

use std::io;
use std::sync::MutexGuard;

use frontpanel_files::config::{LineSpec, Lines, Role};
use frontpanel_files::host;
use frontpanel_linux::lookup::{AccessError, Controllers, find_free_lines};
use frontpanel_model::time::{Time, millis};

use super::line::Line;
use super::pool::{Pool, SharedLine};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Pins, PinsTask, Port};
use crate::system::take_over::TakeOver;
use crate::system::{clock, lock};

/// A take-over request is repeated, because systemd misses one that comes while it serves another.
/// The interval grows, because systemd logs each one.
const MIN_REQUEST_INTERVAL: Time = millis(5000);
const MAX_REQUEST_INTERVAL: Time = millis(3_600_000);

pub struct GpioPort {
    pool: Pool,
    specs: Lines<LineSpec>,
    lines: Option<Lines<SharedLine>>,
    takes_over: bool,
    take_over: TakeOver,
    /// The times of the first and the latest take-over request, while none has succeeded.
    requests: Option<(Time, Time)>,
}

struct LockedLines<'a>(Lines<MutexGuard<'a, Line>>);

impl GpioPort {
    pub fn new(
        pool: &Pool,
        specs: &Lines<LineSpec>,
        takes_over: bool,
        take_over: &TakeOver,
    ) -> GpioPort {
        let (pool, specs, take_over) = (pool.clone(), specs.clone(), take_over.clone());
        GpioPort { pool, specs, lines: None, takes_over, take_over, requests: None }
    }

    /// Requests the lines, but only once all have been found and are free.
    fn claim_lines(&mut self) -> Result<Lines<SharedLine>, AccessError> {
        // Lines that a frontpaneld holds count as free here: another panel may be releasing one
        // just now, so only the request can tell.
        let found = find_free_lines(&Controllers::scan(), &self.specs, self.takes_over, &|_| true)?;
        if let Some(device) = found.bitbang.filter(|_| found.awaits_take_over) {
            let now = clock::now();
            if self.requests.is_none_or(|(first, latest)| now >= next_request(first, latest)) {
                self.requests = Some((self.requests.map_or(now, |(first, _)| first), now));
                self.take_over.request();
            }
            let step = if self.takes_over { "taken from" } else { "given back to" };
            return Err(AccessError::Absent(format!(
                "waiting for the lines to be {step} {device}; if that lasts, {} says why",
                host::as_root("frontpanelctl take-over")
            )));
        }
        self.requests = None;
        found.ids.try_map(|role, id| {
            self.pool.claim(id, role).map_err(|error| error.about(role.setting()))
        })
    }
}

fn next_request(first: Time, latest: Time) -> Time {
    latest + (4 * latest.saturating_sub(first)).clamp(MIN_REQUEST_INTERVAL, MAX_REQUEST_INTERVAL)
}

impl Port for GpioPort {
    fn open(&mut self) {
        self.lines = self.claim_lines().ok();
    }

    fn with_pins(&mut self, task: PinsTask<'_>) -> Result<(), LinkError> {
        let lines = match self.lines.take() {
            Some(lines) => lines,
            None => self.claim_lines()?,
        };
        // Lines are always locked in this order, and each has one role, so panels cannot deadlock.
        let mut pins = LockedLines(Lines {
            stb: lines.stb.as_deref().map(lock),
            clk: lock(&lines.clk),
            dio: lock(&lines.dio),
            dout: lines.dout.as_deref().map(lock),
        });
        if let Err(error) = task(&mut pins) {
            // The lines that still work go back to idle, for the panels that share them.
            _ = (pins.drive(Role::Stb, true), pins.drive(Role::Clk, true));
            let message = format!("its GPIO controller failed ({error}); waiting for it to return");
            return Err(AccessError::Absent(message).into());
        }
        drop(pins);
        self.lines = Some(lines);
        Ok(())
    }
}

impl LockedLines<'_> {
    #[inline]
    fn line(&mut self, pin: Role) -> io::Result<&mut Line> {
        let line = match pin {
            Role::Stb => self.0.stb.as_deref_mut(),
            Role::Clk => Some(&mut *self.0.clk),
            Role::Dio => Some(&mut *self.0.dio),
            Role::Dout => self.0.dout.as_deref_mut(),
        };
        line.ok_or_else(|| io::ErrorKind::NotConnected.into())
    }
}

impl Pins for LockedLines<'_> {
    fn drive(&mut self, pin: Role, high: bool) -> io::Result<()> {
        self.line(pin)?.drive(high)
    }

    fn release_data(&mut self) -> io::Result<()> {
        self.0.dio.release()
    }

    fn sample(&mut self, pin: Role) -> io::Result<bool> {
        self.line(pin)?.sample()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_that_are_in_vain_thin_out_to_one_an_hour() {
        let times = std::iter::successors(Some(Time::ZERO), |&latest| {
            Some(next_request(Time::ZERO, latest))
        });
        let seconds = Vec::from_iter(times.take(8).map(|time| time.as_secs()));
        assert_eq!(seconds, [0, 5, 25, 125, 625, 3125, 6725, 10_325]);
    }
}
