//! Time on the wire, ours and tmledkey-hal-drv's, both read from the chip's log.

use std::cell::Cell;

use embedded_hal::digital::v2::{InputPin, OutputPin};
use frontpanel_tests::{BenchChip, numerals};
use gpiocdev::Request;
use gpiocdev::line::Value;
use tmledkey_hal_drv::{tm_read_bytes_3wire, tm_send_bytes_3wire};

use crate::{Samples, led_and_key, now_ns, pause_micros, report};

/// A push-pull pin that turns into an input for the chip's answer.
struct Pin {
    request: Request,
    is_output: Cell<bool>,
}

pub async fn measure() {
    let theirs = times(tmledkey());
    let panel = led_and_key().await;
    let mut log = Vec::new();
    for _ in 0..5 {
        panel.chip.control("clear");
        pause_micros(4_000_000).await;
        log.extend(panel.chip.log());
    }
    for ((measure, ours), theirs) in
        ["Full frame, 16 bytes", "Key read"].into_iter().zip(times(log)).zip(theirs)
    {
        report(
            measure,
            format!(
                "{:.0} µs; tmledkey {:.0} µs; {:.2} times",
                ours / 1e3,
                theirs / 1e3,
                theirs / ours
            ),
        );
    }
    for (measure, text) in
        [("One digit changes: transfers", "12345679"), ("Same text again: transfers", "12345679")]
    {
        // Just after a refresh, the next one is far off.
        panel.chip.counts("ram_writes", 16).await;
        pause_micros(5000).await;
        panel.chip.control("clear");
        panel.peer.call("SetText", &text).await;
        pause_micros(100_000).await;
        let writes =
            panel.chip.log().into_iter().map(|(.., bytes)| bytes).filter(|bytes| bytes[0] != 0x42);
        report(measure, format!("{:02x?}", writes.collect::<Vec<Vec<u8>>>()));
    }
}

/// The median frame (data command, address and RAM, display control) and key read.
fn times(log: Vec<(u64, u64, Vec<u8>)>) -> [f64; 2] {
    let frames = log
        .windows(3)
        .filter(|three| three[1].2.len() == 17)
        .map(|three| three[2].0 + three[2].1 - three[0].0);
    let reads = log.iter().filter(|(.., bytes)| bytes[0] == 0x42).map(|(_, length, _)| *length);
    [Samples(frames.collect()).median(), Samples(reads.collect()).median()]
}

fn tmledkey() -> Vec<(u64, u64, Vec<u8>)> {
    let chip = BenchChip::wire("tm1638");
    let [mut stb, mut clk, mut dio] = ["STB", "CLK", "DIO"].map(Pin::request);
    let mut delay = |micros: u16| {
        let end = now_ns() + 1000 * u64::from(micros);
        while now_ns() < end {}
    };
    let ram: Vec<u8> = [0xc0]
        .into_iter()
        .chain(numerals("12345678").into_iter().flat_map(u16::to_le_bytes))
        .collect();
    for _ in 0..20 {
        for bytes in [&[0x40][..], &ram, &[0x8b]] {
            tm_send_bytes_3wire(&mut dio, &mut clk, &mut stb, &mut delay, 1, bytes).unwrap();
        }
        tm_read_bytes_3wire(&mut dio, &mut clk, &mut stb, &mut delay, 1, 4).unwrap();
    }
    assert_eq!(chip.lit(), Some(numerals("12345678")));
    chip.log()
}

impl Pin {
    fn request(name: &str) -> Pin {
        let line = gpiocdev::find_named_line(name).unwrap();
        let request =
            Request::builder().with_found_line(&line).as_output(Value::Active).request().unwrap();
        Pin { request, is_output: Cell::new(true) }
    }

    fn set(&self, level: Value) -> gpiocdev::Result<()> {
        match self.is_output.replace(true) {
            true => self.request.set_lone_value(level),
            false => self.request.reconfigure(self.request.config().as_output(level)),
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
