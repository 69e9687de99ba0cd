use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip};
use frontpanel_model::pins::Led;
use frontpanel_model::text::{Layout, Style};

use super::*;
use crate::source::Source;

const COMMON_ANODE: &str = r#"
digits = ["SEG1"]
segments = ["GRID1", "GRID2", "GRID3", "GRID4", "GRID5", "GRID6", "GRID7"]
"#;

fn parse(chip: &str, text: &str) -> Result<Board, String> {
    read(&Source::new("b.toml", text), Chip::named(chip).ok()).map_err(|e| e.to_string())
}

fn built_in(name: &str) -> Board {
    read(&built_in_source(name).unwrap().unwrap(), None).unwrap()
}

fn grids(board: &Board, text: &str) -> Vec<u16> {
    board.encode(&Layout::new(text, board, Style::default()).picture(board, 0, true))[..8].to_vec()
}

#[test]
fn the_datasheets_common_cathode_zero() {
    for chip in CHIPS {
        let expected = match chip.name {
            // The TM1639 has no SEG5 to SEG8, and the TM1618 no SEG6 to SEG11.
            "tm1639" => 0x030f,
            "tm1618" | "aip1618" => 0x081f,
            "tm1630" => 0x7e,
            _ => 0x3f,
        };
        assert_eq!(
            grids(&Board::generic(chip), "0"),
            [expected, 0, 0, 0, 0, 0, 0, 0],
            "{}",
            chip.name
        );
    }
}

#[test]
fn the_datasheets_common_anode_zero() {
    for chip in CHIPS.iter().filter(|chip| chip.grids.1 >= 7) {
        let board = parse(chip.name, COMMON_ANODE).unwrap();
        assert_eq!(grids(&board, "0"), [1, 1, 1, 1, 1, 1, 0, 0], "{}", chip.name);
    }
}

#[test]
fn built_in_boards_light_the_documented_leds() {
    for (name, text, expected) in [
        ("led-and-key", "1.2", [0x86, 0x5b, 0, 0, 0, 0, 0, 0]),
        ("jy-lkm1638", "1.2", [0x86, 0x5b, 0, 0, 0, 0, 0, 0]),
        ("qyf-tm1638", "1.   -", [0, 0x80, 0x80, 0, 0, 0, 0x08, 0x80]),
        ("qyf-tm1638-v1", "1.   -", [0, 0x08, 0x08, 0, 0, 0, 0x80, 0x08]),
        ("x96-max", "1 : -", [0, 0x80, 0x80, 0, 0x08, 0, 0x10, 0]),
        ("tm1637-clock", "12:34", [0x06, 0xdb, 0x4f, 0x66, 0, 0, 0, 0]),
        ("tm1637-4", "1.234", [0x86, 0x5b, 0x4f, 0x66, 0, 0, 0, 0]),
        ("tm1637-6", "1.23456", [0x4f, 0x5b, 0x86, 0x7d, 0x6d, 0x66, 0, 0]),
        ("tm1637-6-keys", "1.23456", [0x86, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0, 0]),
        ("tm1650-4", "1.234", [0x86, 0x5b, 0x4f, 0x66, 0, 0, 0, 0]),
        ("tm1640-16", "1.2345678", [0x86, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f]),
        ("adafruit-7seg", "1.2:34", [0x86, 0x5b, 0x02, 0x4f, 0x66, 0, 0, 0]),
        ("adafruit-7seg-large", "12:34", [0x06, 0x5b, 0x02, 0x4f, 0x66, 0, 0, 0]),
        ("adafruit-14seg", "X.T", [0x6d00, 0x1201, 0, 0, 0, 0, 0, 0]),
        ("tanix-tx3-mini", "1 : 7", [0x38, 0, 0, 0x30, 0x10, 0, 0, 0]),
    ] {
        assert_eq!(grids(&built_in(name), text), expected, "{name}");
    }
    assert_eq!(built_in("led-and-key").key("S5").unwrap().to_string(), "KS2/K3");
    assert_eq!(built_in("qyf-tm1638").key("s10").unwrap().to_string(), "KS2/K2");
}

#[test]
fn default_scan_modes() {
    let generic = |chip| Board::generic(Chip::named(chip).unwrap());
    for (board, mode) in [
        (built_in("x96-max"), "7x10"),
        (built_in("tanix-tx3-mini"), "5x12"),
        (generic("tm1628"), "7x10"),
        (generic("fd620"), "5x7"),
        // With more GRIDs too few SEGs are left for a digit.
        (generic("tm1618"), "5x7"),
    ] {
        assert_eq!(board.default_scan_mode().to_string(), mode);
    }
}

#[test]
fn what_is_not_scanned_drops_out() {
    let board = built_in("tanix-tx3-mini");
    let four_grids = board.scanned(board.chip.scanning(4));
    assert_eq!(
        (four_grids.digits.len(), four_grids.colons.len(), four_grids.indicators.len()),
        (4, 0, 0)
    );
    let board = built_in("x96-max");
    assert!(board.scanned(board.chip.scanning(6)).digits.is_empty());
}

