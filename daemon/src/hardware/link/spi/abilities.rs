//! Finds out what an SPI controller can do, and plans transfers to suit.

use std::io;

use spidev::SpiModeFlags;

use crate::hardware::link::three_wire::Timing;

/// The maximum clock speed at which any of these chips is driven.
pub const MAX_CHIP_HZ: u32 = 1_000_000;

const CANNOT_TURN_MOSI: &str = "this SPI controller cannot read on MOSI; join DIO straight to \
                                MISO and through 1 kΩ to MOSI, and set spi_miso = true";
const TOO_FAST_IN_MODE_0: &str = "this SPI controller has no mode 3, and cannot go slowly enough \
                                  to read in mode 0; use GPIO lines in place of spi";

/// What the link needs of a controller.
pub trait SpiController {
    fn set_mode(&mut self, mode: SpiModeFlags) -> io::Result<()>;
    /// Sends the chip a transfer that changes nothing.
    fn send_no_op(&mut self, speed_hz: u32) -> io::Result<()>;
}

/// The pin on which the chip's replies arrive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ReplyPin {
    /// The board has no keys.
    Unused,
    Mosi,
    Miso,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    pub mode: SpiModeFlags,
    pub write_hz: u32,
    /// The speeds of a key read, or advice on how to make keys readable.
    pub key_read: Result<KeyRead, &'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyRead {
    pub command_hz: u32,
    pub reply_hz: u32,
}

/// Chooses the mode and the speeds. Returns `None` if even the controller's minimum speed is too
/// fast for the chip.
///
/// The kernel logs each mode that it refuses, so callers should cache the result.
pub fn plan(
    controller: &mut impl SpiController,
    timing: &Timing,
    reply_pin: ReplyPin,
) -> io::Result<Option<Plan>> {
    let mode = set_best_mode(controller, reply_pin)?;
    let is_mode_0 = mode == SpiModeFlags::SPI_MODE_0;
    // The controller samples half a period after CLK falls, and the bit must be valid by then.
    let (write_hz, reply_hz) = (hertz(timing.period), hertz(2 * timing.data_valid));
    // In mode 0 the command ends with a fall, half a period after the last rise. That is all the
    // time that the chip gets to prepare its reply.
    let command_hz = if is_mode_0 { hertz(2 * timing.read_wait) } else { write_hz };
    let slowest = if reply_pin == ReplyPin::Unused { write_hz } else { reply_hz.min(command_hz) };
    let Some(min_hz) = min_speed(controller, slowest)? else { return Ok(None) };
    let key_read = match reply_pin {
        ReplyPin::Mosi if !mode.contains(SpiModeFlags::SPI_3WIRE) => Err(CANNOT_TURN_MOSI),
        _ if is_mode_0 && min_hz > hertz(2 * Timing::READ_WAIT_NS) => Err(TOO_FAST_IN_MODE_0),
        _ => Ok(KeyRead { command_hz: command_hz.max(min_hz), reply_hz: reply_hz.max(min_hz) }),
    };
    Ok(Some(Plan { mode, write_hz: write_hz.max(min_hz), key_read }))
}

/// Sets the best mode that the controller accepts. The chips latch data on CLK's rising edge, which
/// modes 3 and 0 both give. Mode 3 is the datasheets'.
fn set_best_mode(
    controller: &mut impl SpiController,
    reply_pin: ReplyPin,
) -> io::Result<SpiModeFlags> {
    let reading_on_mosi = SpiModeFlags::SPI_MODE_3 | SpiModeFlags::SPI_3WIRE;
    if reply_pin == ReplyPin::Mosi && is_accepted(controller.set_mode(reading_on_mosi))? {
        return Ok(reading_on_mosi);
    }
    if is_accepted(controller.set_mode(SpiModeFlags::SPI_MODE_3))? {
        return Ok(SpiModeFlags::SPI_MODE_3);
    }
    controller.set_mode(SpiModeFlags::SPI_MODE_0)?;
    Ok(SpiModeFlags::SPI_MODE_0)
}

