//! Finding the CPU's sensor, and turning a sensor's output into the ways to write a temperature.

use std::io;
use std::path::{Path, PathBuf};

use frontpanel_support::input::first_line;
use frontpanel_support::readers::celsius;
use frontpanel_support::sysfs::{attribute, entries};

/// How a page reads and shows a temperature.
#[derive(Clone, Copy, PartialEq)]
pub struct Thermometer {
    /// The degrees Celsius that 1 stands for, in a number without a unit.
    pub scale: Option<f64>,
    pub shows_fahrenheit: bool,
}

impl Thermometer {
    /// The ways to write the temperature in `output`, which came from the file or the program `sensor`.
    pub fn forms(self, output: &[u8], sensor: &Path) -> io::Result<Vec<String>> {
        // A DS18B20 has its temperature on the second line.
        let second = output.split(|&byte| byte == b'\n').nth(1).unwrap_or_default();
        let lines = format!("{}\n{}", first_line(output), first_line(second));
        let degrees = celsius(&lines, sensor, self.scale).map_err(io::Error::other)?;
        Ok(temperature_forms(degrees, self.shows_fahrenheit))
    }
}

fn temperature_forms(celsius: f64, fahrenheit: bool) -> Vec<String> {
    let (degrees, unit) = if fahrenheit { (celsius * 1.8 + 32.0, 'F') } else { (celsius, 'C') };
    // Adding zero turns a negative zero into a plain one.
    let degrees = degrees.round() + 0.0;
    vec![format!("{degrees}°{unit}"), format!("{degrees}°")]
}

/// The CPU's temperature sensor: one that is named for the CPU, or else the first thermal zone,
/// since boards with one zone seldom name it.
pub fn cpu_sensor(sys: &Path) -> Option<PathBuf> {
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
