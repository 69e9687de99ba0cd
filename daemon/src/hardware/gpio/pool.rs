//! The lines that this daemon holds, which panels may share.

use std::sync::{Arc, Mutex, MutexGuard, Weak};

use frontpanel_files::config::Role;
use frontpanel_linux::lookup::{AccessError, LineId};

use super::line::Line;
use crate::system::lock;

pub type SharedLine = Arc<Mutex<Line>>;

/// The requested lines. Each is released when the last panel that uses it stops.
#[derive(Clone, Default)]
pub struct Pool {
    held: Arc<Mutex<Vec<HeldLine>>>,
}

struct HeldLine {
    id: LineId,
    role: Role,
    line: Weak<Mutex<Line>>,
}

impl Pool {
    pub fn holds(&self, id: &LineId) -> bool {
        self.held_lines().iter().any(|held| held.id == *id)
    }

    pub(super) fn claim(&self, id: &LineId, role: Role) -> Result<SharedLine, AccessError> {
        let mut held_lines = self.held_lines();
        for held in held_lines.iter().filter(|held| held.id == *id) {
            let Some(line) = held.line.upgrade() else { continue };
            if is_stale(&line) {
                continue;
            }
            if !role.can_share_with(held.role) {
                let message = format!("the line {id} is still in use as {}", held.role);
                return Err(AccessError::Misconfigured(message));
            }
            return Ok(line);
        }
        // A data line starts as an input, in case the chip was left driving it.
        let level = if matches!(role, Role::Stb | Role::Clk) { Some(true) } else { None };
        let line = Line::request(id, level).map_err(|error| {
            AccessError::Unavailable(format!("requesting {id} failed: {error}"))
        })?;
        let line = Arc::new(Mutex::new(line));
        held_lines.push(HeldLine { id: id.clone(), role, line: Arc::downgrade(&line) });
        Ok(line)
    }

    fn held_lines(&self) -> MutexGuard<'_, Vec<HeldLine>> {
        let mut held_lines = lock(&self.held);
        held_lines.retain(|held| held.line.strong_count() > 0);
        held_lines
    }
}

/// Whether the line's controller has been removed, which makes reading fail. A locked line is not
/// waited for, since its thread may be stuck in the kernel.
fn is_stale(line: &SharedLine) -> bool {
    line.try_lock().is_ok_and(|line| line.sample().is_err())
}
