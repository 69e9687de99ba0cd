//! A three-wire chip on a kernel SPI device: STB is the chip select, and DIO is MOSI.
//!
//! Most chips take the lowest bit first. Many controllers cannot, so the bits are reversed here.

mod abilities;

use std::io;

use abilities::{MAX_CHIP_HZ, Plan, ReplyPin, SpiController};
use frontpanel_files::config::PanelConfig;
use frontpanel_linux::lookup::AccessError;
use frontpanel_model::chip::{SPI, ThreeWire};
use rustix::io::Errno;
use spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::pacer::{Clock, SystemClock};
use super::three_wire::Timing;
use super::{Link, Reply, Transfer};
use crate::hardware::error::LinkError;

/// The kernel keeps the chip select high for this long between two transfers of one message.
const KERNEL_CS_CHANGE_DELAY_NS: u64 = 10_000;

pub struct Spi {
    path: String,
    reply_pin: ReplyPin,
    wires: ThreeWire,
    timing: Timing,
    /// The device and its plan. It stays open even without a plan, so that the controller is probed
    /// only once.
    open: Option<(OpenDevice, Option<Plan>)>,
}

struct OpenDevice {
    device: Spidev,
    no_op: Transfer,
    strobe_ns: u64,
    deselected_at: u64,
}

impl Spi {
    pub fn new(path: &str, wires: ThreeWire, panel: &PanelConfig) -> Spi {
        let reply_pin = match (panel.display.board.keys.is_empty(), panel.wiring.spi_miso) {
            (true, _) => ReplyPin::Unused,
            (false, false) => ReplyPin::Mosi,
            (false, true) => ReplyPin::Miso,
        };
        Spi {
            path: path.to_owned(),
            reply_pin,
            wires,
            timing: Timing::at(panel.clock_khz, wires),
            open: None,
        }
    }

    /// Runs `task` on the device, which is opened first if need be, and closed if it fails.
    fn with_device<T>(
        &mut self,
        task: impl FnOnce(&mut OpenDevice, Plan) -> io::Result<T>,
    ) -> Result<T, AccessError> {
        let run = || {
            let (mut device, plan) = self.open.take().map_or_else(|| self.set_up(), Ok)?;
            let outcome = plan.map(|plan| task(&mut device, plan)).transpose().map_err(explain)?;
            self.open = Some((device, plan));
            outcome.ok_or_else(|| {
                AccessError::Misconfigured(format!(
                    "this controller cannot go as slowly as the chip's {} kHz; use GPIO lines in place of spi",
                    MAX_CHIP_HZ / 1000
                ))
            })
        };
        run().map_err(|error| error.about_device(&SPI, &self.path))
    }

    fn set_up(&self) -> Result<(OpenDevice, Option<Plan>), AccessError> {
        let mut device = OpenDevice {
            device: Spidev::open(&self.path)
                .map_err(|error| AccessError::from_opening(&error, &SPI))?,
            no_op: self.in_wire_order(self.wires.no_op),
            strobe_ns: self.timing.strobe,
            deselected_at: 0,
        };
        let plan = abilities::plan(&mut device, &self.timing, self.reply_pin).map_err(explain)?;
        Ok((device, plan))
    }

    fn in_wire_order(&self, bytes: &[u8]) -> Transfer {
        bytes
            .iter()
            .map(|&byte| if self.wires.msb_first { byte } else { byte.reverse_bits() })
            .collect()
    }
}

impl Link for Spi {
    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError> {
        let transfers: Vec<Transfer> =
            transfers.iter().map(|bytes| self.in_wire_order(bytes)).collect();
        Ok(self.with_device(|device, plan| device.write(&transfers, plan.write_hz))?)
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        let Timing { strobe, read_wait, .. } = self.timing;
        let (command, length) = (self.in_wire_order(&[command]), usize::from(reply.bytes));
        // MOSI stays high during the reply, in case a resistor joins it to MISO.
        let (idle, mut bytes) = ([u8::MAX; 8], [0; 8]);
        let listening = if self.reply_pin == ReplyPin::Miso {
            SpidevTransfer::read_write(&idle[..length], &mut bytes[..length])
        } else {
            SpidevTransfer::read(&mut bytes[..length])
        };
        let key_read = self.with_device(|device, Plan { key_read, .. }| {
            if let Ok(speeds) = key_read {
                device.exchange(&mut [
                    timed(SpidevTransfer::write(&command), speeds.command_hz, read_wait),
                    timed(listening, speeds.reply_hz, strobe),
                ])?;
            }
            Ok(key_read)
        })?;
        key_read.map_err(LinkError::NoKeys)?;
        Ok(u64::from_le_bytes(bytes.map(u8::reverse_bits)))
    }
}

impl OpenDevice {
    fn write(&mut self, transfers: &[Transfer], speed_hz: u32) -> io::Result<()> {
        let per_message =
            if self.strobe_ns <= KERNEL_CS_CHANGE_DELAY_NS { transfers.len().max(1) } else { 1 };
        for batch in transfers.chunks(per_message) {
            let mut message: Vec<_> = batch
                .iter()
                .map(|bytes| timed(SpidevTransfer::write(bytes), speed_hz, self.strobe_ns))
                .collect();
            for transfer in &mut message[..batch.len() - 1] {
                transfer.cs_change = 1;
            }
            self.exchange(&mut message)?;
        }
        Ok(())
    }

    fn exchange(&mut self, message: &mut [SpidevTransfer<'_, '_>]) -> io::Result<()> {
        SystemClock.wait_until(self.deselected_at + self.strobe_ns);
        let outcome = self.device.transfer_multiple(message);
        self.deselected_at = SystemClock.now_ns();
        outcome
    }
}

impl SpiController for OpenDevice {
    fn set_mode(&mut self, mode: SpiModeFlags) -> io::Result<()> {
        self.device.configure(&SpidevOptions::new().mode(mode).bits_per_word(8).build())
    }

    fn send_no_op(&mut self, speed_hz: u32) -> io::Result<()> {
        self.write(std::slice::from_ref(&self.no_op.clone()), speed_hz)
    }
}

fn explain(error: io::Error) -> AccessError {
    match Errno::from_io_error(&error) {
        Some(Errno::NOTTY) => AccessError::Misconfigured(format!(
            "this is no SPI device; name one like {}",
            SPI.example_device
        )),
        Some(Errno::INVAL | Errno::MSGSIZE | Errno::OPNOTSUPP) => AccessError::Unavailable(
            format!("its controller refuses ({error}); use GPIO lines in place of spi"),
        ),
        _ => AccessError::Absent(format!("it failed ({error}); waiting for it to return")),
    }
}

fn timed<'a, 'b>(
    mut transfer: SpidevTransfer<'a, 'b>,
    speed_hz: u32,
    wait_after_ns: u64,
) -> SpidevTransfer<'a, 'b> {
    transfer.speed_hz = speed_hz;
    transfer.delay_usecs = u16::try_from(wait_after_ns.div_ceil(1000)).unwrap_or(u16::MAX);
    transfer
}
