//! The kernel buses that a chip can be on, and how Linux names their devices.

use core::ops::RangeInclusive;

/// A kernel bus, I²C or SPI, that some chips can use in place of GPIO lines.
#[derive(Debug, PartialEq, Eq)]
pub struct HardwareBus {
    /// The bus's name in messages.
    pub name: &'static str,
    /// The config's setting that names its device.
    pub setting: &'static str,
    /// How the names of its devices in `/dev` start.
    pub device_prefix: &'static str,
    pub example_device: &'static str,
    /// The class in sysfs and udev, which is also the name of its kernel module.
    pub class: &'static str,
    /// The driver's name in `/proc/devices`.
    pub driver: &'static str,
    pub how_to_enable: &'static str,
}

pub const I2C: HardwareBus = HardwareBus {
    name: "I²C",
    setting: "i2c",
    device_prefix: "i2c-",
    example_device: "/dev/i2c-1",
    class: "i2c-dev",
    driver: "i2c",
    how_to_enable: "enable I²C in the device tree, and load the module i2c-dev",
};

pub const SPI: HardwareBus = HardwareBus {
    name: "SPI",
    setting: "spi",
    device_prefix: "spidev",
    example_device: "/dev/spidev0.0",
    class: "spidev",
    driver: "spi",
    how_to_enable: "enable SPI in the device tree",
};

/// Every kind of kernel bus that a panel may be on.
pub const HARDWARE_BUSES: [&HardwareBus; 2] = [&I2C, &SPI];

/// The I²C addresses that a chip responds to.
#[derive(Debug, PartialEq, Eq)]
pub enum Addresses {
    /// The chip has no address of its own, but an I²C adapter treats each of its commands as one.
    Fixed(&'static [u8]),
    /// Jumpers select one address in this range. The first is the default.
    Chosen(RangeInclusive<u8>),
}
