//! A scripted user, who sees only what a secret board shows.

use frontpanel_files::board::{self, BUILT_IN};
use frontpanel_files::source::Source;
use frontpanel_model::board::{Board, Colon, Digit, Picture};
use frontpanel_model::chip::Chip;
use frontpanel_model::font::Face;
use frontpanel_model::pins::{Led, Pin};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::interview::{self, Halt, Known};
use crate::dialogue::{MapTopic, Round};
use crate::sketch::{Lights, Sketch};

fn replay(chip: &'static Chip, answers: &[String]) -> Result<Board, Halt> {
    interview::replay(chip, &Known::default(), answers)
}

fn answer(
    secret: &Board,
    topic: &MapTopic,
    lights: Option<&Lights>,
    keys_done: &mut usize,
) -> String {
    let key = secret.keys.get(*keys_done);
    match (topic, lights) {
        (MapTopic::KeyName, _) => key.map_or(String::new(), |(name, _)| name.clone()),
        (MapTopic::KeyPress(_), _) => {
            *keys_done += 1;
            key.unwrap().1.generic_name()
        }
        (_, None) => secret.face.segment_count().to_string(),
        (_, Some(Lights { mode, grids })) => {
            describe(secret, &secret.decode(&mode.mask(grids)), topic)
        }
    }
}

/// What a user finds wrong with the last check, which should show 7245… with all else lit.
fn fault(secret: &Board, seen: &Picture) -> Option<&'static str> {
    let numerals = "7245368901".chars().cycle().take(secret.digits.len());
    let mut wanted: Vec<u16> = numerals.map(|c| secret.face.glyph(c).unwrap()).collect();
    let mut shapes: Vec<u16> = seen.digits.iter().map(|mask| mask & !secret.face.dot()).collect();
    if shapes != wanted {
        shapes.sort_unstable();
        wanted.sort_unstable();
        return Some(if shapes == wanted { "order" } else { "shapes" });
    }
    let lit = secret.encode(seen);
    let dots = secret.digits.iter().filter_map(|digit| digit.dot);
    let colons = secret.colons.iter().map(|colon| colon.led);
    let mut others = dots.chain(colons).chain(secret.indicators.iter().map(|(_, led)| *led));
    others.any(|led| !led.is_lit(&lit)).then_some("other")
}

fn describe(secret: &Board, seen: &Picture, topic: &MapTopic) -> String {
    let is_one_led = matches!(topic, MapTopic::Led(_));
    let segment =
        |mask: u16| *secret.face.segment_names().get(mask.ilog2() as usize).unwrap_or(&"dot");
    let lit: Vec<_> =
        (1..).zip(seen.digits.iter().copied()).filter(|(_, mask)| *mask != 0).collect();
    let whole = secret.face.dot() - 1;
    match lit[..] {
        _ if *topic == MapTopic::Fault => fault(secret, seen).unwrap().into(),
        _ if matches!(topic, MapTopic::Check { .. }) => {
            fault(secret, seen).map_or("yes", |_| "no").into()
        }
        [] if seen.colons == 0 && seen.indicators == 0 => String::new(),
        [(digit, mask)] if is_one_led => format!("{digit} {}", segment(mask)),
        [] if is_one_led && seen.colons != 0 => {
            format!("colon {}", seen.colons.ilog2())
        }
        [] if is_one_led => secret.indicators[seen.indicators.ilog2() as usize].0.clone(),
        [(digit, mask)] if mask & whole == whole => digit.to_string(),
        [(_, first), ..]
            if first.is_power_of_two() && seen.digits.iter().all(|&mask| mask == first) =>
        {
            segment(first).into()
        }
        _ => "other".into(),
    }
}

/// Maps the board, checks the file that results, and returns the number of answers.
fn map(secret: &Board) -> usize {
    map_with(secret, &Known::default(), &[])
}

