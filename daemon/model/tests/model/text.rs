use std::sync::LazyLock;

use frontpanel_files::board::BUILT_IN;
use frontpanel_model::board::{Board, Picture};
use frontpanel_model::chip::{CHIPS, Chip, Grids};
use frontpanel_model::font::Face;
use frontpanel_model::text::{Align, Layout, Style, differs_only_in_numbers};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::{board, built_in};

const FOURTEEN_SEGMENTS: &str = r#"
chip = "tt1629"
digits = ["GRID1", "GRID2", "GRID3", "GRID4"]
segments = ["SEG1", "SEG2", "SEG3", "SEG4", "SEG5", "SEG6", "SEG7", "SEG8", "SEG9", "SEG10", "SEG11", "SEG12", "SEG13", "SEG14"]
dot = "SEG15"
"#;

/// Eight digits with dots.
fn dotted() -> Board {
    Board::generic(Chip::named("tm1638").unwrap())
}

/// Four digits and a colon, without dots.
fn clock() -> Board {
    built_in("x96-max")
}

fn steps(text: &str, board: &Board, align: Align) -> Vec<Picture> {
    let layout =
        Layout::new(text, board, Style { align, scrolls: true, rounds: false, ..Style::default() });
    (0..layout.steps()).map(|step| layout.picture(board, step, true)).collect()
}

/// The digits up to the last lit one, and the colons, of a text that fits.
fn shown(text: &str, board: &Board) -> (Vec<u16>, u32) {
    let [mut picture] = steps(text, board, Align::Left).try_into().expect("it should fit");
    while picture.digits.pop_if(|mask| *mask == 0).is_some() {}
    (picture.digits, picture.colons)
}

fn cells_on(board: &Board, text: &str) -> Vec<u16> {
    shown(text, board).0
}

fn cells(text: &str) -> Vec<u16> {
    cells_on(&dotted(), text)
}

#[test]
fn numerals() {
    assert_eq!(cells("01234"), [0x3f, 0x06, 0x5b, 0x4f, 0x66]);
    assert_eq!(cells("56789"), [0x6d, 0x7d, 0x07, 0x7f, 0x6f]);
}

#[test]
fn a_point_or_comma_joins_its_digit() {
    assert_eq!(cells("12.3"), [0x06, 0xdb, 0x4f]);
    assert_eq!(cells("12,3"), [0x06, 0xdb, 0x4f]);
    assert_eq!(cells("8.8.8.8.8.8.8.8."), [0xff; 8]);
}

#[test]
fn a_dot_with_no_free_digit_takes_a_cell() {
    assert_eq!(cells(".5"), [0x80, 0x6d]);
    assert_eq!(cells("1..2"), [0x86, 0x80, 0x5b]);
}

#[test]
fn without_dots_a_point_is_the_lowest_segment_and_never_the_colon() {
    assert_eq!(shown("12.3", &clock()), (vec![0x06, 0x5b, 0x08, 0x4f], 0));
}

#[test]
fn a_colon_uses_the_colon_or_else_the_dot() {
    assert_eq!(shown("12:34", &clock()), (vec![0x06, 0x5b, 0x4f, 0x66], 1 << 2));
    assert_eq!(shown("1:23", &clock()), (vec![0, 0x06, 0x5b, 0x4f], 1 << 2));
    assert_eq!(cells("12:34"), [0x06, 0xdb, 0x4f, 0x66]);
}

#[test]
fn a_degree_sign_stays_one() {
    for text in ["-5°C", "−5℃", "-5ºC"] {
        assert_eq!(shown(text, &clock()).0, [0x40, 0x6d, 0x63, 0x39], "{text}");
    }
}

#[test]
fn other_forms_and_scripts_become_ascii() {
    for (text, plain) in [
        ("Caf\u{e9}", "Cafe"),
        ("Cafe\u{301}", "Cafe"),
        ("１２", "12"),
        ("٤٢", "42"),
        ("Привет", "Privet"),
        ("Straße", "Strasse"),
        ("12\n", "12"),
        ("12345678\r\n", "12345678"),
        ("1\t2\x1b3", "1 2 3"),
        ("1\u{200b}2\u{ad}3\u{feff}", "123"),
        ("Ωρα", "Ora"),
        ("कि", "ki"),
        ("άμ", "am"),
        ("µΩ", "uΩ"),
        ("μΩ", "uΩ"),
        ("5˚", "5°"),
        ("a–b", "a-b"),
        ("a…", "a..."),
        ("«a»", "<<a>>"),
        ("2×3", "2x3"),
    ] {
        assert_eq!(cells(text), cells(plain), "{text}");
    }
}

