//! The datasheets' pin names, and the LEDs that sit between two pins.

use crate::chip::{Chip, Grids, PinNames, ScanMode};
use crate::error::ValueError;
use crate::invalid;
use crate::names::{self, pin_spelling, quote};
use crate::prelude::*;

/// An output pin, identified by its position in the chip's RAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    /// A GRID pin, by the index of its word.
    Grid(u8),
    /// A SEG pin, by its bit in every word.
    Seg(u8),
}

/// An LED, as the crossing of a GRID and a SEG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Led {
    /// Counted from 0.
    pub grid: u8,
    pub bit: u8,
}

impl Pin {
    /// Every GRID and SEG pin of the chip.
    pub fn all(chip: &Chip) -> impl Iterator<Item = Pin> {
        (0..chip.grids.1).map(Pin::Grid).chain(chip.segment_bits().map(Pin::Seg))
    }

    /// Parses the datasheet's name for a pin, or GRID or SEG with a number counted from 1.
    pub fn parse(text: &str, chip: &Chip) -> Result<Pin, ValueError> {
        let wanted = pin_spelling(text);
        let is_wanted = |pin: &Pin| pin.name(chip) == wanted || pin.common_name(chip) == wanted;
        Pin::all(chip).find(is_wanted).ok_or_else(|| {
            let pins = names::list(Pin::all(chip).map(|pin| pin.name(chip)));
            invalid!("{} has no pin {}; it has {pins}", chip.name, quote(text))
        })
    }

    /// The datasheet's name for the pin.
    pub fn name(self, chip: &Chip) -> String {
        let PinNames { grid, segment, has_letters } = chip.pin_names;
        match self {
            Pin::Grid(index) => format!("{}{}", grid.0, grid.1 + index),
            Pin::Seg(7) if has_letters => "DP".into(),
            Pin::Seg(bit) if has_letters => char::from(b'A' + bit).into(),
            Pin::Seg(bit) => format!("{}{}", segment.0, chip.segment_number(bit) - 1 + segment.1),
        }
    }

    /// The pin's name in the form that works for every chip, such as `GRID1` or `SEG1`.
    fn common_name(self, chip: &Chip) -> String {
        match self {
            Pin::Grid(index) => format!("GRID{}", index + 1),
            Pin::Seg(bit) => format!("SEG{}", chip.segment_number(bit)),
        }
    }
}

impl Led {
    /// The LED between two pins, if one is a GRID and the other a SEG.
    pub fn between(a: Pin, b: Pin) -> Option<Led> {
        match (a, b) {
            (Pin::Grid(grid), Pin::Seg(bit)) | (Pin::Seg(bit), Pin::Grid(grid)) => {
                Some(Led { grid, bit })
            }
            _ => None,
        }
    }

    /// Reads a crossing such as `GRID2/SEG3`.
    pub fn parse(text: &str, chip: &Chip) -> Result<Led, ValueError> {
        let malformed = || invalid!("{} is not an LED; write it like \"GRID1/SEG2\"", quote(text));
        let (a, b) = text.split_once('/').ok_or_else(malformed)?;
        Led::between(Pin::parse(a, chip)?, Pin::parse(b, chip)?).ok_or_else(malformed)
    }

    pub fn pins(self) -> [Pin; 2] {
        [Pin::Grid(self.grid), Pin::Seg(self.bit)]
    }

    /// The crossing as a board file writes it.
    pub fn name(self, chip: &Chip) -> String {
        self.pins().map(|pin| pin.name(chip)).join("/")
    }

    /// Whether the chip drives this LED in that scan mode.
    pub fn is_scanned_in(self, mode: ScanMode) -> bool {
        self.grid < mode.grids && mode.segments & (1 << self.bit) != 0
    }

    /// Sets the LED's bit.
    pub fn light(self, grids: &mut Grids) {
        grids[usize::from(self.grid)] |= 1 << self.bit;
    }

    pub fn is_lit(self, grids: &Grids) -> bool {
        grids[usize::from(self.grid)] & (1 << self.bit) != 0
    }
}
