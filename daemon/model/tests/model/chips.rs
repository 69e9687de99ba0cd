use frontpanel_model::chip::*;
use frontpanel_model::pins::{Led, Pin};

use crate::common::chip;

fn key_bytes(chip: &str, keys: &[&str]) -> [u8; 8] {
    let chip = Chip::named(chip).unwrap();
    let bits = keys.iter().map(|key| 1u64 << chip.key(key).unwrap().bit);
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
        ("TM1668", "4x13 5x12 6x11 7x10", 14, 5, 0x1b),
        ("TM1616", "4x7", 8, 0, 0),
        ("TM1629A", "8x16", 16, 0, 0),
        ("TM1630", "4x8 5x7", 10, 4, 0x12),
        ("PT6961", "6x12 7x11", 14, 5, 0x3f),
    ] {
        let chip = Chip::named(name).unwrap();
        let found: Vec<_> = chip.scan_modes().map(|mode| mode.to_string()).collect();
        assert_eq!(found.join(" "), modes, "{name}");
        assert_eq!(
            (2 * chip.grids.1, chip.keys.pins().last().map_or(0, |pin| pin.bit / 8 + 1)),
            (ram, key_bytes),
            "{name}"
        );
        let mask = chip.keys.pins().fold(0, |mask, pin| mask | (1 << (pin.bit % 8)));
        assert_eq!(mask, key_mask, "{name}");
    }
}

