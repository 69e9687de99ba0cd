use frontpanel_files::board::{BUILT_IN, read};
use frontpanel_files::source::Source;
use frontpanel_model::board::{Board, Picture};
use frontpanel_model::chip::{CHIPS, Chip, Grids};
use frontpanel_model::text::{Align, Layout, Style};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FOURTEEN_SEGMENTS: &str = r#"
chip = "tt1629"
digits = ["GRID1", "GRID2", "GRID3", "GRID4"]
segments = ["SEG1", "SEG2", "SEG3", "SEG4", "SEG5", "SEG6", "SEG7", "SEG8", "SEG9", "SEG10", "SEG11", "SEG12", "SEG13", "SEG14"]
dot = "SEG15"
"#;

fn board(text: &str) -> Board {
    read(&Source::new("test", text), None).unwrap()
}

/// Eight digits with dots.
fn dotted() -> Board {
    Board::generic(Chip::named("tm1638").unwrap())
}

/// Four digits and a colon, without dots.
fn clock() -> Board {
    board(BUILT_IN.iter().find(|(name, _)| *name == "x96-max").unwrap().1)
}

fn steps(text: &str, board: &Board, align: Align) -> Vec<Picture> {
    let layout = Layout::new(text, board, Style { align, scrolls: true, rounds: false });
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
    ] {
        assert_eq!(cells(text), cells(plain), "{text}");
    }
}

#[test]
fn no_number_reads_as_another() {
    for (text, plain) in
        [("10²", "10^2"), ("10⁻¹²", "10^-12"), ("1½", "1 1/2"), ("①②", "1 2"), ("m²", "m2")]
    {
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
        let right = Style { align: Align::Right, scrolls: true, rounds: false };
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
    for text in ["9999.5", "12345.6", "10.0.0.1", "1:59.99"] {
        let layout = Layout::new(text, &clock(), rounding);
        assert_eq!(layout.steps(), steps(text, &clock(), Align::Left).len(), "{text}");
        assert!(!layout.fits());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1628), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_text_lights_an_led_outside_the_board(
        text in prop_oneof!["[0-9.,: ]{0,24}", "(?s).{0,24}"],
        pick in any::<prop::sample::Index>(),
        align in prop::sample::select(vec![Align::Left, Align::Right, Align::Center]),
    ) {
        let whole = BUILT_IN.iter().map(|(_, text)| board(text)).chain([board(FOURTEEN_SEGMENTS)]);
        let boards: Vec<Board> = whole
            .chain(CHIPS.iter().map(Board::generic))
            .flat_map(|board| board.chip.scan_modes().map(|mode| board.scanned(mode)).collect::<Vec<_>>())
            .collect();
        let board = pick.get(&boards);
        let mut allowed = Grids::default();
        let colons = board.colons.iter().map(|colon| colon.led);
        board.digits.iter().flat_map(|digit| digit.leds()).chain(colons).for_each(|led| led.light(&mut allowed));
        for picture in steps(&text, board, align) {
            let grids = board.encode(&picture);
            prop_assert!(grids.iter().zip(allowed).all(|(lit, allowed)| lit & !allowed == 0));
            // Nothing that the layout wants lit is lost for lack of an LED.
            prop_assert_eq!(board.decode(&grids), picture);
        }
    }
}
