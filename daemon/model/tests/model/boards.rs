use frontpanel_model::board::{Board, Colon, Picture};
use frontpanel_model::chip::Grids;
use frontpanel_model::pins::Led;

use crate::common::{built_in, chip};

const fn led(grid: u8, bit: u8) -> Led {
    Led { grid, bit }
}

/// A board with that many digits of the datasheet's circuit, and no keys.
fn digits_on(name: &str, count: usize) -> Board {
    let digits = Board::generic(chip(name)).digits[..count].to_vec();
    Board { digits, ..Board::empty("test", chip(name)) }
}

fn with_indicators(mut board: Board, names: &[&str]) -> Board {
    let leds = (8..).map(|bit| led(0, bit));
    board.indicators = names.iter().map(|&name| name.to_owned()).zip(leds).collect();
    board
}

#[test]
fn keys_are_found_by_name_and_masked_by_their_bits() {
    let board = built_in("led-and-key");
    assert_eq!(board.key_mask(), 0x1111_1111);
    assert_eq!((board.key("S2").unwrap().bit, board.key_name(" S2").unwrap()), (8, "s2".into()));
    assert_eq!(Board::generic(chip("tm1639")).key_mask(), 0xcccc);
}

#[test]
fn an_icon_in_two_parts_has_a_name_as_a_whole_unless_that_is_taken() {
    let names = ["eth-lo", "wlan-hi", "wlan-lo", "usb-hi"];
    let board = with_indicators(digits_on("ht16k33", 1), &names);
    assert_eq!(board.indicator_names()[4..], [("wlan", vec!["wlan-hi", "wlan-lo"])]);
    assert_eq!(
        board.indicator_leds(&["WLAN", "eth-lo"]).unwrap(),
        ["wlan-hi", "wlan-lo", "eth-lo"]
    );
    let taken = with_indicators(board, &["wlan-hi", "wlan-lo", "wlan"]);
    assert_eq!(taken.indicator_names().len(), 3);
}

#[test]
fn a_colon_turns_with_its_board_and_is_dropped_if_it_ends_up_first() {
    let mut board = digits_on("ht16k33", 6);
    board.colons = vec![Colon { after: 2, led: led(0, 8) }, Colon { after: 6, led: led(0, 9) }];
    assert_eq!(board.rotated().colons, [Colon { after: 4, led: led(0, 8) }]);
}

#[test]
fn a_chain_repeats_the_module_on_the_next_chips_grids() {
    let mut module = with_indicators(digits_on("ht16k33", 4), &["pm"]);
    module.colons = vec![Colon { after: 1, led: led(5, 1) }];
    let chain = module.chained(3).unwrap();
    assert_eq!((chain.chip.modules, chain.digits.len()), (3, 12));
    assert_eq!((chain.digits[9].segments[2], chain.digits[9].dot), (led(17, 2), Some(led(17, 7))));
    assert_eq!(chain.colons[2], Colon { after: 9, led: led(21, 1) });
    assert_eq!(chain.indicators[1..], [("pm-2".into(), led(8, 8)), ("pm-3".into(), led(16, 8))]);
}

#[test]
fn a_chain_has_at_most_16_digits_and_128_indicators() {
    assert!(digits_on("max7219", 8).chained(2).is_ok());
    assert!(digits_on("max7219", 6).chained(3).is_err());
    for (count, fits) in [(64, true), (65, false)] {
        let mut module = digits_on("ht16k33", 0);
        module.indicators = (0..count).map(|n| (n.to_string(), led(n / 16, n % 16))).collect();
        assert_eq!(module.chained(2).is_ok(), fits);
    }
}

#[test]
fn the_default_scan_mode_is_the_brightest_that_covers_the_board() {
    let mode = |board: &Board| board.default_scan_mode().to_string();
    let mut board = digits_on("tm1628", 4);
    assert_eq!(mode(&board), "4x13");
    board.indicators = vec![("usb".into(), led(4, 0))];
    assert_eq!(mode(&board), "5x12");
    board.colons = vec![Colon { after: 2, led: led(0, 13) }];
    let message = board.covering_scan_mode().unwrap_err().to_string();
    assert!(
        message.contains("GRID5 needs 5x12, in which the SEG pin of GRID1/SEG14 is"),
        "{message}"
    );
    assert_eq!(mode(&Board::generic(chip("tm1628"))), "7x10");
    // With more GRIDs, a TM1618 has too few SEG pins for a digit.
    assert_eq!(mode(&Board::generic(chip("tm1618"))), "5x7");
}

#[test]
fn a_scan_mode_keeps_only_what_it_can_light() {
    let mut board = with_indicators(digits_on("tm1628", 6), &["usb"]);
    board.digits.rotate_right(1);
    board.digits[1].dot = Some(led(0, 13));
    board.indicators.push(("sd".into(), led(6, 0)));
    board.colons = [(1, led(1, 8)), (3, led(2, 8)), (4, led(5, 8))]
        .map(|(after, led)| Colon { after, led })
        .into();
    let scanned = board.scanned(chip("tm1628").scan_mode("5×12").unwrap());
    let dots = Vec::from_iter(scanned.digits.iter().map(|digit| digit.dot.is_some()));
    assert_eq!(dots, [false, true, true, true, true]);
    assert_eq!(scanned.colons, [Colon { after: 2, led: led(2, 8) }]);
    assert_eq!(scanned.indicators, [("usb".into(), led(0, 8))]);
}

#[test]
fn a_picture_goes_to_its_leds_and_back() {
    let mut board = with_indicators(digits_on("ht16k33", 4), &["usb", "sd", "pm"]);
    // The first colon is made of two LEDs.
    board.colons = [(1, led(4, 0)), (1, led(4, 1)), (3, led(4, 2))]
        .map(|(after, led)| Colon { after, led })
        .into();
    let picture = Picture { digits: vec![0x81, 0, 0x3f, 0], colons: 0b10, indicators: 0b110 };
    let mut grids = Grids::default();
    grids[..5].copy_from_slice(&[0x681, 0, 0x3f, 0, 0b011]);
    assert_eq!((board.encode(&picture), &board.decode(&grids)), (grids, &picture));
    assert_eq!(board.colon_places(), 0b1010);
    assert_eq!(board.colon_states(&picture), [(1, true), (3, false)]);
    assert_eq!(board.leds().count(), 4 * 8 + 3 + 3);
}
