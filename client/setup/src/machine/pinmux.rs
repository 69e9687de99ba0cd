//! The pins that the kernel has given to a device such as the eMMC or the Ethernet.
//!
//! Such a pin's GPIO line still reads as unused, so only debugfs tells. Without debugfs none is known.

use std::fs::read_to_string;
use std::path::Path;

use frontpanel_linux::sysfs::entries;

const PIN_CONTROLLERS: &str = "/sys/kernel/debug/pinctrl";

/// Each such pin as a GPIO line: its controller's label, and its offset.
pub fn lines_of_devices() -> Vec<(String, u32)> {
    let of_controller = |folder: &Path| {
        let read = |name: &str| read_to_string(folder.join(name)).unwrap_or_default();
        parse(&read("gpio-ranges"), &read("pinmux-pins"))
    };
    entries(Path::new(PIN_CONTROLLERS)).iter().flat_map(|folder| of_controller(folder)).collect()
}

fn parse(ranges: &str, pins: &str) -> Vec<(String, u32)> {
    let ranges: Vec<Range<'_>> = ranges.lines().filter_map(Range::parse).collect();
    let line_of = |pin: u32| {
        let range = ranges.iter().find(|range| range.pins.contains(&pin))?;
        // Some drivers number a controller's only range by its bank, and not by its first offset.
        let is_only = ranges.iter().filter(|other| other.label == range.label).count() == 1;
        let first_offset = if is_only { 0 } else { range.id };
        Some((range.label.to_owned(), first_offset.checked_add(pin - range.pins.start())?))
    };
    pins.lines().filter_map(pin_of_device).filter_map(line_of).collect()
}

/// Reads a line such as `pin 5 (GPIOZ_5): ff3f0000.ethernet (GPIO UNCLAIMED) function eth group rxd1`.
fn pin_of_device(line: &str) -> Option<u32> {
    let (_, function) = line.split_once(" function ")?;
    // The panel's own node may set its pins to be GPIOs.
    if function.starts_with("gpio") || line.to_lowercase().contains("vfd") {
        return None;
    }
    line.strip_prefix("pin ")?.split(' ').next()?.parse().ok()
}

struct Range<'a> {
    id: u32,
    label: &'a str,
    pins: std::ops::RangeInclusive<u32>,
}

impl Range<'_> {
    /// Reads a line such as `0: periphs-banks GPIOS [512 - 596] PINS [0 - 84]`.
    fn parse(line: &str) -> Option<Range<'_>> {
        let (id, rest) = line.split_once(": ")?;
        let (label, rest) = rest.split_once(" GPIOS ")?;
        let (first, last) = rest.split_once("PINS [")?.1.strip_suffix(']')?.split_once(" - ")?;
        Some(Range { id: id.parse().ok()?, label, pins: first.parse().ok()?..=last.parse().ok()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The formats are those of `pinctrl_gpioranges_show` and `pinmux_pins_show` in the kernel.
    #[test]
    fn only_pins_with_another_function_count() {
        let ranges = "GPIO ranges handled:\n2: gpio2 GPIOS [64 - 95] PINS [64 - 95]\n\
            229: 300b000.pinctrl GPIOS [741 - 741] PINS [229 - 229]\n\
            230: 300b000.pinctrl GPIOS [742 - 742] PINS [230 - 230]\n";
        let pins = "Format: pin (name): mux_owner gpio_owner hog?\n\
            pin 66 (gpio2-2): (MUX UNCLAIMED) (GPIO UNCLAIMED)\n\
            pin 67 (gpio2-3): ff520000.mmc (GPIO UNCLAIMED) function emmc group emmc-clk\n\
            pin 68 (gpio2-4): openvfd (GPIO UNCLAIMED) function panel group panel-pins\n\
            pin 229 (PH5): device leds function gpio_out group PH5\n\
            pin 230 (PH6): device 5002000.i2c function i2c0 group PH6\n";
        assert_eq!(parse(ranges, pins), [("gpio2".into(), 3), ("300b000.pinctrl".into(), 230)]);
    }
}
