//! Temperatures, as sensors and scripts write them.

use std::ops::RangeInclusive;
use std::path::Path;

use frontpanel_linux::sysfs::name;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::names::quote;

use super::decimal;

/// A number without a unit is accepted only within this range.
const LIKELY: RangeInclusive<f64> = -100.0..=200.0;
/// With a known scale a high number is plausible, but -127 still means a sensor that has failed.
const LIKELY_WITH_SCALE: RangeInclusive<f64> = -100.0..=2000.0;
/// The range for a number with a unit, which is as wide as a thermocouple's.
const POSSIBLE: RangeInclusive<f64> = -200.0..=2000.0;
/// A label that starts with one of these names some other quantity than a temperature.
const OTHER_QUANTITIES: [&str; 7] = ["hum", "rh", "press", "volt", "fan", "rpm", "lux"];

/// Reads what the file or the program `sensor` gives, and returns degrees Celsius. A number without a
/// unit is multiplied by `scale`, if that is known.
pub fn celsius(contents: &str, sensor: &Path, scale: Option<f64>) -> Result<f64, ValueError> {
    let line = contents.lines().next().unwrap_or_default().trim();
    if line.contains("crc=") {
        return one_wire(line, contents.lines().nth(1).unwrap_or_default());
    }
    let plain = line.to_lowercase().replace('−', "-").replace('℃', "°c").replace('℉', "°f");
    let (degrees, believable) = match with_units(&plain)[..] {
        [] => (
            without_unit(&plain, sensor, scale)
                .map_err(|reason| invalid!("{} {reason}", quote(line)))?,
            if scale.is_some() { LIKELY_WITH_SCALE } else { LIKELY },
        ),
        // Some scripts print one temperature in two units.
        [first, ref others @ ..] if others.iter().all(|other| (other - first).abs() < 1.0) => {
            (first, POSSIBLE)
        }
        _ => return Err(invalid!("{} holds more than one temperature", quote(line))),
    };
    if believable.contains(&degrees) {
        Ok(degrees)
    } else {
        Err(invalid!("{} is no likely temperature", quote(line)))
    }
}

/// Reads a DS18B20's `w1_slave`: a line with its bytes and their checksum, and one with thousandths
/// of a degree.
fn one_wire(first_line: &str, second_line: &str) -> Result<f64, ValueError> {
    if !first_line.ends_with("YES") {
        return Err(invalid!("the sensor's reading failed its checksum"));
    }
    let bytes: Vec<&str> = first_line.split(' ').take(9).collect();
    let is_as_at_power_on = matches!(bytes[..], ["50", "05", _, _, _, _, "0c", ..]);
    if is_as_at_power_on || bytes.iter().all(|&byte| byte == "00") {
        return Err(invalid!("the sensor has measured nothing; check its power and its pull-up"));
    }
    let thousandths = second_line.split_once("t=").and_then(|(_, number)| signed(number.trim()));
    let degrees =
        thousandths.map(|number| number / 1000.0).filter(|degrees| LIKELY.contains(degrees));
    degrees.ok_or_else(|| invalid!("its second line holds no temperature"))
}

/// Every number in the line that has a unit of temperature, in degrees Celsius.
fn with_units(line: &str) -> Vec<f64> {
    let is_in_number = |c: char| c.is_ascii_digit() || "+-.,".contains(c);
    let mut found: Vec<f64> = Vec::new();
    let mut rest = line;
    while let Some(start) = rest.find(is_in_number) {
        let is_inside_a_word =
            rest[..start].ends_with(char::is_alphanumeric) && !rest[start..].starts_with(',');
        let length = rest[start..].find(|c| !is_in_number(c)).unwrap_or(rest.len() - start);
        let number = signed(rest[start..start + length].trim_start_matches(','));
        rest = &rest[start + length..];
        found.extend(
            number.filter(|_| !is_inside_a_word).and_then(|number| in_celsius(number, rest)),
        );
    }
    found
}

/// Converts a number by the unit at the start of `after`. `None` if no unit of temperature is there.
fn in_celsius(number: f64, after: &str) -> Option<f64> {
    let after = after.trim_start();
    let signs = ["°", "º", "˚", "'", "*", "degrees", "degree", "deg"];
    let after_sign = signs.into_iter().find_map(|sign| after.strip_prefix(sign));
    let unit =
        after_sign.unwrap_or(after).trim_start().split(|c: char| !c.is_alphanumeric()).next()?;
    match unit {
        "c" | "celsius" => Some(number),
        "f" | "fahrenheit" => Some((number - 32.0) / 1.8),
        "k" | "kelvin" => Some(number - 273.15),
        "" if after_sign.is_some() && !after.starts_with(['\'', '*']) => Some(number),
        _ => None,
    }
}

