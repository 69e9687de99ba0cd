//! The bytes that each family sends, and what it makes of the replies.

use frontpanel_model::chip::{Chip, KeyPin};

use super::{chip, frame};
use crate::hardware::LinkError;
use crate::hardware::family::{self, KeyReading};
use crate::hardware::link::{Link, Reply, Transfer};

/// Answers reads in turn, and keeps what was written and asked for.
#[derive(Default)]
struct Recorder {
    answers: Vec<u64>,
    written: Vec<Transfer>,
    asked: Vec<(u8, Reply)>,
}

impl Link for Recorder {
    fn write(&mut self, transfers: &[Transfer]) -> Result<(), LinkError> {
        self.written.extend_from_slice(transfers);
        Ok(())
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        self.asked.push((command, reply));
        Ok(self.answers[self.asked.len() - 1])
    }
}

fn read_keys(
    name: &str,
    keys: u64,
    held: u64,
    answers: &[u64],
) -> (Result<KeyReading, LinkError>, Recorder) {
    let mut link = Recorder { answers: answers.into(), ..Recorder::default() };
    (family::command_set(chip(name), keys, Some(0x71)).read_keys(&mut link, held), link)
}

fn transfers(chip: &str, shown: Option<&[u16]>, next: &[u16], brightness: u8) -> Vec<Vec<u8>> {
    let chip = Chip::named(chip).unwrap();
    let (command_set, next) =
        (family::command_set(chip, 0, Some(0x71)), frame(chip, next, brightness));
    match shown {
        Some(shown) => command_set.update(&frame(chip, shown, brightness), &next),
        None => command_set.rewrite(&next),
    }
}

#[test]
fn a_first_frame_is_the_datasheets_sequence() {
    let ram = |bytes: usize| [vec![0xc0, 0x3f], vec![0; bytes - 1]].concat();
    assert_eq!(
        transfers("tm1628", None, &[0x3f], 8),
        [vec![0x03], vec![0x40], ram(14), vec![0x8f]]
    );
    assert_eq!(transfers("tm1638", None, &[0x3f], 1), [vec![0x40], ram(16), vec![0x88]]);
    assert_eq!(transfers("tm1638", None, &[0x3f], 0), [vec![0x40], ram(16), vec![0x80]]);
}

#[test]
fn an_update_sends_only_what_changed() {
    let update = |next: &[u16]| transfers("tm1638", Some(&[1, 2, 3, 4]), next, 8);
    assert!(update(&[1, 2, 3, 4]).is_empty());
    assert_eq!(update(&[1, 9, 3, 4]), [vec![0x44], vec![0xc2, 9]]);
    assert_eq!(update(&[9, 2, 3, 0x104]), [vec![0x44], vec![0xc0, 9], vec![0xc7, 1]]);
    assert_eq!(update(&[9, 8, 3, 7]), [vec![0x40], vec![0xc0, 9, 0, 8], vec![0xc6, 7]]);
}

#[test]
fn key_reads_stop_early_and_include_a_bit_that_shows_the_chip_is_there() {
    let plan = |chip, keys| {
        read_keys(chip, keys, 0, &[0]).1.asked.pop().map(|(_, reply)| (reply.wanted, reply.bytes))
    };
    assert_eq!(plan("tm1628", 0x0100), Some((0x0140, 2)));
    assert_eq!(plan("tm1638", 0x1111_1111), Some((0x1111_1113, 4)));
    assert_eq!(plan("tm1639", 0xcc), Some((0x04cc, 2)));
    assert_eq!(plan("tt1629", 0xffff_ffff), Some((0xffff_ffff, 4)));
    assert_eq!(plan("tm1639", 0xcccc), Some((0xcccd, 2)));
    assert_eq!(plan("tt1629", 0xff), Some((0x1ff, 2)));
    assert_eq!(plan("pt6964", 0x1b_1b1b_1b1b), Some((0x1b_1b1b_1b1f, 5)));
}

