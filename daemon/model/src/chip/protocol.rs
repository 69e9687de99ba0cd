//! How a chip is spoken to.

/// Chips of one family take the same commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Tm1628 {
        /// The command for each scan mode, from the fewest GRIDs up. Some chips have none.
        mode_commands: &'static [u8],
    },
    Tm1637,
    Tm1650 {
        /// The control byte that switches the display on, for each brightness from 1 to 8.
        control_bytes: &'static [u8; 8],
        /// Digits that are written while the display is off may be dropped.
        loads_only_when_on: bool,
    },
    Ht16k33,
}

/// The framing and the least times, in ns, of a chip with only CLK and DIO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TwoWire {
    pub highest_bit_first: bool,
    pub acknowledge: Acknowledge,
    pub clock_high_ns: u64,
    pub clock_low_ns: u64,
    pub period_ns: u64,
    pub read_period_ns: u64,
    /// CLK is high for this long on each side of a START or a STOP.
    pub start_stop_ns: u64,
    /// From a STOP to the next START.
    pub bus_free_ns: u64,
    /// The longest that the chip takes to move DIO after CLK falls.
    pub output_delay_ns: u64,
}

/// What follows the eight bits of a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Acknowledge {
    /// The chip pulls DIO low for a ninth clock.
    Given,
    /// There is a ninth clock, but the chip need not answer in it.
    Optional,
    NoNinthClock,
}
