//! The chips, each a row of data from its datasheet.

use std::fmt;

use crate::names;
use crate::pins::{KeyPin, Led};

/// A word per GRID, as in the chip's RAM: bit n is SEG n+1.
pub type Grids = [u16; 8];

#[derive(Debug, PartialEq, Eq)]
pub struct Chip {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// The fewest and the most GRIDs it scans. Equal on chips without a mode command.
    pub grids: (u8, u8),
    /// The RAM bits that have a SEG pin when the fewest GRIDs are scanned.
    pub segments: u16,
    /// A SEG pin whose RAM bit is not its number less one: (pin, bit).
    pub displaced_segment: Option<(u8, u8)>,
    pub keys: KeyMatrix,
    /// DIN and DOUT are two pins, which may be joined.
    pub has_dout: bool,
    /// After a reset, keys read as released until the next display control command.
    pub key_scan_starts_stopped: bool,
    /// The least time for CLK high or low.
    pub clock_pulse_ns: u64,
}

#[derive(Debug, PartialEq, Eq)]
pub struct KeyMatrix {
    pub ks_lines: u8,
    /// Each K line, and its bit for the odd KS line of a byte.
    pub k_bits: &'static [(u8, u8)],
    /// How many bits later the even KS line follows.
    pub stride: u8,
    /// The bits of each byte that the datasheet promises are 0.
    pub zero_bits: u8,
}

/// The datasheets' "display mode": how the pins that can be either GRID or SEG are split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScanMode {
    pub grids: u8,
    pub segments: u16,
}

const TM1628: Chip = Chip {
    name: "tm1628",
    aliases: &[],
    grids: (4, 7),
    segments: 0x3bff,
    displaced_segment: None,
    keys: KeyMatrix { ks_lines: 10, k_bits: &[(1, 0), (2, 1)], stride: 3, zero_bits: 0xc0 },
    has_dout: false,
    key_scan_starts_stopped: false,
    clock_pulse_ns: 400,
};

// The relatives all get the 500 ns clock pulse that FD628 and TM1620 ask for.
const TM1618: Chip = Chip {
    name: "tm1618",
    clock_pulse_ns: 500,
    segments: 0x381f,
    keys: KeyMatrix { ks_lines: 5, k_bits: &[(2, 1)], ..TM1628.keys },
    ..TM1628
};

const TM1638: Chip = Chip {
    name: "tm1638",
    grids: (8, 8),
    segments: 0x03ff,
    keys: KeyMatrix { ks_lines: 8, k_bits: &[(1, 2), (2, 1), (3, 0)], stride: 4, zero_bits: 0 },
    ..TM1628
};

pub static CHIPS: [Chip; 13] = [
    TM1628,
    Chip { name: "tc1628s", key_scan_starts_stopped: true, ..TM1628 },
    Chip {
        name: "tm1623c",
        segments: 0x3fff,
        keys: KeyMatrix { k_bits: &[(1, 0), (2, 1), (3, 2)], ..TM1628.keys },
        has_dout: true,
        ..TM1628
    },
    Chip {
        name: "tt1629",
        aliases: &["tm1629"],
        segments: 0xffff,
        keys: KeyMatrix { k_bits: &[(0, 3), (1, 2), (2, 1), (3, 0)], ..TM1638.keys },
        has_dout: true,
        ..TM1638
    },
    Chip {
        name: "tm1639",
        segments: 0x0f0f,
        keys: KeyMatrix { ks_lines: 4, k_bits: &[(0, 3), (1, 2)], ..TM1638.keys },
        ..TM1638
    },
    TM1638,
    Chip {
        name: "fd628",
        clock_pulse_ns: 500,
        keys: KeyMatrix { zero_bits: 0, ..TM1628.keys },
        ..TM1628
    },
    Chip { name: "aip1628", clock_pulse_ns: 500, ..TM1628 },
    Chip {
        name: "pt6964",
        clock_pulse_ns: 500,
        keys: KeyMatrix { zero_bits: 0, ..TM1628.keys },
        ..TM1628
    },
    TM1618,
    Chip { name: "aip1618", ..TM1618 },
    Chip {
        name: "tm1620",
        clock_pulse_ns: 500,
        grids: (4, 6),
        segments: 0x30ff,
        keys: KeyMatrix { ks_lines: 0, k_bits: &[], stride: 0, zero_bits: 0 },
        ..TM1628
    },
    Chip {
        name: "fd620",
        clock_pulse_ns: 500,
        grids: (4, 5),
        segments: 0x207f,
        displaced_segment: Some((8, 13)),
        keys: KeyMatrix { ks_lines: 7, k_bits: &[(1, 0)], stride: 3, zero_bits: 0xf6 },
        ..TM1628
    },
];

