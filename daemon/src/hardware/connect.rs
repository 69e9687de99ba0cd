//! Chooses the link for a panel's config, and checks that its device can be had.

use std::path::Path;

use frontpanel_files::config::{Config, Connection, PanelConfig, Role, device_clash, line_clash};
use frontpanel_model::names::list;

use super::error::LinkError;
use super::gpio::{Controllers, GpioPort, Pool};
use super::link::{I2c, Link, Port, ReplyPin, Spi, SystemClock, ThreeWire, TwoWireLink};
use super::software::SoftwareChip;

/// The machine's buses, and what this daemon holds of them.
#[derive(Clone, Default)]
pub struct Devices {
    lines: Pool,
}

impl Devices {
    /// For a check while the daemon may be running. Its lines count as free, as they do in a reload.
    pub fn beside_the_daemon() -> Devices {
        Devices { lines: Pool::beside_the_daemon() }
    }

    /// Finds what would keep the panels from their devices, without driving any.
    ///
    /// Returns for each panel where its chip is. A device that is not there yet is an error of that
    /// panel alone, since it may still come.
    pub fn check(&self, config: &Config) -> Result<Vec<Result<String, LinkError>>, LinkError> {
        let controllers = std::cell::LazyCell::new(Controllers::scan);
        let (mut on_lines, mut on_devices, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for panel in &config.panels {
            let mut on_device = |path: &Path| {
                let device = path.canonicalize().unwrap_or(path.to_owned()).display().to_string();
                on_devices.push((panel, device.clone()));
                let addresses =
                    panel.i2c_addresses().into_iter().map(|address| format!("{address:#04x}"));
                if addresses.len() == 0 {
                    device
                } else {
                    format!("{device}, at {}", list(addresses))
                }
            };
            let place = match &panel.connection {
                Connection::Software => Ok("a software chip".into()),
                Connection::Gpio(specs) => self.lines.check(specs, &controllers).map(|lines| {
                    let place =
                        list(lines.iter().map(|(role, line)| {
                            format!("{role} is {}", controllers.describe(line))
                        }));
                    on_lines.push((panel, lines));
                    place
                }),
                Connection::I2c { adapter } => {
                    I2c::new(adapter, panel).find().map(|path| on_device(&path))
                }
                Connection::Spi { device, reads_on_miso } => {
                    spi(panel, device, *reads_on_miso).find().map(|_| on_device(Path::new(device)))
                }
            };
            match place.map_err(|error| error.about(&format!("panel {}", panel.name))) {
                Err(error) if !matches!(error, LinkError::Absent(_)) => return Err(error),
                place => places.push(place),
            }
        }
        match line_clash(&on_lines).or_else(|| device_clash(&on_devices)) {
            Some(clash) => Err(LinkError::Misconfigured(clash.message)),
            None => Ok(places),
        }
    }

    /// Opens nothing yet. A simulated panel talks to the chip that `software` returns.
    pub fn link(
        &self,
        panel: &PanelConfig,
        software: impl FnOnce() -> SoftwareChip,
    ) -> Box<dyn Link> {
        match &panel.connection {
            Connection::Software => on_pins(panel, Box::new(software()), Role::Dio),
            Connection::Gpio(lines) => {
                let reply_pin = if lines.dout.is_some() { Role::Dout } else { Role::Dio };
                on_pins(panel, Box::new(GpioPort::new(&self.lines, lines)), reply_pin)
            }
            Connection::I2c { adapter } => Box::new(I2c::new(adapter, panel)),
            Connection::Spi { device, reads_on_miso } => {
                Box::new(spi(panel, device, *reads_on_miso))
            }
        }
    }
}

fn on_pins(panel: &PanelConfig, port: Box<dyn Port>, reply_pin: Role) -> Box<dyn Link> {
    match panel.chip().two_wire {
        Some(wires) => {
            Box::new(TwoWireLink::new(&panel.name, port, SystemClock, wires, panel.clock_khz))
        }
        None => {
            Box::new(ThreeWire::new(port, SystemClock, panel.chip(), panel.clock_khz, reply_pin))
        }
    }
}

fn spi(panel: &PanelConfig, device: &str, reads_on_miso: bool) -> Spi {
    let reply_pin = match (panel.display.board.keys.is_empty(), reads_on_miso) {
        (true, _) => ReplyPin::Unused,
        (false, false) => ReplyPin::Mosi,
        (false, true) => ReplyPin::Miso,
    };
    Spi::new(device, reply_pin, panel.chip(), panel.clock_khz)
}