/// The lowest speed from `wanted_hz` up that the controller accepts. spidev reveals that only by
/// refusing a transfer.
///
/// Some controllers set CLK's idle level only after the first chip select, which makes a stray
/// clock. The first no-op absorbs it.
fn min_speed(controller: &mut impl SpiController, wanted_hz: u32) -> io::Result<Option<u32>> {
    if is_accepted(controller.send_no_op(wanted_hz))? {
        return Ok(Some(wanted_hz));
    }
    if !is_accepted(controller.send_no_op(MAX_CHIP_HZ))? {
        return Ok(None);
    }
    // A binary search finds the minimum speed between these two.
    let (mut refused, mut accepted) = (wanted_hz, MAX_CHIP_HZ);
    while refused + 1 < accepted {
        let middle = refused.midpoint(accepted);
        if is_accepted(controller.send_no_op(middle))? {
            accepted = middle;
        } else {
            refused = middle;
        }
    }
    Ok(Some(accepted))
}

fn is_accepted(outcome: io::Result<()>) -> io::Result<bool> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(false),
        outcome => outcome.map(|()| true),
    }
}

fn hertz(period_ns: u64) -> u32 {
    u32::try_from(1_000_000_000 / period_ns).unwrap_or(u32::MAX)
}

#[cfg(test)]
mod tests {
    use frontpanel_model::chip::ThreeWire;

    use super::*;

    const CPHA: u32 = 1;
    const THREE_WIRE: u32 = 16;

    struct Limited {
        lacks: u32,
        min_hz: u32,
    }

    fn refuse_if(is_refused: bool) -> io::Result<()> {
        if is_refused { Err(io::ErrorKind::InvalidInput.into()) } else { Ok(()) }
    }

    impl SpiController for Limited {
        fn set_mode(&mut self, mode: SpiModeFlags) -> io::Result<()> {
            refuse_if(mode.bits() & self.lacks != 0)
        }

        fn send_no_op(&mut self, speed_hz: u32) -> io::Result<()> {
            refuse_if(speed_hz < self.min_hz)
        }
    }

    #[test]
    fn a_device_that_fails_is_not_taken_for_one_that_refuses() {
        assert!(is_accepted(Err(io::ErrorKind::NotFound.into())).is_err());
    }

    #[test]
    fn the_plan_is_the_nearest_that_the_controller_and_the_chip_allow() {
        use ReplyPin::*;
        let wires = ThreeWire { msb_first: false, clock_pulse_ns: 400, no_op: &[] };
        // Each plan is its mode, and its speeds in kHz for a write, a read command and a reply.
        for (lacks, min_khz, clock_khz, pin, expected) in [
            (0, 0, 1000, Mosi, Some((19, 1000, Ok((1000, 250))))),
            (0, 0, 1000, Miso, Some((3, 1000, Ok((1000, 250))))),
            (THREE_WIRE, 0, 1000, Mosi, Some((3, 1000, Err(CANNOT_TURN_MOSI)))),
            (THREE_WIRE | CPHA, 0, 1000, Mosi, Some((0, 1000, Err(CANNOT_TURN_MOSI)))),
            (CPHA, 0, 1000, Miso, Some((0, 1000, Ok((250, 250))))),
            (CPHA, 250, 100, Miso, Some((0, 250, Ok((250, 250))))),
            (CPHA, 251, 1000, Miso, Some((0, 1000, Err(TOO_FAST_IN_MODE_0)))),
            (0, 325, 1000, Miso, Some((3, 1000, Ok((1000, 325))))),
            (0, 50, 100, Mosi, Some((19, 100, Ok((100, 50))))),
            (0, 325, 100, Mosi, Some((19, 325, Ok((325, 325))))),
            (0, 1001, 1000, Unused, None),
        ] {
            let mut controller = Limited { lacks, min_hz: min_khz * 1000 };
            let plan = plan(&mut controller, &Timing::at(clock_khz, wires), pin).unwrap();
            let khz = |hz: u32| if hz.is_multiple_of(1000) { hz / 1000 } else { hz };
            let found = plan.map(|Plan { mode, write_hz, key_read }| {
                (
                    mode.bits(),
                    khz(write_hz),
                    key_read.map(|read| (khz(read.command_hz), khz(read.reply_hz))),
                )
            });
            assert_eq!(found, expected, "{lacks} {min_khz} {clock_khz} {pin:?}");
        }
    }
}
