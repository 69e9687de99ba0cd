//! The peers to compare with: libraries on gpiocdev pins, and plain spidev. Each returns the chip's log.

use std::cell::Cell;
use std::convert::Infallible;
use std::io::Write;

use embedded_hal::digital::v2::{InputPin, OutputPin};
use frontpanel_tests::{BenchChip, numerals};
use gpiocdev::Request;
use gpiocdev::line::Value;
use spidev::{SpiModeFlags, Spidev, SpidevOptions};
use tm1637_embedded_hal::TM1637Builder;
use tmledkey_hal_drv::{tm_read_bytes_3wire, tm_send_bytes_3wire};

use crate::now_ns;
use crate::wire::Log;

/// A push-pull pin that turns into an input for the chip's answer.
struct Pin {
    request: Request,
    is_output: Cell<bool>,
}

struct Spin;

/// A delay of `None` leaves the crate's default.
pub fn tm1637_embedded_hal(wiring: &str, delay_us: Option<u32>) -> (Log, u64) {
    let chip = BenchChip::wire(wiring);
    let [clk, dio] = ["CLK", "DIO"].map(Pin::request);
    let builder = TM1637Builder::new(clk, dio, Spin);
    let builder = if let Some(delay) = delay_us { builder.delay_us(delay) } else { builder };
    let mut display = builder.build_blocking::<6>();
    for _ in 0..20 {
        display.display_slice(0, &[0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d]).unwrap();
    }
    (chip.log(), chip.get("violations"))
}

pub fn max7219() -> Log {
    let chip = BenchChip::wire("max7219");
    let [dio, stb, clk] = ["DIO", "STB", "CLK"].map(Pin::request);
    // The crate leaves CLK low between bits, and expects to find it so.
    clk.set(Value::Inactive).unwrap();
    let mut display = max7219::MAX7219::from_pins(1, dio, stb, clk).unwrap();
    display.power_on().unwrap();
    for _ in 0..20 {
        display.write_str(0, b"12345678", 0).unwrap();
    }
    chip.log()
}

pub fn tmledkey() -> Log {
    let chip = BenchChip::wire("tm1638");
    let [mut stb, mut clk, mut dio] = ["STB", "CLK", "DIO"].map(Pin::request);
    let mut delay = |micros: u16| {
        let end = now_ns() + 1000 * u64::from(micros);
        while now_ns() < end {}
    };
    let frame = tm1638_frame();
    for _ in 0..20 {
        for bytes in &frame {
            tm_send_bytes_3wire(&mut dio, &mut clk, &mut stb, &mut delay, 1, bytes).unwrap();
        }
        tm_read_bytes_3wire(&mut dio, &mut clk, &mut stb, &mut delay, 1, 4).unwrap();
    }
    assert_eq!(chip.lit(), Some(numerals("12345678")));
    chip.log()
}

/// Sends each transfer with one `write`, at 1 MHz and with no delays. Also returns the number of violations.
pub fn plain_spidev() -> (Log, u64) {
    let chip = BenchChip::wire("tm1638 bus=spi");
    let mut device = Spidev::open("/dev/spidev0.0").unwrap();
    let options =
        SpidevOptions::new().mode(SpiModeFlags::SPI_MODE_3).max_speed_hz(1_000_000).build();
    device.configure(&options).unwrap();
    let frame =
        tm1638_frame().map(|bytes| bytes.into_iter().map(u8::reverse_bits).collect::<Vec<u8>>());
    for _ in 0..20 {
        for bytes in &frame {
            device.write_all(bytes).unwrap();
        }
    }
    assert_eq!(chip.lit(), Some(numerals("12345678")));
    (chip.log(), chip.get("violations"))
}

/// The data command, the address with all of RAM, and the display control command.
fn tm1638_frame() -> [Vec<u8>; 3] {
    let ram = numerals("12345678").into_iter().flat_map(u16::to_le_bytes);
    [vec![0x40], [0xc0].into_iter().chain(ram).collect(), vec![0x8b]]
}

impl Pin {
    fn request(name: &str) -> Pin {
        let line = gpiocdev::find_named_line(name).unwrap();
        let request =
            Request::builder().with_found_line(&line).as_output(Value::Active).request().unwrap();
        Pin { request, is_output: Cell::new(true) }
    }

    fn set(&self, level: Value) -> gpiocdev::Result<()> {
        if self.is_output.replace(true) {
            self.request.set_lone_value(level)
        } else {
            self.request.reconfigure(self.request.config().as_output(level))
        }
    }
}

impl OutputPin for Pin {
    type Error = gpiocdev::Error;

    fn set_low(&mut self) -> gpiocdev::Result<()> {
        self.set(Value::Inactive)
    }

    fn set_high(&mut self) -> gpiocdev::Result<()> {
        self.set(Value::Active)
    }
}

impl InputPin for Pin {
    type Error = gpiocdev::Error;

    fn is_high(&self) -> gpiocdev::Result<bool> {
        if self.is_output.replace(false) {
            self.request.reconfigure(self.request.config().as_input())?;
        }
        Ok(self.request.lone_value()? == Value::Active)
    }

    fn is_low(&self) -> gpiocdev::Result<bool> {
        self.is_high().map(|high| !high)
    }
}

impl embedded_hal_1::digital::ErrorType for Pin {
    type Error = Infallible;
}

impl embedded_hal_1::digital::OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(Value::Inactive).unwrap();
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(Value::Active).unwrap();
        Ok(())
    }
}

impl embedded_hal_1::delay::DelayNs for Spin {
    fn delay_ns(&mut self, ns: u32) {
        let end = now_ns() + u64::from(ns);
        while now_ns() < end {}
    }
}
