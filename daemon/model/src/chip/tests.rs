use super::*;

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
