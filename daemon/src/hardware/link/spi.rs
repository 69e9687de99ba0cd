//! A three-wire chip on a kernel SPI device: STB is the chip select, and DIO is MOSI.
//!
//! The chips take the lowest bit first. Many controllers cannot, so the bits are reversed here.

use std::io;

use frontpanel_model::chip::Chip;
use frontpanel_model::names::escape;
use spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::pacer::{Clock, SystemClock};
use super::three_wire::Timing;
use super::{Link, Reply, Transfer};
use crate::hardware::error::LinkError;

const HOW_TO_ENABLE: &str = "enable SPI in the device tree";
/// The kernel keeps the chip select high for this long between two transfers of one message.
const KERNELS_DESELECT_NS: u64 = 10_000;

/// Where the chip's replies come in.
#[derive(Clone, Copy, PartialEq)]
pub enum ReplyPin {
    /// The board has no keys, so the controller need not be able to turn MOSI round.
    Unused,
    Mosi,
    Miso,
}

pub struct Spi {
    path: String,
    reply_pin: ReplyPin,
    timing: Timing,
    device: Option<Spidev>,
    deselected_at: u64,
}

impl Spi {
    pub fn new(path: &str, reply_pin: ReplyPin, chip: &Chip, clock_khz: u32) -> Spi {
        Spi {
            path: path.to_owned(),
            reply_pin,
            timing: Timing::at(clock_khz, chip),
            device: None,
            deselected_at: 0,
        }
    }

    /// Opens the device, which moves no line.
    pub fn find(&self) -> Result<Spidev, LinkError> {
        Spidev::open(&self.path)
            .map_err(|error| self.blame(LinkError::from_opening(&error, HOW_TO_ENABLE)))
    }

    fn set_up(&self) -> Result<Spidev, LinkError> {
        let mut device = self.find()?;
        // In mode 3 CLK idles high, and data is taken on its rise.
        let mut mode = SpiModeFlags::SPI_MODE_3;
        mode.set(SpiModeFlags::SPI_3WIRE, self.reply_pin == ReplyPin::Mosi);
        device.configure(&SpidevOptions::new().mode(mode).bits_per_word(8).build()).map_err(|error| {
            let lacks_3wire = self.reply_pin == ReplyPin::Mosi && error.kind() == io::ErrorKind::InvalidInput;
            self.blame(LinkError::Unavailable(if lacks_3wire {
                "this controller cannot read keys on MOSI; wire MISO too, and set spi_miso = true".into()
            } else {
                format!("it cannot be set up as an SPI device: {error}")
            }))
        })?;
        Ok(device)
    }

    fn exchange(&mut self, message: &mut [SpidevTransfer<'_, '_>]) -> Result<(), LinkError> {
        let device = match self.device.take() {
            Some(device) => device,
            None => self.set_up()?,
        };
        SystemClock.wait_until(self.deselected_at + self.timing.strobe);
        let outcome = device.transfer_multiple(message);
        self.deselected_at = SystemClock.now_ns();
        outcome.map_err(|error| {
            self.blame(LinkError::Absent(format!("it failed ({error}); waiting for it to return")))
        })?;
        self.device = Some(device);
        Ok(())
    }

    fn blame(&self, error: LinkError) -> LinkError {
        error.about(&format!("spi = \"{}\"", escape(&self.path)))
    }
}

impl Link for Spi {
    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError> {
        let reversed: Vec<Transfer> = transfers
            .iter()
            .map(|bytes| bytes.iter().map(|byte| byte.reverse_bits()).collect())
            .collect();
        let Timing { period, strobe, .. } = self.timing;
        let per_message = if strobe <= KERNELS_DESELECT_NS { reversed.len().max(1) } else { 1 };
        for batch in reversed.chunks(per_message) {
            let mut message: Vec<_> = batch
                .iter()
                .map(|bytes| timed(SpidevTransfer::write(bytes), period, strobe))
                .collect();
            for transfer in &mut message[..batch.len() - 1] {
                transfer.cs_change = 1;
            }
            self.exchange(&mut message)?;
        }
        Ok(())
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        let Timing { period, strobe, read_wait, data_valid, .. } = self.timing;
        let (command, mut bytes, length) =
            ([command.reverse_bits()], [0; 8], usize::from(reply.bytes));
        // MOSI stays high meanwhile, in case a resistor joins it to MISO.
        let idle = [u8::MAX; 8];
        let listening = if self.reply_pin == ReplyPin::Miso {
            SpidevTransfer::read_write(&idle[..length], &mut bytes[..length])
        } else {
            SpidevTransfer::read(&mut bytes[..length])
        };
        // The controller samples half a period after CLK falls, and the bit must be valid by then.
        self.exchange(&mut [
            timed(SpidevTransfer::write(&command), period, read_wait),
            timed(listening, 2 * data_valid, strobe),
        ])?;
        Ok(u64::from_le_bytes(bytes.map(u8::reverse_bits)))
    }
}

fn timed<'a, 'b>(
    mut transfer: SpidevTransfer<'a, 'b>,
    period_ns: u64,
    wait_after_ns: u64,
) -> SpidevTransfer<'a, 'b> {
    transfer.speed_hz = u32::try_from(1_000_000_000 / period_ns).unwrap_or(u32::MAX);
    transfer.delay_usecs = u16::try_from(wait_after_ns.div_ceil(1000)).unwrap_or(u16::MAX);
    transfer
}
