//! A simulated owner, who sees only the LEDs of a secret panel and answers truthfully.

use frontpanel_files::board::built_in_boards;
use frontpanel_files::config::Wiring;
use frontpanel_model::board::Digit;
use frontpanel_model::chip::{Addresses, Grids};

use super::*;
use crate::hardware::{known_boxes, module_boards};

/// The digits' addresses on a chip of the TM1650 family, by its datasheet.
fn digit_addresses(chip: &Chip) -> &[u8] {
    let Addresses::Fixed(addresses) = &chip.addresses else { return &[] };
    let commands = addresses.iter().take_while(|&&address| address < 0x33).count();
    &addresses[commands..]
}

/// What reaches the secret chip's LEDs, or `None` if other lines or another protocol are driven.
fn leds(secret: &Hardware, driven: &Hardware, grids: &Grids) -> Option<Grids> {
    let (own, assumed) = (secret.board.chip, driven.board.chip);
    if !secret.has_lines_of(driven) || !own.is_related_to(assumed) {
        return None;
    }
    let mut received = *grids;
    for (word, address) in received.iter_mut().zip(digit_addresses(own)) {
        let sent = digit_addresses(assumed).iter().position(|other| other == address);
        *word = sent.map_or(0, |index| grids[index]);
    }
    Some(received.map(|word| word & own.segments))
}

fn sight(secret: &Hardware, driven: &Hardware) -> Sight {
    let pattern = TestPattern::of(&driven.board);
    match leds(secret, driven, &pattern.grids) {
        Some(grids) if Sketch::of(&secret.board, &grids) == pattern.sketch => Sight::Right,
        Some(grids) if secret.board.leds().any(|led| led.is_lit(&grids)) => Sight::Wrong,
        _ => Sight::Dark,
    }
}

fn pick(secret: &Hardware, driven: &Hardware, probe: &Probe) -> Option<usize> {
    let grids = leds(secret, driven, &probe.lights.grids).unwrap_or_default();
    let mut icons = secret.board.indicators.iter().filter(|(_, led)| led.is_lit(&grids));
    let icon = icons.next().map(|(name, _)| name);
    probe.outcomes.iter().position(|(look, _)| match look {
        Look::Digits(sketch) => *sketch == Sketch::of(&secret.board, &grids),
        Look::Icon(name) => icon.is_some_and(|own| own.starts_with(name)),
        Look::NoIcon => icon.is_none(),
    })
}

/// Answers until the diagnosis ends, and counts the answers. Each new set of lines costs a consent.
fn answer(secret: &Hardware, mut diagnosis: Diagnosis) -> (Diagnosis, usize) {
    let (mut answers, mut consented) = (0, Vec::<Hardware>::new());
    let mut dark: Vec<Hardware> = Vec::new();
    loop {
        let driven = diagnosis.hardware.clone();
        match &diagnosis.next {
            Next::Test => {
                if !consented.iter().any(|known| known.has_lines_of(&driven)) {
                    consented.push(driven.clone());
                    answers += 1;
                }
                let seen = sight(secret, &driven);
                let is_repeat = |old: &Hardware| {
                    old.has_lines_of(&driven) && old.board.chip == driven.board.chip
                };
                assert!(!dark.iter().any(is_repeat), "{} is offered twice", driven.label());
                dark.extend((!secret.has_lines_of(&driven)).then_some(driven));
                diagnosis.saw(seen);
            }
            Next::Probe(probe) => diagnosis.picked(pick(secret, &driven, probe)),
            Next::Found | Next::NoWiring | Next::NoBoard => return (diagnosis, answers),
        }
        answers += 1;
    }
}

/// Every segment and colon that the found board lights is that segment or colon of the secret one.
fn assert_right_digits(secret: &Hardware, diagnosis: &Diagnosis) {
    let (found, name) = (&diagnosis.hardware, secret.label());
    assert!(matches!(diagnosis.next, Next::Found), "{name} is not found");
    let blank = found.board.decode(&Grids::default());
    let segments = (0..blank.digits.len()).flat_map(|digit| (0..7).map(move |bit| (digit, bit)));
    for (digit, bit) in segments {
        let mut picture = frontpanel_model::board::Picture { colons: 1 << 2, ..blank.clone() };
        picture.digits[digit] = 1 << bit;
        let seen =
            secret.board.decode(&leds(secret, found, &found.board.encode(&picture)).unwrap());
        assert_eq!(seen.digits, picture.digits, "{name} is taken for {}", found.label());
        // A box that is named, and has no colon, reads right without one.
        let has_colon = secret.board.colon_places() & picture.colons == seen.colons;
        assert!(has_colon || diagnosis.is_named, "{name} loses its colon as {}", found.label());
    }
}

