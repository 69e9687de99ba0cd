use frontpanel_model::chip::*;
use frontpanel_model::pins::{Led, Pin};

use crate::common::chip;

fn key_bytes(chip: &str, keys: &[&str]) -> [u8; 8] {
    let chip = Chip::named(chip).unwrap();
    let bits = keys.iter().map(|key| 1u64 << chip.key(key).unwrap().bit);
    bits.sum::<u64>().to_le_bytes()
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
fn every_row_has_names_of_its_own_and_modes_that_fit_its_ram() {
    let mut names: Vec<&str> =
        CHIPS.iter().flat_map(|chip| [&[chip.name], chip.aliases].concat()).collect();
    let count = names.len();
    names.sort_unstable();
    names.dedup();
    assert_eq!(names.len(), count);
    for chip in CHIPS {
        let modes: Vec<ScanMode> = chip.scan_modes().collect();
        assert!(
            modes.iter().any(|mode| mode.grids >= 4 && mode.segments.count_ones() >= 7),
            "{}",
            chip.name
        );
        let bytes_per_grid: u8 = if chip.segments > 0xff { 2 } else { 1 };
        assert!(chip.grids.1 * bytes_per_grid <= 16, "{}", chip.name);
        if let Family::Tm1628 { mode_commands, .. } = chip.family {
            let has_no_choice = modes.len() == 1 && mode_commands.is_empty();
            assert!(has_no_choice || mode_commands.len() == modes.len(), "{}", chip.name);
            assert!(
                mode_commands.is_sorted_by(|a, b| a < b)
                    && mode_commands.iter().all(|&command| command < 4)
            );
        }
    }
}

#[test]
fn every_key_of_every_row_has_a_bit_of_its_own_that_is_not_promised_to_be_zero() {
    for chip in CHIPS {
        let mut taken = u64::from(chip.keys.zero_bits);
        for pin in chip.keys.pins() {
            assert_eq!(taken & pin.mask(), 0, "{} {pin}", chip.name);
            assert_eq!(chip.key(&pin.to_string()), Ok(pin));
            taken |= pin.mask();
        }
        assert!(chip.keys.min_read_gap_ms <= chip.keys.first_scan_ms, "{}", chip.name);
    }
}

#[test]
fn every_rows_timing_adds_up_and_its_buses_suit_its_wires() {
    for chip in CHIPS {
        match chip.framing {
            Framing::ThreeWire(wires) => {
                assert!(
                    2 * wires.clock_pulse_ns <= 1000 && !wires.no_op.is_empty(),
                    "{}",
                    chip.name
                );
                assert_eq!(chip.buses, [&SPI], "{}", chip.name);
            }
            Framing::TwoWire(wires) => {
                assert!(wires.period_ns <= wires.read_period_ns, "{}", chip.name);
                assert!(wires.output_delay_ns < wires.clock_low_ns, "{}", chip.name);
                // An adapter sends the highest bit first, and needs something to take for an address.
                let suits_i2c = wires.msb_first && !chip.i2c_addresses(None).is_empty();
                assert_eq!(chip.buses.contains(&&I2C), suits_i2c, "{}", chip.name);
            }
        }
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
    for (alias, name) in
        [("HT1628", "tm1628"), ("lk1628", "tm1628"), ("aip650e", "aip650"), ("vk16k33", "ht16k33")]
    {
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
