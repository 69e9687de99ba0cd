//! The chips, each a row of data from its datasheet.

use super::bus::{Addresses, I2C, SPI};
use super::framing::{Acknowledge, Framing, ThreeWire, TwoWire};
use super::key_matrix::KeyMatrix;
use super::{Chip, PinNames};

/// Chips of one family take the same commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Tm1628 {
        /// The command for each scan mode, from the fewest GRIDs up. Some chips have none.
        mode_commands: &'static [u8],
        /// The chip accepts the data command 0x44, which writes one byte to an address.
        has_fixed_address: bool,
    },
    Tm1637,
    Tm1650 {
        /// The control byte that switches the display on, for each brightness from 1 to 8.
        control_bytes: &'static [u8; 8],
        /// Digits that are written while the display is off may be dropped.
        loads_only_when_on: bool,
        /// After a release the chip still reports that key's code, with the pressed bit clear.
        /// Other chips go back to their power-on code.
        keeps_key_code: bool,
    },
    Ht16k33,
    Max7219,
}

const fn tm1628_family(mode_commands: &'static [u8]) -> Family {
    Family::Tm1628 { mode_commands, has_fixed_address: true }
}

/// The no-op is the data command, which one stray clock would only turn into "display off".
const TM1628_WIRES: ThreeWire = ThreeWire { msb_first: false, clock_pulse_ns: 400, no_op: &[0x40] };

const TM1628: Chip = Chip {
    name: "tm1628",
    aliases: &[],
    family: tm1628_family(&[0, 1, 2, 3]),
    framing: Framing::ThreeWire(TM1628_WIRES),
    buses: &[&SPI],
    addresses: Addresses::Fixed(&[]),
    modules: 1,
    grids: (4, 7),
    segments: 0x3bff,
    displaced_segment: None,
    pin_names: PinNames { grid: ("GRID", 1), segment: ("SEG", 1), has_letters: false },
    keys: KeyMatrix {
        ks_lines: 1..=10,
        k_bits: &[(1, 0), (2, 1)],
        stride: 3,
        pair_bits: 8,
        zero_bits: 0xc0,
        pin_names: ("KS", "K"),
        first_scan_ms: 8,
        min_read_gap_ms: 0,
    },
    has_dout: false,
    key_scan_starts_stopped: false,
    advised_khz: 1000,
};

const NO_KEYS: KeyMatrix = KeyMatrix { k_bits: &[], zero_bits: 0, ..TM1628.keys };

/// The base row for compatible chips from other makers. All get the 500 ns clock pulse that FD628
/// and TM1620 ask for.
const RELATIVE: Chip = Chip {
    framing: Framing::ThreeWire(ThreeWire { clock_pulse_ns: 500, ..TM1628_WIRES }),
    ..TM1628
};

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
    family: tm1628_family(&[]),
    grids: (8, 8),
    segments: 0x03ff,
    keys: KeyMatrix { ks_lines: 1..=8, k_bits: &[(1, 2), (2, 1), (3, 0)], stride: 4, ..NO_KEYS },
    ..TM1628
};

const TM1637_WIRES: TwoWire = TwoWire {
    msb_first: false,
    acknowledge: Acknowledge::Given,
    // The datasheets ask for 400 ns, and also for a wait of 1 µs between a rise and a fall.
    clock_high_ns: 1000,
    clock_low_ns: 400,
    period_ns: 2000,
    // Keys must be read at less than 250 kHz.
    read_period_ns: 4200,
    start_stop_ns: 400,
    bus_free_ns: 1000,
    output_delay_ns: 300,
};

const TM1637: Chip = Chip {
    name: "tm1637",
    family: Family::Tm1637,
    framing: Framing::TwoWire(TM1637_WIRES),
    buses: &[],
    grids: (6, 6),
    segments: 0xff,
    pin_names: PinNames { segment: ("SG", 1), ..TM1628.pin_names },
    keys: KeyMatrix {
        ks_lines: 1..=8,
        k_bits: &[(1, 0), (2, 1)],
        stride: 2,
        pair_bits: 4,
        pin_names: ("SG", "K"),
        ..NO_KEYS
    },
    ..TM1628
};

/// The whole family uses FD6551's times. The other chips allow shorter ones, but would gain nothing.
const TM1650_WIRES: TwoWire = TwoWire {
    msb_first: true,
    clock_high_ns: 400,
    period_ns: 1000,
    read_period_ns: 1000,
    ..TM1637_WIRES
};

const EIGHT_DUTIES: &[u8; 8] = &[0x11, 0x21, 0x31, 0x41, 0x51, 0x61, 0x71, 0x01];

