//! What the daemon needs to know of a chip. Each chip is a row of data in `rows.rs`.
//!
//! A chip lights its LEDs as a matrix: each LED sits between one GRID pin and one SEG pin.

mod bus;
mod framing;
mod key_matrix;
mod rows;

use core::fmt;

pub use bus::{Addresses, HARDWARE_BUSES, HardwareBus, I2C, SPI};
pub use framing::{Acknowledge, Framing, ThreeWire, TwoWire};
pub use key_matrix::{KeyMatrix, KeyPin};
pub use rows::{CHIPS, Family};

use crate::error::ValueError;
use crate::prelude::*;
use crate::{invalid, names};

/// A word per GRID, in which bit n is SEG n+1.
pub type Grids = [u16; 32];

/// The facts of one chip, from its datasheet.
#[derive(Debug, PartialEq, Eq)]
pub struct Chip {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub family: Family,
    pub framing: Framing,
    /// The kernel buses that the chip can be on. Every chip also works on GPIO lines.
    pub buses: &'static [&'static HardwareBus],
    pub addresses: Addresses,
    /// How many chips this row stands for: 1, or more for a chain.
    pub modules: u8,
    /// The minimum and the maximum number of GRIDs that the chip can scan.
    pub grids: (u8, u8),
    /// The RAM bits that have a SEG pin when the fewest GRIDs are scanned.
    pub segments: u16,
    /// A SEG pin whose RAM bit is not the usual one, which is its number minus one, as (pin, bit).
    pub displaced_segment: Option<(u8, u8)>,
    pub pin_names: PinNames,
    pub keys: KeyMatrix,
    /// DIN and DOUT are two pins, which may be joined.
    pub has_dout: bool,
    /// After a reset or a change of scan mode, keys may read as released until a display-on command.
    pub key_scan_starts_stopped: bool,
    /// The default of `clock_khz`: 1000, or the lower speed that the datasheet advises.
    pub advised_khz: u32,
}

/// What the datasheet calls the GRID and SEG pins: a prefix, and the number of the first.
#[derive(Debug, PartialEq, Eq)]
pub struct PinNames {
    pub grid: (&'static str, u8),
    pub segment: (&'static str, u8),
    /// The SEG pins also go by the letters A to G, and DP.
    pub has_letters: bool,
}

/// The datasheets' "display mode": how the pins that can be either GRID or SEG are split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScanMode {
    pub grids: u8,
    pub segments: u16,
}

impl Chip {
    /// The chip with this name or alias, in any letter case.
    pub fn named(name: &str) -> Result<&'static Chip, ValueError> {
        let spellings = CHIPS.iter().flat_map(|chip| {
            [&chip.name].into_iter().chain(chip.aliases).map(move |name| (name, chip))
        });
        names::choose("chip", name, spellings).map_err(|_| {
            let all = || CHIPS.iter().map(|chip| chip.name);
            let typos: Vec<&str> = all().filter(|known| is_typo_of(name, known)).collect();
            let (hint, allowed) = (names::suggestion(name, &typos), names::list(all()));
            invalid!("unknown chip {}{hint}; allowed: {allowed}", names::quote(name))
        })
    }

    /// The row for a chain of `modules` of this chip, which act as one display.
    pub fn chained(&'static self, modules: u8) -> Result<&'static Chip, ValueError> {
        let mut rows = [self].into_iter().chain(rows::CHAINS);
        rows.find(|row| (row.name, row.modules) == (self.name, modules)).ok_or_else(|| {
            let pairs = rows::CHAINS.iter().filter(|row| row.modules == 2);
            invalid!(
                "{} cannot form a chain; these can: {}",
                self.name,
                names::list(pairs.map(|row| row.name))
            )
        })
    }

    /// How the chip uses its two wires, or `None` for a chip with STB, CLK and DIO.
    pub fn two_wire(&self) -> Option<TwoWire> {
        match self.framing {
            Framing::TwoWire(wires) => Some(wires),
            Framing::ThreeWire(_) => None,
        }
    }

    /// Whether both are of one family, so that each understands some of the other's commands.
    pub fn is_related_to(&self, other: &Chip) -> bool {
        core::mem::discriminant(&self.family) == core::mem::discriminant(&other.family)
    }

    /// Whether some real chips of this kind work without ever sending an ACK.
    pub fn may_stay_silent(&self) -> bool {
        self.two_wire().is_some_and(|wires| wires.acknowledge == Acknowledge::Unreliable)
    }

    /// Lists the modes from the fewest GRIDs to the most.
    pub fn scan_modes(&self) -> impl DoubleEndedIterator<Item = ScanMode> + Clone {
        (self.grids.0..=self.grids.1).map(|grids| self.scanning(grids))
    }

    /// The scan mode with this many GRIDs. Each GRID above the minimum takes over the highest SEG
    /// pin that is left.
    pub fn scanning(&self, grids: u8) -> ScanMode {
        let mut segments = self.segments;
        for _ in self.grids.0..grids {
            segments &= !(1 << segments.ilog2());
        }
        ScanMode { grids, segments }
    }

    /// The chip's scan mode with a name such as `7x10`.
    pub fn scan_mode(&self, name: &str) -> Result<ScanMode, ValueError> {
        let modes = self.scan_modes().map(|mode| (mode.to_string(), mode));
        names::choose(&format!("{} scan mode", self.name), &name.replace('×', "x"), modes)
    }

    /// The RAM bit of each SEG pin, in pin order.
    pub fn segment_bits(&self) -> impl Iterator<Item = u8> {
        (0..16).filter(|bit| self.segments & (1 << bit) != 0)
    }

    /// The number of the SEG pin that a RAM bit drives.
    pub fn segment_number(&self, bit: u8) -> u8 {
        match self.displaced_segment {
            Some((pin, displaced)) if displaced == bit => pin,
            _ => bit + 1,
        }
    }

    /// The addresses that the chip occupies on an I²C bus. The list is empty if it cannot be on one.
    pub fn i2c_addresses(&self, own_address: Option<u8>) -> Vec<u8> {
        match &self.addresses {
            Addresses::Fixed(addresses) => addresses.to_vec(),
            Addresses::Chosen(range) => {
                (own_address.unwrap_or(*range.start())..).take(self.modules.into()).collect()
            }
        }
    }

    /// Finds a key by its two pins, such as `KS1/K2`.
    pub fn key(&self, text: &str) -> Result<KeyPin, ValueError> {
        self.keys.find(text).ok_or_else(|| {
            invalid!("{} has no key at {}; {}", self.name, names::quote(text), self.keys)
        })
    }
}

impl ScanMode {
    /// Copies the GRID words, and clears the bits that this mode cannot light.
    pub fn mask(self, words: &[u16]) -> Grids {
        let mut grids = Grids::default();
        for (grid, word) in grids.iter_mut().zip(words).take(self.grids.into()) {
            *grid = word & self.segments;
        }
        grids
    }
}

impl fmt::Display for ScanMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.grids, self.segments.count_ones())
    }
}

/// Whether `typed` is probably a typo of the chip name `known`: the same number with other letters,
/// or the same digits in another order. A different digit does not count, because that names
/// another chip, often with another protocol.
fn is_typo_of(typed: &str, known: &str) -> bool {
    let digits = |name: &str| -> Vec<char> { name.chars().filter(char::is_ascii_digit).collect() };
    let (mut typed_digits, mut known_digits) = (digits(typed), digits(known));
    if typed_digits == known_digits {
        return true;
    }
    typed_digits.sort_unstable();
    known_digits.sort_unstable();
    typed_digits == known_digits && names::fold(typed).get(..2) == known.get(..2)
}
