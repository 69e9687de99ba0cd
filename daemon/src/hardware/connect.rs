//! Chooses the link for a panel's wiring.

use frontpanel_files::config::{Config, Connection, PanelConfig, Role};
use frontpanel_linux::lookup::{self, AccessError, LineId, Place};
use frontpanel_model::chip::{Acknowledge, Framing, TwoWire};
use tracing::warn;

use super::gpio::{GpioPort, Pool};
use super::link::{self, Link, Port, SystemClock, ThreeWireLink, TwoWireLink};
use super::software::SoftwareChip;
use crate::system::take_over::TakeOver;

/// The machine's lines and devices, and what this daemon holds of them.
#[derive(Clone)]
pub struct Devices {
    lines: Pool,
    pub take_over: TakeOver,
}

/// Finds each panel's place without driving anything, and warns of lines that usually belong to the Wi-Fi.
pub fn survey(
    config: &Config,
    is_ours: &dyn Fn(&LineId) -> bool,
) -> Result<Vec<Result<Place, AccessError>>, AccessError> {
    let places = lookup::survey(config, is_ours)?;
    for wifi_line in places.iter().flatten().flat_map(Place::wifi_lines) {
        warn!("{wifi_line}");
    }
    Ok(places)
}

impl Devices {
    pub fn new() -> Devices {
        Devices { lines: Pool::default(), take_over: TakeOver::default() }
    }

    /// Checks that every panel's lines or device can be used.
    pub fn check(&self, config: &Config) -> Result<(), AccessError> {
        survey(config, &|line| self.lines.holds(line)).map(drop)
    }

    /// Creates a panel's link without opening it. A simulated panel talks to the chip that
    /// `software` returns.
    pub fn link(
        &self,
        panel: &PanelConfig,
        software: impl FnOnce() -> SoftwareChip,
    ) -> Box<dyn Link> {
        match &panel.wiring.connection {
            Connection::Software => on_pins(panel, Box::new(software()), Role::Dio),
            Connection::Gpio(lines) => {
                let reply_pin = if lines.dout.is_some() { Role::Dout } else { Role::Dio };
                let port =
                    GpioPort::new(&self.lines, lines, panel.wiring.take_over, &self.take_over);
                on_pins(panel, Box::new(port), reply_pin)
            }
            Connection::Device(bus, device) => link::on_device(bus, device, panel),
        }
    }
}

fn on_pins(panel: &PanelConfig, port: Box<dyn Port>, reply_pin: Role) -> Box<dyn Link> {
    match panel.chip().framing {
        Framing::TwoWire(wires) => {
            let is_ignored = panel.ignores_acknowledge && wires.acknowledge.is_expected();
            let acknowledge = if is_ignored { Acknowledge::Optional } else { wires.acknowledge };
            let wires = TwoWire { acknowledge, ..wires };
            Box::new(TwoWireLink::new(&panel.name, port, SystemClock, wires, panel.clock_khz))
        }
        Framing::ThreeWire(wires) => {
            Box::new(ThreeWireLink::new(port, SystemClock, wires, panel.clock_khz, reply_pin))
        }
    }
}
