//! A scripted user, who sees only what a secret board shows.

use frontpanel_files::board::{self, BUILT_IN};
use frontpanel_files::source::Source;
use frontpanel_model::board::{Board, Colon, Digit, Picture};
use frontpanel_model::chip::Chip;
use frontpanel_model::font::Face;
use frontpanel_model::pins::{Led, Pin};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::interview::{Halt, Kind, Question, replay};

fn answer(secret: &Board, question: &Question, keys_done: &mut usize) -> String {
    let key = secret.keys.get(*keys_done);
    match (question.kind, question.lights) {
        (Kind::KeyName, _) => key.map_or(String::new(), |(name, _)| name.clone()),
        (Kind::KeyPress, _) => {
            *keys_done += 1;
            key.unwrap().1.generic_name()
        }
        (_, None) => secret.face.segment_count().to_string(),
        (_, Some((mode, grids))) => {
            describe(secret, &secret.decode(&mode.mask(&grids)), &question.prompt)
        }
    }
}

fn describe(secret: &Board, seen: &Picture, prompt: &str) -> String {
    let segment =
        |mask: u16| *secret.face.segment_names().get(mask.ilog2() as usize).unwrap_or(&"dot");
    let lit: Vec<_> =
        (1..).zip(seen.digits.iter().copied()).filter(|(_, mask)| *mask != 0).collect();
    let whole = secret.face.dot() - 1;
    match lit[..] {
        _ if prompt.starts_with("Does") => "yes".into(),
        [] if seen.colons == 0 && seen.indicators == 0 => String::new(),
        [(digit, mask)] if prompt.contains("which LED") => format!("{digit} {}", segment(mask)),
        [] if prompt.contains("which LED") && seen.colons != 0 => {
            format!("colon {}", seen.colons.ilog2())
        }
        [] if prompt.contains("which LED") => {
            secret.indicators[seen.indicators.ilog2() as usize].0.clone()
        }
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
    let (mut answers, mut keys_done) = (Vec::new(), 0);
    let found = loop {
        match replay(secret.chip, &answers) {
            Ok(board) => break board,
            Err(Halt::Ask(question)) => answers.push(answer(secret, &question, &mut keys_done)),
            Err(Halt::Reject(reason)) => panic!("{reason}, after {answers:?}"),
        }
    };
    let mut found = board::read(&Source::new("mapped", &board::to_toml(&found, "")), None).unwrap();
    found
        .indicators
        .sort_by_key(|(name, _)| secret.indicators.iter().position(|(known, _)| known == name));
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

#[test]
fn every_built_in_board_is_found_again() {
    for &(name, text) in BUILT_IN {
        let board = board::read(&Source::new(name, text), None).unwrap();
        assert!(
            map(&board)
                <= 22 + board.indicators.len() + board.colons.len() + 2 * board.keys.len() + 1,
            "{name}"
        );
    }
}

#[test]
fn an_answer_that_contradicts_an_earlier_one_is_rejected() {
    let answers = ["7", "1", "1"].map(String::from);
    let outcome = replay(Chip::named("tm1628").unwrap(), &answers);
    assert!(matches!(outcome, Err(Halt::Reject(reason)) if reason.to_string().contains("GRID1")));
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