#[test]
fn no_number_reads_as_another() {
    for (text, plain) in [
        ("10²", "10^2"),
        ("10⁻¹²", "10^-12"),
        ("1½", "1 1/2"),
        ("①②", "1 2"),
        ("m²", "m2"),
        ("½1", "1/2 1"),
        ("1❶", "1 1"),
        ("²3", "2 3"),
        ("½²", "1/2^2"),
        ("½A", "1/2A"),
        ("A½", "A1/2"),
        ("1Ⅳ", "1 IV"),
        ("Ⅳ²", "IV^2"),
        ("㎡2", "m2 2"),
    ] {
        assert_eq!(cells(text), cells(plain), "{text}");
    }
}

#[test]
fn a_character_without_a_glyph_is_one_placeholder() {
    for text in ["☃", "🦄", "\u{e000}", "❤\u{fe0f}", "\u{10ffff}", "‰"] {
        assert_eq!(cells(&format!("1{text}2")), [0x06, 0x49, 0x5b], "{text}");
    }
}

#[test]
fn every_printable_character_is_visible_in_both_fonts() {
    for board in [dotted(), clock(), board(FOURTEEN_SEGMENTS)] {
        for c in '!'..='~' {
            let (digits, _) = shown(&c.to_string(), &board);
            assert_eq!(digits.len(), 1, "{c}");
            assert_ne!(digits[0], board.face.placeholder(), "{c}");
        }
    }
}

#[test]
fn fourteen_segments_follow_the_kernels_order() {
    // X is h, j, k and m; T is a, i and l; the minus is g1 and g2; the dot is bit 14.
    assert_eq!(shown("XT.-", &board(FOURTEEN_SEGMENTS)).0, [0x2d00, 0x5201, 0x00c0]);
}

#[test]
fn a_boards_glyphs_override_the_font() {
    let board =
        board(&format!("{FOURTEEN_SEGMENTS}[glyphs]\n'µ' = 'befg'\n7 = 'A b g2.'\nT = 'm'"));
    assert_eq!(shown("µ7Tt", &board).0, [0xf2, 0x4083, 0x2000, 0x1201]);
}

#[test]
fn alignment() {
    let digits = |align| steps("1.2", &dotted(), align).remove(0).digits;
    assert_eq!(digits(Align::Right), [0, 0, 0, 0, 0, 0, 0x86, 0x5b]);
    assert_eq!(digits(Align::Center), [0, 0, 0, 0x86, 0x5b, 0, 0, 0]);
}

#[test]
fn long_text_scrolls_with_dots_on_their_digits() {
    let board = Board::generic(Chip::named("tm1628").unwrap());
    let board = board.scanned(board.chip.scanning(4));
    let digits: Vec<_> =
        steps("A.CEF.HL.", &board, Align::Right).into_iter().map(|p| p.digits).collect();
    assert_eq!(
        digits,
        [[0xf7, 0x39, 0x79, 0xf1], [0x39, 0x79, 0xf1, 0x76], [0x79, 0xf1, 0x76, 0xb8]]
    );
    assert_eq!(Layout::new("123456", &board, Style::default()).steps(), 1);
}

#[test]
fn every_character_ends_as_shapes() {
    let board = dotted();
    for c in '\0'..='\u{1ffff}' {
        let shapes = steps(&format!("{c}_"), &board, Align::Left).remove(0).digits;
        let has_width = c.is_alphanumeric() && !unicode_normalization::char::is_combining_mark(c);
        assert!(!has_width || shapes[1..] != [0; 7] || matches!(c, 'ﾞ' | 'ﾟ'), "{c:?} was dropped");
    }
}

#[test]
fn beside_a_digit_no_other_character_in_unicode_looks_like_one() {
    let fourteen = board(FOURTEEN_SEGMENTS);
    let slashed =
        [cells_on(&fourteen, "0123"), cells_on(&fourteen, "4567"), cells_on(&fourteen, "89")];
    // A ring and a stroke on either side read as digits in any font.
    let plain = [0x3f, 0x06, 0x30];
    let seven = [cells("01234567"), cells("89")];
    for (board, numerals) in [(dotted(), seven.concat()), (fourteen, slashed.concat())] {
        let is_digit = |mask: u16| {
            numerals.iter().chain(&plain).any(|&digit| digit == mask & !board.face.dot())
        };
        let right = Style { align: Align::Right, scrolls: true, rounds: false, ..Style::default() };
        for c in ('\0'..=char::MAX).filter(|c| !c.is_numeric()) {
            let after =
                Layout::new(&format!("7{c}"), &board, Style::default()).picture(&board, 0, true);
            assert!(!is_digit(after.digits[1]), "{c:?} after a digit");
            let before = Layout::new(&format!("{c}7"), &board, right);
            let mut frames =
                (0..before.steps()).rev().map(|step| before.picture(&board, step, true).digits);
            let ending = frames.find(|digits| digits.last() == Some(&numerals[7])).unwrap();
            assert!(!is_digit(ending[ending.len() - 2]), "{c:?} before a digit");
        }
    }
}