impl Chip {
    pub fn named(name: &str) -> Result<&'static Chip, String> {
        let spellings = CHIPS.iter().flat_map(|chip| {
            [&chip.name].into_iter().chain(chip.aliases).map(move |name| (name, chip))
        });
        names::choose("chip", name, spellings)
    }

    pub fn has_mode_command(&self) -> bool {
        self.grids.0 != self.grids.1
    }

    pub fn ram_bytes(&self) -> usize {
        2 * usize::from(self.grids.1)
    }

    /// From the fewest GRIDs to the most.
    pub fn scan_modes(&self) -> impl DoubleEndedIterator<Item = ScanMode> {
        (self.grids.0..=self.grids.1).map(|grids| self.scanning(grids))
    }

    /// The mode with that many GRIDs. Each one past the fewest takes a SEG pin, from bit 13 down.
    pub fn scanning(&self, grids: u8) -> ScanMode {
        let taken = (self.grids.0..grids).fold(0, |bits: u16, _| bits >> 1 | 1 << 13);
        ScanMode { grids, segments: self.segments & !taken }
    }

    pub fn scan_mode(&self, name: &str) -> Result<ScanMode, String> {
        let modes = self.scan_modes().map(|mode| (mode.to_string(), mode));
        names::choose(&format!("{} scan mode", self.name), &name.replace('×', "x"), modes)
    }

    /// The RAM bit of each SEG pin, in pin order.
    pub fn segment_bits(&self) -> impl Iterator<Item = u8> {
        (0..16).filter(|bit| self.segments & 1 << bit != 0)
    }

    /// The number of the SEG pin that a RAM bit drives.
    pub fn segment_number(&self, bit: u8) -> u8 {
        match self.displaced_segment {
            Some((pin, displaced)) if displaced == bit => pin,
            _ => bit + 1,
        }
    }
}

impl KeyMatrix {
    pub fn bytes(&self) -> u8 {
        self.ks_lines.div_ceil(2)
    }

    pub fn pins(&self) -> impl Iterator<Item = KeyPin> {
        (1..=self.ks_lines).flat_map(move |ks| {
            let first_bit = (ks - 1) / 2 * 8 + (ks - 1) % 2 * self.stride;
            self.k_bits.iter().map(move |&(k, bit)| KeyPin { ks, k, bit: first_bit + bit })
        })
    }
}

impl ScanMode {
    pub fn scans(self, led: Led) -> bool {
        led.grid < self.grids && self.segments & 1 << led.bit != 0
    }

    /// Keeps what this mode can light.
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

#[cfg(test)]
mod tests {
    use super::*;

    fn key_bytes(chip: &str, keys: &[&str]) -> [u8; 8] {
        let chip = Chip::named(chip).unwrap();
        let bits = keys.iter().map(|key| 1u64 << KeyPin::parse(key, chip).unwrap().bit);
        bits.sum::<u64>().to_le_bytes()
    }

    #[test]
    fn modes_ram_and_key_bits_are_the_datasheets() {
        for (name, modes, ram, key_bytes, key_mask) in [
            ("TM1628", "4x13 5x12 6x11 7x10", 14, 5, 0x1b),
            ("TC1628S", "4x13 5x12 6x11 7x10", 14, 5, 0x1b),
            ("TM1623C", "4x14 5x13 6x12 7x11", 14, 5, 0x3f),
            ("TT1629", "8x16", 16, 4, 0xff),
            ("TM1629", "8x16", 16, 4, 0xff),
            ("TM1639", "8x8", 16, 2, 0xcc),
            ("TM1638", "8x10", 16, 4, 0x77),
            ("FD628", "4x13 5x12 6x11 7x10", 14, 5, 0x1b),
            ("AiP1628", "4x13 5x12 6x11 7x10", 14, 5, 0x1b),
            ("PT6964", "4x13 5x12 6x11 7x10", 14, 5, 0x1b),
            ("TM1618", "4x8 5x7 6x6 7x5", 14, 3, 0x12),
            ("AiP1618", "4x8 5x7 6x6 7x5", 14, 3, 0x12),
            ("TM1620", "4x10 5x9 6x8", 12, 0, 0),
            ("FD620", "4x8 5x7", 10, 4, 0x09),
        ] {
            let chip = Chip::named(name).unwrap();
            let found: Vec<_> = chip.scan_modes().map(|mode| mode.to_string()).collect();
            assert_eq!(found.join(" "), modes, "{name}");
            assert_eq!((chip.ram_bytes(), chip.keys.bytes()), (ram, key_bytes), "{name}");
            let mask = chip.keys.pins().fold(0, |mask, pin| mask | 1 << (pin.bit % 8));
            assert_eq!(mask, key_mask, "{name}");
        }
    }

    #[test]
    fn grid5_takes_seg14_and_grid7_takes_seg12() {
        let masks: Vec<_> = TM1628.scan_modes().map(|mode| mode.segments).collect();
        assert_eq!(masks, [0x3bff, 0x1bff, 0x0bff, 0x03ff]);
    }

    #[test]
    fn key_bytes_match_the_datasheets_worked_examples() {
        assert_eq!(key_bytes("tm1628", &["KS10/K1", "KS10/K2"])[4], 0x18);
        assert_eq!(key_bytes("tm1623c", &["KS10/K1", "KS10/K2", "KS10/K3"])[4], 0x38);
        assert_eq!(key_bytes("tt1629", &["KS8/K0"])[3], 0x80);
        assert_eq!(key_bytes("tt1629", &["KS8/K1", "KS8/K2", "KS8/K3"])[3], 0x70);
        assert_eq!(key_bytes("tm1639", &["KS4/K1"])[1], 0x40);
        assert_eq!(key_bytes("tm1639", &["KS4/K1", "KS4/K0"])[1], 0xc0);
        assert_eq!(key_bytes("tm1638", &["KS8/K1", "KS8/K2"])[3], 0x60);
    }
}