#[test]
fn the_newer_chips_get_their_datasheets_sequences() {
    let first = |chip| transfers(chip, None, &[0x3f], 8);
    assert_eq!(first("tm1637"), [vec![0x40], vec![0xc0, 0x3f, 0, 0, 0, 0, 0], vec![0x8f]]);
    assert_eq!(first("tm1640")[1].len(), 17);
    assert_eq!(first("tm1650"), [[0x68, 0x3f], [0x6a, 0], [0x6c, 0], [0x6e, 0], [0x48, 0x01]]);
    assert_eq!(first("fd6551")[..2], [[0x66, 0x3f], [0x68, 0]]);
    assert_eq!(first("fd655")[5..7], [[0x48, 0x01], [0x66, 0x3f]]);
    let ht16k33 = first("ht16k33");
    assert_eq!((&ht16k33[0][..], &ht16k33[1][..4]), (&[0xe2, 0x21][..], &[0xe2, 0, 0x3f, 0][..]));
    assert_eq!(ht16k33[2..], [[0xe2, 0xa0], [0xe2, 0xef], [0xe2, 0x81]]);
    for (chip, mode) in
        [("tm1668", 0x03), ("tm1616", 0x00), ("tm1630", 0x03), ("pt6961", 0x03), ("tm1629a", 0x40)]
    {
        assert_eq!(first(chip)[0], [mode], "{chip}");
    }
}

#[test]
fn a_max7219_is_set_up_whole_and_a_chain_gets_a_word_for_each_chip() {
    // In the datasheet's bit order a 0 is 0x7e, and a 1 with its dot is 0xb0.
    let mut first = vec![[0x0b, 7], [1, 0x7e], [2, 0xb0]];
    first.extend((3..=8).map(|digit| [digit, 0]));
    first.extend([[0x09, 0], [0x0a, 15], [0x0c, 1], [0x0f, 0]]);
    assert_eq!(transfers("max7219", None, &[0x3f, 0x86], 8), first);
    assert_eq!(transfers("max7221", None, &[], 0)[11], [0x0c, 0]);

    let update = |name: &str, grid: usize| {
        let (chain, mut grids) = (Chip::named(name).unwrap().chained(2).unwrap(), [0; 16]);
        grids[grid] = 0x01;
        family::command_set(chain, 0, Some(0x72))
            .update(&frame(chain, &[], 1), &frame(chain, &grids, 1))
    };
    assert_eq!(update("max7219", 2), [[3, 0x40, 3, 0]]);
    assert_eq!(update("max7219", 15), [[8, 0, 8, 0x40]]);
    assert_eq!(update("ht16k33", 9), [[0x73 << 1, 2, 0x01]]);
}

#[test]
fn fd655_never_has_its_current_limit_lifted() {
    for brightness in 0..=8 {
        let sent = transfers("fd655", None, &[0x7f; 5], brightness);
        let controls = Vec::from_iter(sent.iter().filter(|transfer| transfer[0] == 0x48));
        assert!(!controls.is_empty() && controls.iter().all(|transfer| transfer[1] & 0x60 != 0x60));
    }
}

#[test]
fn key_codes_are_the_datasheets() {
    for (name, code, keys) in [
        ("tm1637", 0xff, ""),
        ("tm1637", 0xf7, "ks1-k1"),
        ("tm1637", 0xe8, "ks8-k2"),
        ("hbs658", 0xf2, "ks6-k1"),
        ("tm1650", 0x44, "ks1-k1"),
        ("tm1650", 0x65, "ks2-k5"),
        ("aip650", 0x7f, "ks4-k1 ks4-k2"),
        ("tm1650", 0x37, ""),
        ("ch455", 0x77, "ks3-k6"),
    ] {
        let chip = Chip::named(name).unwrap();
        let (reading, _) = read_keys(name, u64::MAX, 0, &[code]);
        let Ok(KeyReading::Down(down)) = reading else { panic!("{reading:?}") };
        let names = chip.keys.pins().filter(|key| down & key.mask() != 0).map(KeyPin::generic_name);
        assert_eq!(Vec::from_iter(names).join(" "), keys, "{name} {code:#x}");
    }
}