#[test]
fn units_stay_units_and_words_stay_readable() {
    assert_eq!(cells("30s"), [0x4f, 0x3f, 0x2d]);
    assert_eq!(cells("30 s"), [0x4f, 0x3f, 0, 0x2d]);
    assert_eq!(cells("1.O"), [0x86, 0x5c]);
    for ohms in ["47\u{2126}", "47\u{3a9}"] {
        assert_eq!(cells(ohms), [0x66, 0x07, 0x37]);
    }
    for (text, plain) in [
        ("10\u{b5}s", "10us"),
        ("10\u{3bc}s", "10us"),
        ("10㎲", "10us"),
        ("μία", "mia"),
        ("1·5", "1.5"),
    ] {
        assert_eq!(cells(text), cells(plain), "{text}");
    }
    assert_eq!(cells("2•3")[1], 0x49);
    assert_eq!(cells("5 STOP"), [0x6d, 0, 0x6d, 0x78, 0x3f, 0x73]);
}

#[test]
fn a_letter_keeps_a_shape_of_its_own_beside_a_digit() {
    // The small i, and the capital L.
    assert_eq!(cells("1I 1l"), [0x06, 0x10, 0, 0x06, 0x38]);
    assert_eq!(cells("1|"), [0x06, 0x49]);
    assert_eq!(cells("1 S1 Ol"), [0x06, 0, 0x2d, 0x06, 0, 0x3f, 0x30]);
    let mut own = dotted();
    own.glyphs = vec![('6', 0x7c), ('x', 0x77), ('5', 0x2d)];
    assert_eq!(cells_on(&own, "1b 1A 1S"), [0x06, 0x49, 0, 0x06, 0x77, 0, 0x06, 0x49]);
}

#[test]
fn a_colon_with_no_led_takes_a_cell_that_goes_dark_with_the_others() {
    let layout = Layout::new("1::2", &dotted(), Style::default());
    assert_eq!(layout.picture(&dotted(), 0, true).digits[..3], [0x86, 0x09, 0x5b]);
    assert_eq!(layout.picture(&dotted(), 0, false).digits[..3], [0x06, 0, 0x5b]);
}

#[test]
fn a_glyph_with_a_dot_of_its_own_takes_no_other() {
    let mut board = dotted();
    board.glyphs = vec![('!', 0x82), ('μ', 0x72)];
    assert_eq!(cells_on(&board, "μία")[0], 0x72);
    assert_eq!(cells_on(&board, "!."), [0x82, 0x80]);
}

#[test]
fn signs_marks_and_exponents_belong_to_their_number() {
    for number in
        ["-1", "+1", "−1", "-.5", ".5", "1,5", "1:05", "1/2", "1e5", "1E-5", "2^+3", "  7", "½"]
    {
        assert!(differs_only_in_numbers("A0B", &format!("A{number}B")), "{number}");
    }
    for other in
        ["", "1-", "-.A1", "-A1", "-.", "1.", ":1", "1:", "1e", "1e-", "1eA1", "A:1", "1 A"]
    {
        assert!(!differs_only_in_numbers("A0B", &format!("A{other}B")), "{other}");
    }
    assert!(!differs_only_in_numbers("e1", "1") && !differs_only_in_numbers("1e-A", "1-A"));
}

#[test]
fn a_number_that_is_cut_runs_in_from_the_right() {
    let scrolling = Style { scrolls: true, ..Style::default() };
    let run_in = |text| Layout::new(text, &clock(), scrolling).steps_running_in();
    assert_eq!(["12345", "ACE12", "12ACE", "ACEF1", "1ACEF"].map(run_in), [3, 3, 3, 0, 0]);
}

#[test]
fn fourteen_segments_have_their_own_marks_and_their_own_half_turn() {
    let face = Face::Fourteen;
    // A degree sign is a, b, f and both halves of g. The placeholder is a, d and g.
    assert_eq!((face.glyph('°'), face.placeholder()), (Some(0xe3), 0xc9));
    assert_eq!(face.glyph_beside_digit('O'), Some(0xdc));
    assert_eq!(face.parse_shape("g g1, a"), Ok(0xc1));
    let upright = board(FOURTEEN_SEGMENTS);
    for (text, turned) in [("M", "W"), ("X", "X"), ("(", ")"), ("6", "9")] {
        let rotated = upright.rotated();
        let lit = rotated.encode(&steps(text, &rotated, Align::Right)[0]);
        assert_eq!(upright.decode(&lit), steps(turned, &upright, Align::Left)[0], "{text}");
    }
}

