//! Finding the CPU's sensor, and reading a temperature whose unit is plain.

use std::path::{Path, PathBuf};

use frontpanel_support::names::quote;
use frontpanel_support::sysfs::{attribute, entries, name};
use frontpanel_support::{ValueError, invalid};

/// Reads a sensor's line, and returns degrees Celsius.
pub fn celsius(line: &str, sensor: &Path) -> Result<f64, ValueError> {
    // This is how vcgencmd and one-wire sensors name their value.
    let text = line.rsplit('=').next().unwrap_or_default().trim().replace(',', ".");
    let (digits, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !"+-.".contains(c)).unwrap_or(text.len()),
    );
    let number: f64 = digits.parse().map_err(|_| invalid!("it holds no number"))?;
    let unit = rest
        .trim_start_matches([' ', '°', 'º', '\''])
        .split_whitespace()
        .next()
        .unwrap_or_default();
    // The kernel promises thousandths in these files. Some vendors' thermal zones have degrees.
    let is_hwmon = name(sensor).ends_with("_input")
        || (sensor.starts_with("/sys") && name(sensor) == "temperature");
    let celsius = match unit {
        "C" | "c" => number,
        "F" | "f" => (number - 32.0) / 1.8,
        _ if number.abs() >= 1000.0 || number == 0.0 => number / 1000.0,
        _ if digits.contains('.') => number,
        _ if is_hwmon => number / 1000.0,
        _ => {
            return Err(invalid!(
                "{} may be degrees, tenths or thousandths; write a unit or a decimal point, as in 48 C or 48.0",
                quote(line)
            ));
        }
    };
    if (-100.0..=200.0).contains(&celsius) || !unit.is_empty() {
        Ok(celsius)
    } else {
        Err(invalid!("{} is no likely temperature", quote(line)))
    }
}

pub fn temperature_forms(celsius: f64, fahrenheit: bool) -> Vec<String> {
    let (degrees, unit) = if fahrenheit { (celsius * 1.8 + 32.0, 'F') } else { (celsius, 'C') };
    // Adding zero turns a negative zero into a plain one.
    let degrees = degrees.round() + 0.0;
    vec![format!("{degrees}°{unit}"), format!("{degrees}°")]
}

/// A sensor that is named for the CPU is preferred. A board with one zone seldom names it so.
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
    fn a_unit_is_taken_only_where_it_is_plain() {
        for (line, file, expected) in [
            ("48300", "temp", Some(48.3)),
            ("-5250", "temp", Some(-5.25)),
            ("48.3", "temp", Some(48.3)),
            ("48,3 °C", "temp", Some(48.3)),
            ("temp=48.3'C", "temp", Some(48.3)),
            ("113F", "temp", Some(45.0)),
            ("500", "temp1_input", Some(0.5)),
            ("48", "temp", None),
            ("483", "temp", None),
            ("4294967295", "temp", None),
            ("warm", "temp", None),
        ] {
            assert_eq!(celsius(line, Path::new(file)).ok(), expected, "{line}");
        }
    }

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