const TM1650: Chip = Chip {
    name: "tm1650",
    family: Family::Tm1650 {
        control_bytes: EIGHT_DUTIES,
        loads_only_when_on: false,
        keeps_key_code: true,
    },
    framing: Framing::TwoWire(TM1650_WIRES),
    buses: &[&I2C],
    addresses: Addresses::Fixed(&[0x24, 0x27, 0x34, 0x35, 0x36, 0x37]),
    grids: (4, 4),
    pin_names: PinNames { grid: ("DIG", 1), segment: ("SEG", 1), has_letters: true },
    keys: KeyMatrix {
        ks_lines: 1..=4,
        k_bits: &[(1, 0), (2, 1), (3, 2), (4, 3), (5, 4), (6, 5), (7, 6)],
        stride: 8,
        pair_bits: 16,
        pin_names: ("DIG", "KI"),
        // A key must be down in two scans, which take up to 80 ms each.
        first_scan_ms: 160,
        ..NO_KEYS
    },
    advised_khz: 100,
    ..TM1637
};

const FD650: Chip = Chip { name: "fd650", advised_khz: 1000, ..TM1650 };

const AIP650: Chip = Chip {
    name: "aip650",
    family: Family::Tm1650 {
        control_bytes: EIGHT_DUTIES,
        loads_only_when_on: false,
        keeps_key_code: false,
    },
    ..FD650
};

const COUNTED_FROM_ZERO: PinNames =
    PinNames { grid: ("DIG", 0), segment: ("SEG", 0), has_letters: true };

const FD6551: Chip = Chip {
    name: "fd6551",
    family: Family::Tm1650 {
        control_bytes: &[0x0f, 0x0d, 0x0b, 0x09, 0x07, 0x05, 0x03, 0x01],
        loads_only_when_on: false,
        keeps_key_code: true,
    },
    framing: Framing::TwoWire(TwoWire { acknowledge: Acknowledge::Unreliable, ..TM1650_WIRES }),
    addresses: Addresses::Fixed(&[0x24, 0x33, 0x34, 0x35, 0x36, 0x37]),
    grids: (5, 5),
    segments: 0x7f,
    pin_names: COUNTED_FROM_ZERO,
    keys: NO_KEYS,
    ..FD650
};

const HT16K33: Chip = Chip {
    name: "ht16k33",
    family: Family::Ht16k33,
    framing: Framing::TwoWire(TwoWire {
        clock_high_ns: 600,
        clock_low_ns: 1300,
        period_ns: 2500,
        read_period_ns: 2500,
        start_stop_ns: 600,
        bus_free_ns: 1300,
        output_delay_ns: 900,
        ..TM1650_WIRES
    }),
    buses: &[&I2C],
    addresses: Addresses::Chosen(0x70..=0x77),
    grids: (8, 8),
    segments: 0xffff,
    pin_names: PinNames { grid: ("COM", 0), segment: ("ROW", 0), has_letters: false },
    keys: KeyMatrix {
        ks_lines: 0..=2,
        k_bits: &[
            (1, 0),
            (2, 1),
            (3, 2),
            (4, 3),
            (5, 4),
            (6, 5),
            (7, 6),
            (8, 7),
            (9, 8),
            (10, 9),
            (11, 10),
            (12, 11),
            (13, 12),
        ],
        stride: 16,
        pair_bits: 32,
        // A read clears the keys, and the scan that sets them again takes up to 23 ms.
        first_scan_ms: 50,
        min_read_gap_ms: 24,
        ..NO_KEYS
    },
    ..TM1628
};

const MAX7219: Chip = Chip {
    name: "max7219",
    family: Family::Max7219,
    // The no-op has a word for each chip of the longest chain.
    framing: Framing::ThreeWire(ThreeWire { msb_first: true, clock_pulse_ns: 50, no_op: &[0; 8] }),
    grids: (8, 8),
    segments: 0xff,
    pin_names: COUNTED_FROM_ZERO,
    keys: NO_KEYS,
    ..TM1628
};

const MAX7221: Chip = Chip { name: "max7221", ..MAX7219 };

/// Several chips that make one display act as one chip with all their GRIDs.
pub(super) static CHAINS: &[Chip] = &[
    chain(MAX7219, 2),
    chain(MAX7219, 3),
    chain(MAX7219, 4),
    chain(MAX7221, 2),
    chain(MAX7221, 3),
    chain(MAX7221, 4),
    chain(HT16K33, 2),
    chain(HT16K33, 3),
    chain(HT16K33, 4),
];