#[test]
fn scrolling_text_leaves_the_colon_dark() {
    assert!(steps("AC:EFHL", &clock(), Align::Left).iter().all(|picture| picture.colons == 0));
}

#[test]
fn a_text_fits_with_a_dot_on_every_digit_and_overflow_has_two_names() {
    assert!(Layout::new(&"8.".repeat(8), &dotted(), Style::default()).fits());
    assert_eq!(["scroll", "round"].map(Style::overflow_rounds), [Ok(false), Ok(true)]);
}

#[test]
fn trailing_spaces_pad_but_never_scroll() {
    for text in ["12:34 ", "12:34          \t"] {
        assert_eq!(shown(text, &clock()), shown("12:34", &clock()));
    }
    assert_eq!(shown("9:05 ", &clock()), shown("9:05", &clock()));
    assert_eq!(steps("1 ", &clock(), Align::Right)[0].digits, [0, 0, 0x06, 0]);
}

#[test]
fn numbers_round_half_away_from_zero_until_they_fit() {
    let four_dotted = Board::generic(Chip::named("tm1628").unwrap());
    let four_dotted = four_dotted.scanned(four_dotted.chip.scanning(4));
    let rounding = Style { rounds: true, scrolls: true, ..Style::default() };
    for (board, text, expected) in [
        (clock(), "-12.7", "-13"),
        (clock(), "-12,5", "-13"),
        (clock(), "-12.49", "-12"),
        (clock(), "3.14159", "3.14"),
        (clock(), "21.45°C", "21°C"),
        (clock(), "999.96", "1000"),
        (clock(), "-0.004°", "0.0°"),
        (clock(), ".99999", "1.00"),
        (clock(), ".4444444A", ".44A"),
        (clock(), ".4444 AC", "0 AC"),
        (clock(), "-.987654", "-.99"),
        (clock(), "A1.26C", "A1C"),
        (clock(), "1.6 2.4", "2 2"),
        (clock(), "21,46", "21,5"),
        (clock(), "0,12345", "0,12"),
        (clock(), "0,125", "0,13"),
        (clock(), "1234,567", "1235"),
        (four_dotted.clone(), "2.71828", "2.718"),
        (four_dotted, "−19.995", "-20.0"),
    ] {
        let layout = Layout::new(text, &board, rounding);
        assert_eq!(
            vec![layout.picture(&board, 0, true)],
            steps(expected, &board, Align::Left),
            "{text}"
        );
    }
    let thousands = ["12,345", "10,000 W", "$1,299", "-4,500", "250,000", "1,000 2.55", "1,234.56"];
    for text in ["9999.5", "12345.6", "10.0.0.1", "1:59.99"].into_iter().chain(thousands) {
        let layout = Layout::new(text, &clock(), rounding);
        assert_eq!(layout.steps(), steps(text, &clock(), Align::Left).len(), "{text}");
        assert!(!layout.fits());
    }
    let six_digits = Board::generic(Chip::named("tm1637").unwrap());
    assert!(!Layout::new("1 999,96", &six_digits, rounding).fits());
}

/// Every built-in and generic board, in each of its scan modes.
static EVERY_BOARD: LazyLock<Vec<Board>> = LazyLock::new(|| {
    let built_in = BUILT_IN.iter().map(|(_, text)| board(text));
    let whole = built_in.chain([board(FOURTEEN_SEGMENTS)]).chain(CHIPS.iter().map(Board::generic));
    whole
        .flat_map(|board| Vec::from_iter(board.chip.scan_modes().map(|mode| board.scanned(mode))))
        .collect()
});

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1628), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_text_lights_an_led_outside_the_board(
        text in prop_oneof!["[0-9.,: ]{0,24}", "(?s).{0,24}"],
        pick in any::<prop::sample::Index>(),
        align in prop::sample::select(vec![Align::Left, Align::Right, Align::Center]),
    ) {
        let board = pick.get(&EVERY_BOARD);
        let mut allowed = Grids::default();
        let without_icons = Board { indicators: Vec::new(), ..board.clone() };
        without_icons.leds().for_each(|led| led.light(&mut allowed));
        for picture in steps(&text, board, align) {
            let grids = board.encode(&picture);
            prop_assert!(grids.iter().zip(allowed).all(|(lit, allowed)| lit & !allowed == 0));
            // Nothing that the layout wants lit is lost for lack of an LED.
            prop_assert_eq!(board.decode(&grids), picture);
        }
    }
}
