//! The lines that this daemon holds, which panels may share.

use std::sync::{Arc, Mutex, MutexGuard, Weak};

use frontpanel_files::config::{LineSpec, Lines, Role};
use frontpanel_model::names::quote;
use tracing::warn;

use super::line::{CONSUMER, Line};
use super::lookup::{Controllers, LineId};
use crate::hardware::error::LinkError;
use crate::system::lock;

pub type SharedLine = Arc<Mutex<Line>>;

/// Each line is freed with the last panel that uses it.
#[derive(Clone, Default)]
pub struct Pool {
    held: Arc<Mutex<Vec<HeldLine>>>,
    /// The lines of another frontpaneld process count as free.
    is_beside_the_daemon: bool,
}

struct HeldLine {
    id: LineId,
    role: Role,
    line: Weak<Mutex<Line>>,
}

impl Pool {
    pub fn beside_the_daemon() -> Pool {
        Pool { is_beside_the_daemon: true, ..Pool::default() }
    }

    /// Finds the lines, and makes sure that nothing else holds them. It touches none.
    pub fn check(
        &self,
        specs: &Lines<LineSpec>,
        controllers: &Controllers,
    ) -> Result<Lines<LineId>, LinkError> {
        specs.try_map(|role, spec| {
            self.find_free_line(spec, controllers)
                .map_err(|error| error.about(&format!("{role} = \"{spec}\"")))
        })
    }

    /// Requests no line until it has found them all.
    pub(super) fn open(&self, specs: &Lines<LineSpec>) -> Result<Lines<SharedLine>, LinkError> {
        let controllers = Controllers::scan();
        let ids = specs.try_map(|role, spec| {
            let setting = format!("{role} = \"{spec}\"");
            Ok((controllers.find(spec).map_err(|error| error.about(&setting))?, setting))
        })?;
        ids.try_map(|role, (id, setting)| {
            self.claim(id, role, &controllers).map_err(|error| error.about(setting))
        })
    }

    fn find_free_line(
        &self,
        spec: &LineSpec,
        controllers: &Controllers,
    ) -> Result<LineId, LinkError> {
        let id = controllers.find(spec)?;
        if !matches!(spec, LineSpec::OnSoc { .. }) && controllers.is_wifi_line(&id) {
            warn!(
                "on this kernel {spec} is usually a data line of the Wi-Fi. The number probably comes from \
                 a vendor kernel, where offsets are one higher; `sudo frontpanelctl setup` sets the right ones"
            );
        }
        let held_lines = self.held_lines();
        match controllers.holder(&id) {
            Some(holder) if self.is_beside_the_daemon && holder == CONSUMER => Ok(id),
            Some(holder) if held_lines.iter().all(|held| held.id != id) => Err(held_by(&holder)),
            _ => Ok(id),
        }
    }

    fn claim(
        &self,
        id: &LineId,
        role: Role,
        controllers: &Controllers,
    ) -> Result<SharedLine, LinkError> {
        let mut held_lines = self.held_lines();
        for held in held_lines.iter().filter(|held| held.id == *id) {
            let Some(line) = held.line.upgrade() else { continue };
            if is_stale(&line) {
                continue;
            }
            if !role.can_share_with(held.role) {
                let message = format!("the line {id} is still in use as {}", held.role);
                return Err(LinkError::Misconfigured(message));
            }
            return Ok(line);
        }
        // Data starts as an input, in case the chip was left driving it.
        let level = if matches!(role, Role::Stb | Role::Clk) { Some(true) } else { None };
        let line = Line::request(id, level).map_err(|error| match controllers.holder(id) {
            Some(holder) => held_by(&holder),
            None => LinkError::Unavailable(format!("requesting {id} failed: {error}")),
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

/// A line that cannot be read belongs to a controller that has been replaced. One that is in use
/// is not waited for, since its user may be stuck in the kernel.
fn is_stale(line: &SharedLine) -> bool {
    line.try_lock().is_ok_and(|line| line.sample().is_err())
}

fn held_by(holder: &str) -> LinkError {
    let name = holder.to_lowercase();
    let cure = if name == CONSUMER {
        "stop that daemon, or add this panel to its config"
    } else if name.contains("vfd") {
        "that is the openvfd module: run `sudo rmmod openvfd`, and disable the service that loads it"
    } else if ["spi", "sck", "mosi", "miso", "i2c", "scl", "sda"]
        .iter()
        .any(|part| name.contains(part))
    {
        "that is a spi-gpio or i2c-gpio device-tree node: remove its overlay or set its status to \
         \"disabled\" and reboot, or name its device with spi = or i2c = in place of the lines"
    } else {
        "stop that program or unbind that driver (on TV boxes it is often a spi-gpio device-tree \
         node, or the openvfd module)"
    };
    let holder = if holder.is_empty() { "a kernel driver".into() } else { quote(holder) };
    LinkError::Unavailable(format!("the line is held by {holder}; {cure}"))
}
