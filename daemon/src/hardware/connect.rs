//! Chooses the link for a panel's config.

use frontpanel_files::config::{Config, PanelConfig, Role};

use super::error::LinkError;
use super::gpio::{GpioPort, Pool};
use super::link::{Link, Port, SystemClock, ThreeWire};
use super::software::SoftwareChip;

/// The machine's buses, and what this daemon holds of them.
#[derive(Clone, Default)]
pub struct Devices {
    lines: Pool,
}

impl Devices {
    /// Finds what would keep the panels from their devices, without driving any. A device that is
    /// not there yet is no error.
    pub fn check(&self, config: &Config) -> Result<(), LinkError> {
        let wired: Vec<_> = config.wired_panels().collect();
        if wired.is_empty() { Ok(()) } else { self.lines.check(&wired) }
    }

    /// Opens nothing yet. A panel without lines talks to the chip that `software` returns.
    pub fn link(
        &self,
        panel: &PanelConfig,
        software: impl FnOnce() -> SoftwareChip,
    ) -> Box<dyn Link> {
        let port: Box<dyn Port> = match &panel.lines {
            Some(lines) => Box::new(GpioPort::new(&self.lines, lines)),
            None => Box::new(software()),
        };
        let has_dout = panel.lines.as_ref().is_some_and(|lines| lines.dout.is_some());
        let reply_pin = if has_dout { Role::Dout } else { Role::Dio };
        Box::new(ThreeWire::new(
            port,
            SystemClock,
            panel.display.board.chip,
            panel.clock_khz,
            reply_pin,
        ))
    }
}