#[test]
fn irregular_digits_mix_with_regular_ones_and_survive_writing() {
    let text = r#"
        digits = [["GRID1/SEG3", "seg1 / grid2", "GRID1/SEG1", "GRID1/SEG2", "GRID2/SEG2", "GRID2/SEG3", "GRID2/SEG4", "GRID4/SEG9"], "GRID3"]
        segments = ["SEG1", "SEG2", "SEG3", "SEG4", "SEG5", "SEG6", "SEG7"]
        [KEYS]
        " Vol+ " = "k1/ks2"
    "#;
    let board = parse("tm1628", text).unwrap();
    assert_eq!(grids(&board, "7.1"), [0x05, 0x01, 0x06, 0x100, 0, 0, 0, 0]);
    assert_eq!(board.keys[0].0, "vol+");
    for board in BUILT_IN.iter().map(|(_, text)| parse("", text).unwrap()).chain([board]) {
        assert_eq!(parse("", &to_toml(&board)).unwrap(), board);
    }
}

#[test]
fn a_board_keeps_working_on_a_chip_that_lacks_its_mirrors_pin() {
    let text = BUILT_IN.iter().find(|(name, _)| *name == "m82").unwrap().1;
    assert_eq!(parse("tm1618", text).unwrap().mirrors, []);
}

#[test]
fn fd620s_seg8_is_ram_bit_13() {
    let board = parse("fd620", "indicators.x = 'GRID1/SEG8'").unwrap();
    assert_eq!(board.indicators[0].1, Led { grid: 0, bit: 13 });
}

#[test]
fn mistakes_are_named_with_their_line() {
    for (extra, expected) in [
        ("dot = 'GRID8'", "b.toml:4: tm1628 has no pin \"GRID8\""),
        ("dot = 'SEG2'", "no LED is between SEG1 and SEG2"),
        ("indicators.x = 'GRID1/SEG11'", "b.toml:4: tm1628 has no pin \"SEG11\""),
        ("indicators.x = 'GRID1'", "is not an LED"),
        (
            "indicators.x = 'GRID2/SEG1'",
            "GRID2/SEG1 is used twice: by segment b of digit 1 and by the indicator x",
        ),
        ("indicators.x = 'GRID1/SEG12'", "no scan mode of tm1628 covers"),
        ("indicators.'a b' = 'GRID1/SEG2'", "bad indicator name"),
        ("keys = { a = 'KS1/K1', b = 'KS1/K1' }", "KS1/K1 is used twice: by a and by b"),
        ("keys = { a = 'KS1/K1', A = 'KS2/K1' }", "\"a\" is given twice"),
        ("keys.a = 'KS1/K3'", "has no key at \"KS1/K3\"; it has KS1 to KS10 with K1, K2"),
        ("colons = [{ after = 2, led = 'GRID1/SEG2' }]", "allowed: 1 to 1"),
        ("mirror.SEG2 = 'SEG3'", "no LED is on the pin to be mirrored"),
        ("mirror.SEG1 = 'seg1'", "a mirror needs a pin that has no LED"),
        ("mirror.SEG1 = 'GRID1'", "\"GRID1\" is not a SEG pin"),
        ("mirror.SEG1 = 'SEG11'", "has no pin \"SEG11\""),
        ("mirror.SEG1 = 'SEG14'", "no scan mode of tm1628 covers"),
        ("glyphs.ab = 'a'", "one character"),
        ("glyphs.x = 'ah'", "is not a shape"),
        ("colour = 'red'", "b.toml:4: unknown field `colour`"),
        ("description = “x”", "straight quotes"),
    ] {
        let error = parse("tm1628", &format!("{COMMON_ANODE}{extra}")).unwrap_err();
        assert!(error.contains(expected), "{extra}: {error}");
    }
    assert!(parse("", COMMON_ANODE).unwrap_err().contains("names a chip"));
    assert!(
        parse("tm1628", "digits = [['GRID1/SEG1']]").unwrap_err().contains("digit 1 has 1 LEDs")
    );
    assert!(parse("tm1628", "").unwrap_err().contains("no digits"));
}

#[test]
fn pins_go_by_their_datasheets_names_too() {
    for (chip, led, grid, bit) in [
        ("tm1650", "DIG1/A", 0, 0),
        ("tm1650", "dp / dig4", 3, 7),
        ("tm1650", "GRID2/SEG3", 1, 2),
        ("fd6551", "DIG0/G", 0, 6),
        ("fd6551", "GRID1/SEG1", 0, 0),
        ("ht16k33", "COM0/ROW3", 0, 3),
        ("ht16k33", "GRID8/SEG16", 7, 15),
        ("tm1637", "GRID6/SG8", 5, 7),
        ("tm1640", "GRID16/SEG1", 15, 0),
    ] {
        let board = parse(chip, &format!("indicators.x = '{led}'")).unwrap();
        assert_eq!(board.indicators[0].1, Led { grid, bit }, "{chip} {led}");
    }
    let from_zero = parse("fd655", "indicators = { x = 'DIG1/SEG6', y = 'DIG1/SEG0' }").unwrap();
    assert_eq!(
        Vec::from_iter(from_zero.leds()),
        [Led { grid: 1, bit: 6 }, Led { grid: 1, bit: 0 }]
    );
    for (chip, key, name) in [
        ("tm1637", "SG2/K1", "ks2-k1"),
        ("tm1650", "DIG1/KI3", "ks1-k3"),
        ("tm1650", "KS4/K7", "ks4-k7"),
        ("ht16k33", "KS0/K13", "ks0-k13"),
    ] {
        assert_eq!(
            parse(chip, &format!("keys.x = '{key}'")).unwrap().keys[0].1.generic_name(),
            name
        );
    }
}
