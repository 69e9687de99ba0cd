//! A panel's lines as a [`Port`]: shared with other panels, and looked up again when lost.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use frontpanel_common::names::quote;

use super::line::Line;
use super::lookup::{Controllers, LineId};
use super::{LineError, LineSpec, Lines, Problem, Role, first_clash};
use crate::wire::{Pins, Port, PortFault, Transfer};

type SharedLine = Arc<Mutex<Line>>;

/// The lines that this daemon holds. Each is freed with the last panel that uses it.
#[derive(Clone, Default)]
pub struct Pool(Arc<Mutex<Vec<Holding>>>);

struct Holding {
    id: LineId,
    role: Role,
    line: Weak<Mutex<Line>>,
}

pub struct GpioPort {
    pool: Pool,
    specs: Lines<LineSpec>,
    lines: Option<Lines<SharedLine>>,
}

struct LockedLines<'a>(Lines<MutexGuard<'a, Line>>);

impl Pool {
    /// Finds what would keep these panels from their lines, without touching any. A controller
    /// that is not there yet is no error.
    pub fn vet(&self, panels: &[(&str, &Lines<LineSpec>)]) -> Result<(), LineError> {
        let controllers = Controllers::scan();
        let holdings = self.holdings();
        let mut present: Vec<(&str, Lines<LineId>)> = Vec::new();
        for &(panel, specs) in panels {
            let mut absent = false;
            let found = specs.try_map(|role, spec| {
                let found = controllers.find(spec).and_then(|id| {
                    let ours = holdings.iter().any(|holding| holding.id == id);
                    controllers
                        .holder(&id)
                        .filter(|_| !ours)
                        .map_or(Ok(id), |holder| Err(held_by(&holder)))
                });
                absent = found.as_ref().is_err_and(|error| error.kind == Problem::Absent);
                found.map_err(|error| error.about(&format!("panel {panel}: {role} = \"{spec}\"")))
            });
            if !absent {
                present.push((panel, found?));
            }
        }
        match first_clash(present.iter().map(|(panel, lines)| (*panel, lines))) {
            Some(clash) => Err(Problem::Config.saying(clash.message)),
            None => Ok(()),
        }
    }

    fn open(&self, specs: &Lines<LineSpec>) -> Result<Lines<SharedLine>, LineError> {
        let controllers = Controllers::scan();
        let subject = |role: Role, spec: &LineSpec| format!("{role} = \"{spec}\"");
        let ids = specs.try_map(|role, spec| {
            let id = controllers.find(spec).map_err(|error| error.about(&subject(role, spec)))?;
            Ok((id, subject(role, spec)))
        })?;
        ids.try_map(|role, (id, subject)| {
            self.claim(id, role, &controllers).map_err(|error| error.about(subject))
        })
    }

    fn claim(
        &self,
        id: &LineId,
        role: Role,
        controllers: &Controllers,
    ) -> Result<SharedLine, LineError> {
        let mut holdings = self.holdings();
        for holding in holdings.iter().filter(|holding| holding.id == *id) {
            // A line that cannot be read belongs to a controller that has been replaced.
            match holding.line.upgrade().filter(|line| lock(line).sample().is_ok()) {
                Some(line) if role.can_share_with(holding.role) => return Ok(line),
                Some(_) => {
                    let message =
                        format!("the line {id} is used twice: it is {} too", holding.role);
                    return Err(Problem::Config.saying(message));
                }
                None => {}
            }
        }
        // Data starts as an input, in case the chip was left driving it.
        let level = matches!(role, Role::Stb | Role::Clk).then_some(true);
        let line = Line::request(id, level).map_err(|error| match controllers.holder(id) {
            Some(holder) => held_by(&holder),
            None => Problem::Unavailable.saying(format!("requesting {id} failed: {error}")),
        })?;
        let line = Arc::new(Mutex::new(line));
        holdings.push(Holding { id: id.clone(), role, line: Arc::downgrade(&line) });
        Ok(line)
    }

    fn holdings(&self) -> MutexGuard<'_, Vec<Holding>> {
        let mut holdings = lock(&self.0);
        holdings.retain(|holding| holding.line.strong_count() > 0);
        holdings
    }
}

impl GpioPort {
    /// Takes the lines now if it can, so that every chip on shared lines is deselected before any
    /// is clocked. If it cannot, the first transfer tries again and says why.
    pub fn new(pool: &Pool, specs: &Lines<LineSpec>) -> GpioPort {
        GpioPort { pool: pool.clone(), specs: specs.clone(), lines: pool.open(specs).ok() }
    }
}

impl Port for GpioPort {
    fn transfer(&mut self, transfer: Transfer<'_>) -> Result<(), PortFault> {
        let lines =
            self.lines.take().map_or_else(|| self.pool.open(&self.specs), Ok).map_err(|error| {
                PortFault { absent: error.kind == Problem::Absent, message: error.message }
            })?;
        // Always locked in this order, and a line has one role, so panels cannot deadlock.
        let mut pins = LockedLines(Lines {
            stb: lock(&lines.stb),
            clk: lock(&lines.clk),
            dio: lock(&lines.dio),
            dout: lines.dout.as_deref().map(lock),
        });
        if let Err(error) = transfer(&mut pins) {
            // The lines that still work go back to idle, for the panels that share them.
            _ = (pins.set_strobe(true), pins.set_clock(true));
            let message = format!("its GPIO controller failed ({error}); waiting for it to return");
            return Err(PortFault { message, absent: true });
        }
        drop(pins);
        self.lines = Some(lines);
        Ok(())
    }
}

impl Pins for LockedLines<'_> {
    fn set_strobe(&mut self, high: bool) -> io::Result<()> {
        self.0.stb.drive(high)
    }

    fn set_clock(&mut self, high: bool) -> io::Result<()> {
        self.0.clk.drive(high)
    }

    fn drive_data(&mut self, high: bool) -> io::Result<()> {
        self.0.dio.drive(high)
    }

    fn release_data(&mut self) -> io::Result<()> {
        if self.0.dout.is_some() { Ok(()) } else { self.0.dio.release() }
    }

    fn sample(&mut self) -> io::Result<bool> {
        self.0.dout.as_ref().unwrap_or(&self.0.dio).sample()
    }
}

fn held_by(holder: &str) -> LineError {
    let holder = if holder.is_empty() { "a kernel driver".into() } else { quote(holder) };
    Problem::Unavailable.saying(format!(
        "the line is held by {holder}; stop that program or unbind that driver (on TV boxes it is \
         often a spi-gpio device-tree node, or the openvfd module)"
    ))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