/// Reads a line that is one number without a unit, perhaps after a name and `=`.
fn without_unit(line: &str, sensor: &Path, scale: Option<f64>) -> Result<f64, &'static str> {
    let (label, digits) =
        line.split_once('=').map_or(("", line), |(label, digits)| (label, digits.trim()));
    let mut words = label.split(|c: char| !c.is_alphabetic());
    let is_other = words.any(|word| OTHER_QUANTITIES.iter().any(|other| word.starts_with(other)));
    let number = signed(digits).filter(|_| !is_other).ok_or("holds no temperature")?;
    // The kernel gives a battery's temperature in tenths.
    let is_battery = sensor.iter().any(|part| part == "power_supply") && name(sensor) == "temp";
    if let Some(scale) = scale.or(is_battery.then_some(0.1)) {
        return Ok(number * scale);
    }
    let has_decimals = digits.contains(['.', ',']);
    // The kernel promises thousandths in these files. Some vendors' thermal zones have degrees.
    let promises_thousandths = name(sensor).ends_with("_input")
        || (sensor.starts_with("/sys") && name(sensor) == "temperature");
    match (has_decimals, number.abs()) {
        (true, 10_000.0..) if number.fract() == 0.0 => Ok(number / 1000.0),
        (true, _) => Ok(number),
        (false, size) if size >= 1000.0 || size == 0.0 || promises_thousandths => {
            Ok(number / 1000.0)
        }
        _ => Err("may be degrees, tenths or thousandths; give the page scale = 1, 0.1 or 0.001"),
    }
}

fn signed(text: &str) -> Option<f64> {
    match text.strip_prefix('-') {
        Some(size) => decimal(size).map(|size| -size),
        None => decimal(text.strip_prefix('+').unwrap_or(text)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BYTES: &str = "6a 01 4b 46 7f ff 06 10 5f";

    #[test]
    fn a_unit_is_taken_only_where_it_is_plain() {
        let w1_slave = format!("{BYTES} : crc=5f YES\n{BYTES} t=22625\n");
        for (line, file, expected) in [
            ("48300", "temp", 48.3),
            ("-5250", "temp", -5.25),
            ("48.3", "temp", 48.3),
            ("cpu=48.3", "temp", 48.3),
            ("48,3 °C", "temp", 48.3),
            ("temp=48.3'C", "temp", 48.3),
            ("113F", "temp", 45.0),
            ("113℉", "temp", 45.0),
            ("113 degF", "temp", 45.0),
            ("21℃", "temp", 21.0),
            ("−4°", "temp", -4.0),
            ("295.15 K", "temp", 22.0),
            ("Temp=21.6*C  Humidity=45.0%", "temp", 21.6),
            ("Temp: 70.9 F / 21.6 C    Humidity: 45%", "temp", 21.61),
            ("500", "temp1_input", 0.5),
            ("312", "/sys/class/power_supply/BAT0/temp", 31.2),
            (&w1_slave, "w1_slave", 22.625),
        ] {
            let found = celsius(line, Path::new(file), None).unwrap();
            assert!((found - expected).abs() < 0.01, "{line}: {found}");
        }
    }

    #[test]
    fn a_scale_counts_only_for_a_bare_number() {
        for (line, scale, expected) in [
            ("48", 1.0, Some(48.0)),
            ("483", 0.1, Some(48.3)),
            ("2500", 0.1, Some(250.0)),
            ("500", 0.001, Some(0.5)),
            ("temp=48.3'C", 0.1, Some(48.3)),
            ("48300", 1.0, None),
            ("-127", 1.0, None),
        ] {
            let found = celsius(line, Path::new("temp1_input"), Some(scale)).ok();
            assert_eq!(found.map(|degrees| (degrees * 10.0).round() / 10.0), expected, "{line}");
        }
    }

    #[test]
    fn anything_else_is_no_temperature() {
        let failed = format!("{BYTES} : crc=5f NO\n{BYTES} t=22625");
        let power_on =
            "50 05 4b 46 7f ff 0c 10 1c : crc=1c YES\n50 05 4b 46 7f ff 0c 10 1c t=85000";
        for line in [
            "48",
            "483",
            "4294967295",
            "warm",
            "45.0%",
            "1013.2 hPa",
            "1013.2",
            "humidity=45.0",
            "21.5 45.0",
            "in 21C out 5C",
            "3.3 V",
            "48300 C",
            "4K",
            BYTES,
            &failed,
            power_on,
        ] {
            assert!(celsius(line, Path::new("temp"), None).is_err(), "{line}");
        }
    }
}
