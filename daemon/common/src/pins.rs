//! The datasheets' pin names, and the LEDs and keys that sit between two pins.

use std::fmt;

use crate::chip::{Chip, Grids};
use crate::names::{self, quote};

/// An output pin, by its place in RAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    /// The index of its word.
    Grid(u8),
    /// Its bit in every word.
    Seg(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Led {
    /// Counted from 0.
    pub grid: u8,
    pub bit: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyPin {
    pub ks: u8,
    pub k: u8,
    /// Its place in the key bytes, counted from the first bit read.
    pub bit: u8,
}

impl Pin {
    pub fn all(chip: &Chip) -> impl Iterator<Item = Pin> {
        (0..chip.grids.1).map(Pin::Grid).chain(chip.segment_bits().map(Pin::Seg))
    }

    pub fn parse(text: &str, chip: &Chip) -> Result<Pin, String> {
        let wanted = squeeze(text);
        Pin::all(chip).find(|pin| pin.name(chip) == wanted).ok_or_else(|| {
            let pins = names::list(Pin::all(chip).map(|pin| pin.name(chip)));
            format!("{} has no pin {}; it has {pins}", chip.name, quote(text))
        })
    }

    pub fn name(self, chip: &Chip) -> String {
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

    pub fn parse(text: &str, chip: &Chip) -> Result<Led, String> {
        let malformed = || format!("{} is not an LED; write it like \"GRID1/SEG2\"", quote(text));
        let (a, b) = text.split_once('/').ok_or_else(malformed)?;
        Led::between(Pin::parse(a, chip)?, Pin::parse(b, chip)?).ok_or_else(malformed)
    }

    pub fn pins(self) -> [Pin; 2] {
        [Pin::Grid(self.grid), Pin::Seg(self.bit)]
    }

    pub fn name(self, chip: &Chip) -> String {
        self.pins().map(|pin| pin.name(chip)).join("/")
    }

    pub fn light(self, grids: &mut Grids) {
        grids[usize::from(self.grid)] |= 1 << self.bit;
    }

    pub fn is_lit(self, grids: &Grids) -> bool {
        grids[usize::from(self.grid)] & 1 << self.bit != 0
    }
}

impl KeyPin {
    pub fn parse(text: &str, chip: &Chip) -> Result<KeyPin, String> {
        let wanted = squeeze(text);
        let matches = |pin: &KeyPin| {
            wanted == pin.to_string() || wanted == format!("K{}/KS{}", pin.k, pin.ks)
        };
        chip.keys.pins().find(matches).ok_or_else(|| {
            let k_lines = names::list(chip.keys.k_bits.iter().map(|(k, _)| format!("K{k}")));
            let allowed = match chip.keys.pins().next() {
                Some(first) => format!(
                    "it has KS1 to KS{} with {k_lines}, written like \"{first}\"",
                    chip.keys.ks_lines
                ),
                None => "it scans no keys".into(),
            };
            format!("{} has no key at {}; {allowed}", chip.name, quote(text))
        })
    }

    /// The key's name on the generic board.
    pub fn generic_name(self) -> String {
        format!("ks{}-k{}", self.ks, self.k)
    }

    pub fn mask(self) -> u64 {
        1 << self.bit
    }
}

impl fmt::Display for KeyPin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "KS{}/K{}", self.ks, self.k)
    }
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<String>().to_ascii_uppercase()
}
