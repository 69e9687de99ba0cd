//! The chips, each a row of data from its datasheet.

use super::key_matrix::KeyMatrix;
use super::{Chip, Family};

const TM1628: Chip = Chip {
    name: "tm1628",
    aliases: &[],
    family: Family::Tm1628 { mode_commands: &[0, 1, 2, 3] },
    grids: (4, 7),
    segments: 0x3bff,
    displaced_segment: None,
    keys: KeyMatrix {
        ks_lines: 1..=10,
        k_bits: &[(1, 0), (2, 1)],
        stride: 3,
        pair_bits: 8,
        zero_bits: 0xc0,
        pin_names: ("KS", "K"),
    },
    has_dout: false,
    key_scan_starts_stopped: false,
    clock_pulse_ns: 400,
};

const NO_KEYS: KeyMatrix = KeyMatrix { k_bits: &[], zero_bits: 0, ..TM1628.keys };

/// The relatives from other makers all get the 500 ns clock pulse that FD628 and TM1620 ask for.
const RELATIVE: Chip = Chip { clock_pulse_ns: 500, ..TM1628 };

const PT6964: Chip =
    Chip { name: "pt6964", keys: KeyMatrix { zero_bits: 0, ..TM1628.keys }, ..RELATIVE };

const TM1618: Chip = Chip {
    name: "tm1618",
    segments: 0x381f,
    keys: KeyMatrix { ks_lines: 1..=5, k_bits: &[(2, 1)], ..TM1628.keys },
    ..RELATIVE
};

const TM1638: Chip = Chip {
    name: "tm1638",
    family: Family::Tm1628 { mode_commands: &[] },
    grids: (8, 8),
    segments: 0x03ff,
    keys: KeyMatrix { ks_lines: 1..=8, k_bits: &[(1, 2), (2, 1), (3, 0)], stride: 4, ..NO_KEYS },
    ..TM1628
};

pub static CHIPS: &[Chip] = &[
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
        keys: KeyMatrix { ks_lines: 1..=4, k_bits: &[(0, 3), (1, 2)], ..TM1638.keys },
        ..TM1638
    },
    TM1638,
    Chip { name: "fd628", ..PT6964 },
    Chip { name: "aip1628", ..RELATIVE },
    PT6964,
    TM1618,
    Chip { name: "aip1618", ..TM1618 },
    Chip { name: "tm1620", grids: (4, 6), segments: 0x30ff, keys: NO_KEYS, ..RELATIVE },
    Chip {
        name: "fd620",
        grids: (4, 5),
        segments: 0x207f,
        displaced_segment: Some((8, 13)),
        keys: KeyMatrix { ks_lines: 1..=7, k_bits: &[(1, 0)], zero_bits: 0xf6, ..TM1628.keys },
        ..RELATIVE
    },
];