/// Maps a board with mistakes. Each of `slips` names a pin or an LED, and the wrong answer that is
/// given the first time it is asked.
fn map_with(secret: &Board, known: &Known, slips: &[(&str, &str)]) -> usize {
    let mut slips = slips.to_vec();
    let (mut answers, mut keys_done) = (Vec::new(), 0);
    let found = loop {
        match interview::replay(secret.chip, known, &answers) {
            Ok(board) => break board,
            Err(Halt::Ask(question, lights)) => {
                assert!(answers.len() < 200, "{answers:?}");
                let slip =
                    slips.extract_if(.., |(wanted, _)| matches!(&question.topic, MapTopic::Pin(name) | MapTopic::Led(name) if name == wanted)).next();
                answers.push(slip.map_or_else(
                    || answer(secret, &question.topic, lights.as_deref(), &mut keys_done),
                    |(_, wrong)| wrong.into(),
                ));
            }
            Err(Halt::Reject(reason)) => panic!("{reason}, after {answers:?}"),
        }
    };
    let mut found = board::read(&Source::new("mapped", &board::to_toml(&found)), None).unwrap();
    found
        .indicators
        .sort_by_key(|(name, _)| secret.indicators.iter().position(|(known, _)| known == name));
    found.colons.sort_by_key(|colon| secret.colons.iter().position(|known| known == colon));
    assert_eq!((found.digits, found.colons), (secret.digits.clone(), secret.colons.clone()));
    assert_eq!((found.indicators, found.keys), (secret.indicators.clone(), secret.keys.clone()));
    answers.len()
}

fn wired(chip: &'static Chip, face: Face, commons: &[Pin], segments: &[Pin]) -> Board {
    let digit = |&common: &Pin| {
        let mut leds = segments.iter().map(|&segment| Led::between(common, segment).unwrap());
        Digit { segments: leds.by_ref().take(face.segment_count()).collect(), dot: leds.next() }
    };
    Board { face, digits: commons.iter().map(digit).collect(), ..Board::empty("secret", chip) }
}

fn shuffled(pins: impl Iterator<Item = Pin>) -> impl Strategy<Value = Vec<Pin>> {
    Just(pins.collect::<Vec<_>>()).prop_shuffle()
}

/// Where no pin lights a whole digit, each LED of the pins that are used needs its own question.
fn leds_without_common(board: &Board) -> usize {
    let has_common = |digit: &Digit| {
        Pin::all(board.chip).any(|pin| digit.segments.iter().all(|led| led.pins().contains(&pin)))
    };
    if board.digits.iter().all(has_common) { 0 } else { board.leds().count() }
}

#[test]
fn every_built_in_board_is_found_again() {
    for &(name, text) in BUILT_IN {
        let board = board::read(&Source::new(name, text), None).unwrap();
        let single_leds = board.indicators.len() + board.colons.len() + leds_without_common(&board);
        let expected =
            4 + Pin::all(board.chip).count() + 8 + single_leds + 2 * board.keys.len() + 1;
        assert!(map(&board) <= expected, "{name}");
    }
}

#[test]
fn the_face_and_the_pins_that_setup_has_seen_are_not_asked_about() {
    let board = board::built_in_boards().find(|board| board.name == "hk1-box").unwrap();
    let seen = [Pin::Grid(2), Pin::Seg(3)]
        .map(|pin| (pin, Sketch::of(&board, &Lights::of_pin(board.chip, pin).grids)));
    assert_eq!(map_with(&board, &Known::of(&board, &seen), &[]), map(&board) - 3);
}

