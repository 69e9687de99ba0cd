//! How bytes travel to a chip.

/// How a chip marks where a transfer starts and ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    ThreeWire(ThreeWire),
    TwoWire(TwoWire),
}

/// The framing of a chip with STB, CLK and DIO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ThreeWire {
    pub msb_first: bool,
    /// The minimum time for CLK high, and for CLK low.
    pub clock_pulse_ns: u64,
    /// A transfer that changes nothing that shows, even if the chip has seen one stray clock before it.
    pub no_op: &'static [u8],
}

/// The framing and the minimum times, in ns, of a chip with only CLK and DIO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TwoWire {
    pub msb_first: bool,
    pub acknowledge: Acknowledge,
    pub clock_high_ns: u64,
    pub clock_low_ns: u64,
    pub period_ns: u64,
    pub read_period_ns: u64,
    /// CLK is high for this long on each side of a START or a STOP.
    pub start_stop_ns: u64,
    /// The minimum time from a STOP to the next START.
    pub bus_free_ns: u64,
    /// The maximum time that the chip takes to move DIO after CLK falls.
    pub output_delay_ns: u64,
}

/// What follows the eight bits of a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Acknowledge {
    /// The chip pulls DIO low for a ninth clock.
    Given,
    /// The datasheet promises an ACK, but some real chips accept every byte without one.
    Unreliable,
    /// There is a ninth clock, but the chip need not answer in it.
    Optional,
    NoNinthClock,
}

impl Acknowledge {
    /// Whether a working chip should send an ACK.
    pub fn is_expected(self) -> bool {
        matches!(self, Acknowledge::Given | Acknowledge::Unreliable)
    }
}
