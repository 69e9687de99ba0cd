//! A panel's lines as a [`Port`]. They are looked up again whenever they are lost.

use std::io;
use std::sync::MutexGuard;

use frontpanel_files::config::{LineSpec, Lines, Role};

use super::line::Line;
use super::pool::{Pool, SharedLine};
use crate::hardware::error::LinkError;
use crate::hardware::link::{Pins, PinsTask, Port};
use crate::system::lock;

pub struct GpioPort {
    pool: Pool,
    specs: Lines<LineSpec>,
    lines: Option<Lines<SharedLine>>,
}

struct LockedLines<'a>(Lines<MutexGuard<'a, Line>>);

impl GpioPort {
    pub fn new(pool: &Pool, specs: &Lines<LineSpec>) -> GpioPort {
        GpioPort { pool: pool.clone(), specs: specs.clone(), lines: None }
    }
}

impl Port for GpioPort {
    fn open(&mut self) {
        self.lines = self.pool.open(&self.specs).ok();
    }

    fn with_pins(&mut self, task: PinsTask<'_>) -> Result<(), LinkError> {
        let lines = match self.lines.take() {
            Some(lines) => lines,
            None => self.pool.open(&self.specs)?,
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
            return Err(LinkError::Absent(message));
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