const fn chain(chip: Chip, modules: u8) -> Chip {
    let grids = chip.grids.1 * modules;
    Chip { modules, grids: (grids, grids), ..chip }
}

/// Every chip that a config may name.
pub static CHIPS: &[Chip] = &[
    // No datasheet is known for these three aliases. Boards use them in place of a TM1628.
    Chip { aliases: &["ht1628", "cs1628", "lk1628"], ..TM1628 },
    Chip { name: "tc1628s", key_scan_starts_stopped: true, ..TM1628 },
    Chip { name: "sm1628", keys: PT6964.keys, key_scan_starts_stopped: true, ..TM1628 },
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
    Chip {
        name: "fd628",
        family: Family::Tm1628 { mode_commands: &[0, 1, 2, 3], has_fixed_address: false },
        key_scan_starts_stopped: true,
        advised_khz: 100,
        ..PT6964
    },
    Chip { name: "aip1628", ..RELATIVE },
    PT6964,
    TM1618,
    Chip { name: "aip1618", ..TM1618 },
    Chip {
        name: "tm1620",
        family: tm1628_family(&[0, 1, 2]),
        grids: (4, 6),
        segments: 0x30ff,
        keys: NO_KEYS,
        ..RELATIVE
    },
    Chip {
        name: "fd620",
        family: Family::Tm1628 { mode_commands: &[0, 1], has_fixed_address: false },
        key_scan_starts_stopped: true,
        grids: (4, 5),
        segments: 0x207f,
        displaced_segment: Some((8, 13)),
        keys: KeyMatrix { ks_lines: 1..=7, k_bits: &[(1, 0)], zero_bits: 0xf6, ..TM1628.keys },
        ..RELATIVE
    },
    Chip { name: "tm1668", ..PT6964 },
    Chip {
        name: "tm1616",
        // The chip starts up with seven GRIDs though it has pins for four, so it needs the mode command.
        family: tm1628_family(&[0]),
        grids: (4, 4),
        segments: 0x007f,
        keys: NO_KEYS,
        ..RELATIVE
    },
    Chip { name: "tm1629a", framing: RELATIVE.framing, segments: 0xffff, keys: NO_KEYS, ..TM1638 },
    Chip {
        name: "tm1630",
        family: tm1628_family(&[0, 3]),
        grids: (4, 5),
        segments: 0x20fe,
        keys: KeyMatrix { ks_lines: 2..=8, k_bits: &[(2, 1)], ..NO_KEYS },
        ..RELATIVE
    },
    Chip {
        name: "pt6961",
        family: tm1628_family(&[2, 3]),
        grids: (6, 7),
        segments: 0x0fff,
        pin_names: PinNames { grid: ("GR", 1), segment: ("SG", 1), has_letters: false },
        keys: KeyMatrix { k_bits: &[(1, 0), (2, 1), (3, 2)], ..NO_KEYS },
        has_dout: true,
        ..RELATIVE
    },
    TM1637,
    Chip {
        name: "tm1640",
        framing: Framing::TwoWire(TwoWire {
            acknowledge: Acknowledge::NoNinthClock,
            period_ns: 1000,
            ..TM1637_WIRES
        }),
        grids: (16, 16),
        pin_names: TM1628.pin_names,
        keys: NO_KEYS,
        ..TM1637
    },
    // No datasheet of the HBS658 is known, so this row follows that of its sibling, the HBS-588.
    Chip {
        name: "hbs658",
        grids: (5, 5),
        keys: KeyMatrix { k_bits: &[(1, 0)], ..TM1637.keys },
        ..TM1637
    },
    TM1650,
    FD650,
    Chip { aliases: &["aip650e"], ..AIP650 },
    Chip {
        name: "ch455",
        framing: Framing::TwoWire(TwoWire { acknowledge: Acknowledge::Optional, ..TM1650_WIRES }),
        pin_names: COUNTED_FROM_ZERO,
        keys: KeyMatrix {
            ks_lines: 0..=3,
            k_bits: &[(0, 0), (1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (6, 6)],
            pin_names: ("DIG", "SEG"),
            ..TM1650.keys
        },
        ..AIP650
    },
    Chip {
        name: "fd655",
        // The FD655 has three brightness steps. A fourth value, 0x61, lifts its current limit and
        // is never sent.
        family: Family::Tm1650 {
            control_bytes: &[0x21, 0x21, 0x41, 0x41, 0x41, 0x41, 0x01, 0x01],
            loads_only_when_on: true,
            keeps_key_code: true,
        },
        advised_khz: 100,
        ..FD6551
    },
    FD6551,
    Chip { aliases: &["vk16k33"], ..HT16K33 },
    MAX7219,
    MAX7221,
];