#[test]
fn grid5_takes_seg14_and_grid7_takes_seg12() {
    let masks: Vec<_> =
        Chip::named("tm1628").unwrap().scan_modes().map(|mode| mode.segments).collect();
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

#[test]
fn tm1630_has_no_first_key_line() {
    assert_eq!(key_bytes("tm1630", &["KS2/K2"])[0], 0x10);
    assert!(Chip::named("tm1630").unwrap().key("KS1/K2").is_err());
}

#[test]
fn i2c_addresses_are_the_commands_halved() {
    let addresses = |name| Chip::named(name).unwrap().i2c_addresses(None);
    assert_eq!(addresses("tm1650"), [0x24, 0x27, 0x34, 0x35, 0x36, 0x37]);
    assert_eq!(addresses("fd6551"), [0x24, 0x33, 0x34, 0x35, 0x36, 0x37]);
    assert!(addresses("tm1637").is_empty());
}

#[test]
fn ht16k33_takes_one_address_for_each_module() {
    assert_eq!(chip("ht16k33").i2c_addresses(None), [0x70]);
    assert_eq!(chip("ht16k33").chained(3).unwrap().i2c_addresses(Some(0x72)), [0x72, 0x73, 0x74]);
}

#[test]
fn only_some_chips_form_chains() {
    assert_eq!(chip("max7221").chained(4).unwrap().grids, (32, 32));
    assert_eq!(
        chip("tm1637").chained(2).unwrap_err().to_string(),
        "tm1637 cannot form a chain; these can: max7219, max7221, ht16k33"
    );
}

#[test]
fn three_wire_rows_are_the_datasheets() {
    const ALL_MODES: &[u8] = &[0, 1, 2, 3];
    // The name, the mode commands, the SEG mask, the key bits that are promised to be 0, and DOUT.
    for (name, mode_commands, segments, zero_bits, has_dout) in [
        ("tm1628", ALL_MODES, 0x3bff, 0xc0, false),
        ("tc1628s", ALL_MODES, 0x3bff, 0xc0, false),
        ("tm1623c", ALL_MODES, 0x3fff, 0xc0, true),
        ("tt1629", &[], 0xffff, 0, true),
        ("tm1639", &[], 0x0f0f, 0, false),
        ("tm1638", &[], 0x03ff, 0, false),
        ("fd628", ALL_MODES, 0x3bff, 0, false),
        ("aip1628", ALL_MODES, 0x3bff, 0xc0, false),
        ("pt6964", ALL_MODES, 0x3bff, 0, false),
        ("tm1668", ALL_MODES, 0x3bff, 0, false),
        ("tm1618", ALL_MODES, 0x381f, 0xc0, false),
        ("aip1618", ALL_MODES, 0x381f, 0xc0, false),
        ("tm1620", ALL_MODES, 0x30ff, 0, false),
        ("fd620", ALL_MODES, 0x207f, 0xf6, false),
        ("tm1616", &[0], 0x007f, 0, false),
        ("tm1629a", &[], 0xffff, 0, false),
        ("tm1630", &[0, 3], 0x20fe, 0, false),
        ("pt6961", &[2, 3], 0x0fff, 0, true),
    ] {
        let chip = chip(name);
        assert_eq!(
            (chip.name, chip.family, chip.segments, chip.keys.zero_bits, chip.has_dout),
            (name, Family::Tm1628 { mode_commands }, segments, zero_bits, has_dout)
        );
        assert_eq!((chip.two_wire(), chip.buses), (None, &[&SPI][..]), "{name}");
        assert_eq!(chip.key_scan_starts_stopped, name == "tc1628s");
    }
    for (name, highest_bit_first, pulse_ns) in [
        ("tm1628", false, 400),
        ("fd628", false, 500),
        ("tm1620", false, 500),
        ("max7219", true, 50),
    ] {
        let Framing::ThreeWire(wires) = chip(name).framing else { panic!("{name}") };
        assert_eq!((wires.highest_bit_first, wires.clock_pulse_ns), (highest_bit_first, pulse_ns));
    }
}

#[test]
fn two_wire_rows_are_the_datasheets() {
    use Acknowledge::*;
    // CLK high, low, period and read period, START and STOP, bus free, and output delay.
    const TM1637: [u64; 7] = [1000, 400, 2000, 4200, 400, 1000, 300];
    const TM1640: [u64; 7] = [1000, 400, 1000, 4200, 400, 1000, 300];
    const FD6551: [u64; 7] = [400, 400, 1000, 1000, 400, 1000, 300];
    for (name, highest_bit_first, acknowledge, times, mode, takes_i2c) in [
        ("tm1637", false, Given, TM1637, "6x8", false),
        ("hbs658", false, Given, TM1637, "5x8", false),
        ("tm1640", false, NoNinthClock, TM1640, "16x8", false),
        ("tm1650", true, Given, FD6551, "4x8", true),
        ("fd650", true, Given, FD6551, "4x8", true),
        ("aip650", true, Given, FD6551, "4x8", true),
        ("ch455", true, Optional, FD6551, "4x8", true),
        ("fd655", true, Unreliable, FD6551, "5x7", true),
        ("fd6551", true, Unreliable, FD6551, "5x7", true),
        ("ht16k33", true, Given, [600, 1300, 2500, 2500, 600, 1300, 900], "8x16", true),
    ] {
        let (chip, wires) = (chip(name), chip(name).two_wire().unwrap());
        let found = [
            wires.clock_high_ns,
            wires.clock_low_ns,
            wires.period_ns,
            wires.read_period_ns,
            wires.start_stop_ns,
            wires.bus_free_ns,
            wires.output_delay_ns,
        ];
        assert_eq!(
            (chip.name, wires.highest_bit_first, wires.acknowledge, found),
            (name, highest_bit_first, acknowledge, times)
        );
        assert_eq!(Vec::from_iter(chip.scan_modes().map(|mode| mode.to_string())), [mode]);
        assert_eq!(chip.buses, if takes_i2c { &[&I2C][..] } else { &[] }, "{name}");
        assert_eq!(chip.may_stay_silent(), acknowledge == Unreliable);
        assert_eq!(acknowledge.is_expected(), !matches!(name, "tm1640" | "ch455"));
    }
}

#[test]
fn each_family_has_its_commands_and_its_brightness_steps() {
    let tm1650 =
        |control_bytes, loads_only_when_on| Family::Tm1650 { control_bytes, loads_only_when_on };
    for (name, family) in [
        ("tm1637", Family::Tm1637),
        ("tm1650", tm1650(&[0x11, 0x21, 0x31, 0x41, 0x51, 0x61, 0x71, 0x01], false)),
        ("fd6551", tm1650(&[0x0f, 0x0d, 0x0b, 0x09, 0x07, 0x05, 0x03, 0x01], false)),
        ("fd655", tm1650(&[0x21, 0x21, 0x41, 0x41, 0x41, 0x41, 0x01, 0x01], true)),
        ("ht16k33", Family::Ht16k33),
        ("max7219", Family::Max7219),
    ] {
        assert_eq!(chip(name).family, family);
    }
}

#[test]
fn only_three_datasheets_advise_a_slow_clock() {
    let slow = CHIPS.iter().filter(|chip| chip.advised_khz != 1000);
    assert_eq!(
        Vec::from_iter(slow.map(|chip| (chip.name, chip.advised_khz))),
        [("fd628", 100), ("tm1650", 100), ("fd655", 100)]
    );
}

#[test]
fn key_matrices_are_the_datasheets() {
    // How many keys there are, the last one's pins and bit, and the two waits in ms.
    for (name, count, last, bit, waits) in [
        ("tm1637", 16, "SG8/K2", 15, (8, 0)),
        ("hbs658", 8, "SG8/K1", 14, (8, 0)),
        ("tm1650", 28, "DIG4/KI7", 30, (160, 0)),
        ("ch455", 28, "DIG3/SEG6", 30, (160, 0)),
        ("ht16k33", 39, "KS2/K13", 44, (50, 24)),
        ("tm1618", 5, "KS5/K2", 17, (8, 0)),
        ("fd620", 7, "KS7/K1", 24, (8, 0)),
        ("tm1630", 7, "KS8/K2", 28, (8, 0)),
    ] {
        let keys = &chip(name).keys;
        assert_eq!((keys.pins().count(), keys.pins().last()), (count, chip(name).key(last).ok()));
        assert_eq!(chip(name).key(last).unwrap().mask(), 1 << bit, "{name}");
        assert_eq!((keys.first_scan_ms, keys.least_read_gap_ms), waits, "{name}");
    }
    assert_eq!(chip("ht16k33").key("KS1/K1").unwrap().bit, 16);
    for name in ["tm1640", "fd655", "fd6551", "max7219"] {
        assert_eq!(chip(name).keys.to_string(), "it scans no keys");
    }
}

#[test]
fn a_key_is_found_by_either_name_in_either_order() {
    let tm1650 = chip("tm1650");
    for text in ["DIG2/KI3", "ki3 / dig2", "KS2/K3", "K3/KS2"] {
        let key = tm1650.key(text).unwrap();
        assert_eq!((key.to_string(), key.generic_name()), ("KS2/K3".into(), "ks2-k3".into()));
    }
    for text in ["DIG2/KI8", "KI3/DIG5", "DIG2/DIG3", "DIG2"] {
        let message = tm1650.key(text).unwrap_err().to_string();
        assert!(message.contains("it has DIG1 to DIG4 with KI1, KI2"), "{message}");
    }
}

#[test]
fn pins_have_the_datasheets_names() {
    for (name, first, last) in [
        ("tm1628", "GRID1/SEG1", "GRID7/SEG14"),
        ("tm1630", "GRID1/SEG2", "GRID5/SEG14"),
        ("fd620", "GRID1/SEG1", "GRID5/SEG8"),
        ("pt6961", "GR1/SG1", "GR7/SG12"),
        ("tm1637", "GRID1/SG1", "GRID6/SG8"),
        ("tm1640", "GRID1/SEG1", "GRID16/SEG8"),
        ("tm1650", "DIG1/A", "DIG4/DP"),
        ("ch455", "DIG0/A", "DIG3/DP"),
        ("fd6551", "DIG0/A", "DIG4/G"),
        ("ht16k33", "COM0/ROW0", "COM7/ROW15"),
        ("max7219", "DIG0/A", "DIG7/DP"),
    ] {
        let chip = chip(name);
        let leds = [
            Led { grid: 0, bit: chip.segment_bits().next().unwrap() },
            Led { grid: chip.grids.1 - 1, bit: chip.segment_bits().last().unwrap() },
        ];
        assert_eq!(leds.map(|led| led.name(chip)), [first, last], "{name}");
        assert_eq!([first, last].map(|text| Led::parse(text, chip).unwrap()), leds, "{name}");
    }
    assert_eq!(Pin::Seg(7).name(chip("tm1628")), "SEG8");
    assert_eq!(Led::parse("seg3/grid2", chip("ht16k33")), Ok(Led { grid: 1, bit: 2 }));
    for text in ["GRID1", "GRID1/GRID2", "GRID1/SEG11", "GRID8/SEG1"] {
        assert!(Led::parse(text, chip("tm1628")).is_err(), "{text}");
    }
}

#[test]
fn a_chips_other_names_and_likely_slips_are_known() {
    for (alias, name) in [("HT1628", "tm1628"), ("lk1628", "tm1628"), ("aip650e", "aip650")] {
        assert_eq!(chip(alias).name, name);
    }
    assert_eq!(chip("max7221").name, "max7221");
    for (typed, slip) in
        [("tm1673", Some("tm1637")), ("xm1637", Some("tm1637")), ("tm1636", None), ("xm1673", None)]
    {
        let message = Chip::named(typed).unwrap_err().to_string();
        let suggested = message.split_once("did you mean \"").map(|(_, rest)| &rest[..6]);
        assert_eq!(suggested, slip, "{message}");
    }
}