#[test]
fn a_slip_costs_only_the_doubtful_questions() {
    for (name, slips, most_extra) in [
        ("x96-max", &[("SEG1", "none"), ("SEG2", "No")][..], 0),
        ("x96-max", &[("GRID3", "")], 1),
        ("x96-max", &[("GRID2", "c")], 1),
        ("x96-max", &[("GRID1", "d"), ("GRID4", "a")], 9),
        ("x96-max", &[("SEG8", "2"), ("SEG7", "1")], 6),
        ("x96-max", &[("GRID5/SEG4", "no")], 17),
        ("tanix-tx3-mini", &[("SEG5", "")], 2),
        ("led-and-key", &[("SEG8", "")], 12),
    ] {
        let board = board::built_in_boards().find(|board| board.name == name).unwrap();
        assert!(
            map_with(&board, &Known::default(), slips) <= map(&board) + most_extra,
            "{slips:?}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1628), failure_persistence: None, cases: 24, ..ProptestConfig::default() })]

    #[test]
    fn scrambled_wirings_of_both_polarities_take_a_few_dozen_answers(
        grids in shuffled((0..7).map(Pin::Grid)),
        segs in shuffled((0..10).map(Pin::Seg)),
        common_anode: bool,
    ) {
        let (commons, segments) = if common_anode { (&segs, &grids) } else { (&grids, &segs) };
        let mut secret = wired(Chip::named("tm1628").unwrap(), Face::Seven, &commons[..4], segments);
        secret.colons.push(Colon { after: 2, led: Led::between(commons[4], segments[0]).unwrap() });
        secret.indicators.push(("usb".into(), Led::between(commons[4], segments[3]).unwrap()));
        prop_assert!(map(&secret) <= 36);
    }

    #[test]
    fn irregular_digits_and_shared_pins_are_found(segs in shuffled([0, 1, 2, 3, 9, 11, 12, 13].into_iter().map(Pin::Seg))) {
        let mut secret = wired(Chip::named("tm1628").unwrap(), Face::Seven, &[0, 1, 2].map(Pin::Grid), &segs);
        secret.digits[1].segments.swap(0, 4);
        secret.digits[2].dot = None;
        map(&secret);
    }

    #[test]
    fn fourteen_segments_are_found(segs in shuffled((0..16).map(Pin::Seg))) {
        let secret = wired(Chip::named("tt1629").unwrap(), Face::Fourteen, &[5, 2, 7, 0].map(Pin::Grid), &segs);
        prop_assert!(map(&secret) <= 36);
    }
}

/// Gives the answers in turn, and drops those that are rejected, as `map` does.
fn outcome_of(chip: &'static Chip, given: &[&str]) -> Result<Board, Halt> {
    let mut answers = Vec::new();
    for answer in given {
        answers.push((*answer).to_owned());
        if let Err(Halt::Reject(_)) = replay(chip, &answers) {
            answers.pop();
        }
    }
    replay(chip, &answers)
}

#[test]
fn a_skipped_digit_number_has_every_pin_asked_again() {
    let answers = Vec::from_iter("7 1 2 3 5 a b c d e f g dot".split(' '));
    let Err(Halt::Ask(question, _)) = outcome_of(Chip::named("tm1650").unwrap(), &answers) else {
        panic!()
    };
    assert_eq!(question.topic, MapTopic::Pin("DIG1".into()));
    assert!(
        matches!(question.round, Some(Round::Contradiction(why)) if why.to_string().contains("digit 4"))
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1650), failure_persistence: None, cases: 100, ..ProptestConfig::default() })]

    /// An interview that went round without asking would never return.
    #[test]
    fn any_answers_end_in_a_board_or_in_another_question(
        chip in prop::sample::select(vec!["tm1650", "fd6551", "tm1616"]),
        digits in Just(vec!["1", "2", "3", "4", "5", "6"]).prop_shuffle(),
        rest in prop::collection::vec(prop::sample::select(Vec::from_iter(",1,2,5,a,b,g,dot,other,no,yes,order,shapes,2 a,colon 9,usb".split(','))), 0..30),
        tidy_answers in 0..14usize,
    ) {
        let chip = Chip::named(chip).unwrap();
        let segments = ["a", "b", "c", "d", "e", "f", "g", "dot"];
        let tidy = [&digits[..chip.grids.1.into()], &segments].concat();
        let given = [&["7"], &tidy[..tidy_answers.min(tidy.len())], &rest].concat();
        prop_assert!(!matches!(outcome_of(chip, &given), Err(Halt::Reject(_))));
    }
}