fn alternatives(secret: &TvBox, tried: Option<&Hardware>) -> Alternatives {
    let boxes = Vec::from_iter(known_boxes().iter().filter(|other| other.soc == secret.soc));
    Alternatives { wirings: guesses(&boxes, tried), boxes, mapped: Vec::new() }
}

/// Where only the chip of a box is known, it gets a board that is common with that chip.
fn secrets() -> impl Iterator<Item = (&'static TvBox, Hardware)> {
    known_boxes().iter().map(|tv_box| {
        let mut hardware = Hardware::of_box(tv_box);
        if tv_box.board.name == GENERIC {
            hardware.board = boards::candidates(&hardware, &[tv_box], &[]).remove(2);
        }
        (tv_box, hardware)
    })
}

fn median_and_worst(mut counts: Vec<usize>) -> (usize, usize) {
    counts.sort_unstable();
    (counts[counts.len() / 2], counts[counts.len() - 1])
}

fn assert_manual_says(words: &str) {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/boxes.md"));
    assert!(manual.unwrap().replace('\n', " ").contains(words), "the manual should say: {words}");
}

#[test]
fn every_box_is_found_from_its_soc_alone() {
    let counts = secrets().map(|(tv_box, secret)| {
        let start = Diagnosis::of_unlisted_box(alternatives(tv_box, None)).unwrap();
        let (end, answers) = answer(&secret, start);
        assert_right_digits(&secret, &end);
        answers
    });
    let (median, worst) = median_and_worst(counts.collect());
    assert_manual_says(&format!("a median of {median} answers, and {worst} at worst"));
}

#[test]
fn every_box_is_found_from_any_wrong_box_of_its_soc() {
    let mut counts: Vec<usize> = Vec::new();
    for (tv_box, secret) in secrets() {
        let others =
            known_boxes().iter().filter(|it| it.soc == tv_box.soc && it.name != tv_box.name);
        for wrong in others.map(Hardware::of_box) {
            let start = Diagnosis::of(wrong.clone(), alternatives(tv_box, Some(&wrong)));
            let (end, answers) = answer(&secret, start);
            assert_right_digits(&secret, &end);
            counts.push(answers);
        }
    }
    let (median, worst) = median_and_worst(counts);
    assert_manual_says(&format!("a median of {median}, and {worst} at worst"));
}

#[test]
fn any_board_of_a_chip_is_found_in_eight_answers_with_its_icons() {
    let of_boxes = known_boxes().iter().map(|tv_box| tv_box.board.clone());
    let mut boards: Vec<Board> = Vec::new();
    for board in of_boxes.chain(built_in_boards()).filter(|board| board.name != GENERIC) {
        boards.extend((!boards.contains(&board)).then_some(board));
    }
    let mut worst = 0;
    for board in &boards {
        let secret = Hardware::new(board.clone(), Wiring::default());
        for first in boards.iter().filter(|other| other.chip == board.chip) {
            let start = Diagnosis::of(secret.with_board(first.clone()), Alternatives::default());
            if sight(&secret, &start.hardware) == Sight::Right {
                continue;
            }
            let (end, answers) = answer(&secret, start);
            assert_right_digits(&secret, &end);
            let both = [board.clone(), end.hardware.board];
            assert!(Probe::for_icons(board.chip, &both).is_none(), "{}", board.name);
            // The consent is no answer about the board.
            worst = worst.max(answers - 1);
        }
    }
    assert!(worst <= 8);
    assert_manual_says(&format!("in at most {worst} answers"));
}

#[test]
fn an_unknown_board_ends_on_the_chip_that_lit_with_the_pins_that_were_seen() {
    let tv_box = known_boxes().iter().find(|tv_box| tv_box.name == "hk1-box").unwrap();
    let (first, mut secret) = (Hardware::of_box(tv_box), Hardware::of_box(tv_box));
    for Digit { segments, .. } in &mut secret.board.digits {
        segments.swap(1, 4);
    }
    let (end, _) =
        answer(&secret, Diagnosis::of(first.clone(), alternatives(tv_box, Some(&first))));
    assert!(matches!(end.next, Next::NoBoard) && end.hardware.board == first.board);
    assert!(!end.pins_seen().is_empty());
    for (pin, sketch) in end.pins_seen() {
        let lights = crate::sketch::Lights::of_pin(secret.board.chip, *pin);
        assert_eq!(*sketch, Sketch::of(&secret.board, &lights.grids));
    }
}

#[test]
fn a_dark_module_gets_no_other_board() {
    let mut diagnosis = Diagnosis::of(
        Hardware::new(module_boards().remove(0), Wiring::default()),
        Alternatives::default(),
    );
    diagnosis.saw(Sight::Dark);
    assert!(matches!(diagnosis.next, Next::NoWiring));
}