#[test]
fn a_three_wire_reply_of_all_ones_is_a_missing_chip() {
    let reading = |bits| read_keys("tm1628", 0x0103, 0, &[bits]).0;
    assert_eq!(
        [reading(u64::MAX), reading(0x1b1b)],
        [Err(LinkError::NoAnswer), Ok(KeyReading::Down(0x0103))]
    );
}

#[test]
fn a_tm1650s_reply_tells_of_a_reset_or_a_missing_chip() {
    use KeyReading::*;
    // The code at power-on is also that of DIG3/KI6 once it is released.
    let (same_code, other) = (1 << 21, 1);
    for (code, held, expected) in [
        (0xff, 0, Err(LinkError::NoAnswer)),
        (0x40, 0, Err(LinkError::NoAnswer)),
        (0x00, other, Ok(Down(0))),
        (0x2e, 0, Ok(Down(0))),
        (0x2e, same_code, Ok(Down(0))),
        (0x2e, other, Ok(ChipWasReset)),
    ] {
        assert_eq!(read_keys("tm1650", u64::MAX, held, &[code]).0, expected, "{code:#x}");
    }
}

#[test]
fn a_dark_tm1650_stays_on_for_its_keys_until_the_daemon_leaves() {
    let dark = frame(chip("tm1650"), &[0x3f], 0);
    let [with_keys, without] = [1, 0].map(|keys| family::command_set(chip("tm1650"), keys, None));
    let ends = |sent: Vec<Transfer>| [sent[0].clone(), sent[sent.len() - 1].clone()];
    assert_eq!(ends(with_keys.rewrite(&dark)), [[0x68, 0], [0x48, 0x11]]);
    assert_eq!(ends(with_keys.rewrite_for_shutdown(&dark)), [[0x68, 0x3f], [0x48, 0]]);
    assert_eq!(ends(without.rewrite(&dark)), [[0x68, 0x3f], [0x48, 0]]);
    assert!(transfers("tm1650", Some(&[1]), &[2], 0).is_empty());
    assert_eq!(transfers("tm1650", Some(&[1, 2]), &[1, 3], 1), [[0x6a, 3]]);
    assert_eq!(transfers("fd655", None, &[], 0).len(), 6);
}

#[test]
fn the_other_families_leave_with_an_ordinary_frame() {
    let last = frame(chip("tm1637"), &[], 0);
    let sent = family::command_set(chip("tm1637"), 0, None).rewrite_for_shutdown(&last);
    assert_eq!(sent, [vec![0x40], vec![0xc0, 0, 0, 0, 0, 0, 0], vec![0x80]]);
}

#[test]
fn an_ht16k33_is_woken_and_then_asked_for_its_flag_and_its_keys() {
    for (answers, expected) in [
        ([0xff, 0x1000_0001], Ok(KeyReading::Confirmed(0x1000_0001))),
        ([0x00, 0x0001], Ok(KeyReading::Down(1))),
        ([0xff, 0x2000], Err(LinkError::NoAnswer)),
    ] {
        let (reading, link) = read_keys("ht16k33", u64::MAX, 0, &answers);
        assert_eq!(reading, expected);
        assert_eq!(link.written, [[0xe2, 0x21], [0xe2, 0x60], [0xe2, 0x40]]);
        assert_eq!(link.asked, [1, 6].map(|bytes| (0xe3, Reply::whole_bytes(bytes))));
    }
    assert_eq!(transfers("ht16k33", None, &[], 0)[3..], [[0xe2, 0xe0], [0xe2, 0x80]]);
}
