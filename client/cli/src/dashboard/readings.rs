//! What a page can show without running a command.

use std::fs::File;
use std::io::{self, Read};
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use frontpanel_files::zone::SystemZone;
use frontpanel_model::panel::WallClock;
use jiff::fmt::strtime;
use rustix::fs::{Mode, OFlags};

use super::conditions::is_up;
use super::sysfs::{attribute, entries};
use crate::input::first_line;

/// No more of a file or of a command's output is read. It keeps a text within the daemon's limit.
pub const LONGEST_OUTPUT: u64 = 1024;

pub enum Reading {
    Date { format: Option<String> },
    Temperature { sensor: Option<PathBuf>, fahrenheit: bool },
    Address,
    Load,
    Uptime,
    File(PathBuf),
    Text(String),
}

impl Reading {
    /// The ways to write it, from the longest to the shortest.
    pub fn forms(&self, zone: &mut SystemZone) -> io::Result<Vec<String>> {
        match self {
            Reading::Date { format } => {
                let now = zone.local_time();
                let patterns = format
                    .as_deref()
                    .map_or(vec!["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d.%m", "%d%m"], |own| {
                        vec![own]
                    });
                patterns
                    .into_iter()
                    .map(|pattern| strtime::format(pattern, &now).map_err(io::Error::other))
                    .collect()
            }
            Reading::Temperature { sensor, fahrenheit } => {
                let sensor = sensor.clone().or_else(|| cpu_sensor(Path::new("/sys")));
                let sensor = sensor
                    .ok_or(io::Error::other("no CPU sensor was found; name one with file ="))?;
                Ok(temperature_forms(first_number(&sensor)? / 1000.0, *fahrenheit))
            }
            Reading::Address => Ok(vec![address()?.to_string()]),
            Reading::Load => {
                let load = first_number(Path::new("/proc/loadavg"))?;
                Ok(vec![
                    format!("LOAD {load:.2}"),
                    format!("L {load:.2}"),
                    format!("L{load:.2}"),
                    format!("L{load:.1}"),
                    format!("L{load:.0}"),
                ])
            }
            Reading::Uptime => Ok(uptime_forms(
                rustix::time::clock_gettime(rustix::time::ClockId::Boottime).tv_sec / 60,
            )),
            Reading::File(path) => Ok(vec![read_first_line(path)?]),
            Reading::Text(text) => Ok(vec![text.clone()]),
        }
    }
}

/// The file is opened so that a pipe with no writer cannot make it wait.
fn read_first_line(path: &Path) -> io::Result<String> {
    let read = || {
        let file = File::from(rustix::fs::open(
            path,
            OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC,
            Mode::empty(),
        )?);
        let mut bytes: Vec<u8> = Vec::new();
        file.take(LONGEST_OUTPUT).read_to_end(&mut bytes)?;
        Ok(first_line(&bytes))
    };
    read().map_err(|error: io::Error| {
        io::Error::other(format!("cannot read {}: {error}", path.display()))
    })
}

fn first_number(path: &Path) -> io::Result<f64> {
    let number =
        read_first_line(path)?.split_whitespace().next().and_then(|word| word.parse::<f64>().ok());
    match number {
        Some(number) if number.is_finite() => Ok(number),
        _ => Err(io::Error::other(format!("{} holds no number", path.display()))),
    }
}

fn temperature_forms(celsius: f64, fahrenheit: bool) -> Vec<String> {
    let (degrees, unit) = if fahrenheit { (celsius * 1.8 + 32.0, 'F') } else { (celsius, 'C') };
    // Adding zero turns a negative zero into a plain one.
    let degrees = degrees.round() + 0.0;
    vec![format!("{degrees}°{unit}"), format!("{degrees}°")]
}

fn uptime_forms(minutes: i64) -> Vec<String> {
    let (days, hours, minutes) = (minutes / (24 * 60), minutes / 60 % 24, minutes % 60);
    let (long, short) = if days > 0 {
        (format!("{days}d{hours}h"), format!("{days}d"))
    } else {
        (format!("{hours}h{minutes:02}"), format!("{hours}h"))
    };
    vec![format!("UP {long}"), format!("UP {short}"), long, short]
}

/// A sensor that is named for the CPU is preferred. A board with one zone seldom names it so.
fn cpu_sensor(sys: &Path) -> Option<PathBuf> {
    let is_cpu = |name: String| {
        ["cpu", "soc", "pkg", "coretemp", "k10temp"]
            .iter()
            .any(|part| name.to_lowercase().contains(part))
    };
    let zones = entries(&sys.join("class/thermal"));
    let named_zones =
        zones.iter().filter(|zone| is_cpu(attribute(zone, "type"))).map(|zone| zone.join("temp"));
    let monitors = entries(&sys.join("class/hwmon"))
        .into_iter()
        .filter(|monitor| is_cpu(attribute(monitor, "name")));
    let other_zones = zones.iter().map(|zone| zone.join("temp"));
    named_zones
        .chain(monitors.map(|monitor| monitor.join("temp1_input")))
        .chain(other_zones)
        .find(|sensor| sensor.exists())
}

/// The address of the interface with the default route, or else of one that is no bridge.
fn address() -> io::Result<Ipv4Addr> {
    let routes = std::fs::read_to_string("/proc/net/route").unwrap_or_default();
    let has_default_route = |name: &str| {
        routes.lines().any(|route| route.split_whitespace().take(2).eq([name, "00000000"]))
    };
    let candidates = nix::ifaddrs::getifaddrs()?.filter_map(|entry| {
        let (address, link) = (
            entry.address?.as_sockaddr_in()?.ip(),
            Path::new("/sys/class/net").join(&entry.interface_name),
        );
        let is_default = has_default_route(&entry.interface_name);
        let counts =
            !address.is_loopback() && is_up(&link) && (is_default || !link.join("bridge").exists());
        if counts { Some((!is_default, !link.join("device").exists(), address)) } else { None }
    });
    candidates
        .min()
        .map(|(.., address)| address)
        .ok_or(io::Error::other("no interface has an IPv4 address"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn temperatures_are_whole_degrees() {
        for (celsius, fahrenheit, expected) in [
            (45.4, false, "45°C"),
            (44.5, false, "45°C"),
            (-0.3, false, "0°C"),
            (45.0, true, "113°F"),
        ] {
            assert_eq!(temperature_forms(celsius, fahrenheit)[0], expected);
        }
    }

    #[test]
    fn uptimes_get_shorter() {
        assert_eq!(uptime_forms(65), ["UP 1h05", "UP 1h", "1h05", "1h"]);
        assert_eq!(uptime_forms(12 * 24 * 60 + 4 * 60), ["UP 12d4h", "UP 12d", "12d4h", "12d"]);
    }

    #[test]
    fn the_cpus_own_sensor_is_preferred() {
        let sys = tempfile::tempdir().unwrap();
        assert_eq!(cpu_sensor(sys.path()), None);
        for (zone, kind) in [("thermal_zone0", "ddr-thermal"), ("thermal_zone1", "cpu-thermal")] {
            let zone = sys.path().join("class/thermal").join(zone);
            std::fs::create_dir_all(&zone).unwrap();
            std::fs::write(zone.join("type"), kind).unwrap();
            std::fs::write(zone.join("temp"), "1").unwrap();
            assert_eq!(cpu_sensor(sys.path()), Some(zone.join("temp")));
        }
    }
}
