//! The simulator's chips obey their datasheets also where the daemon's own commands would not tell.

use super::chip;
use crate::hardware::family::{self, Registers};

struct Simulated(Box<dyn Registers>);

impl Simulated {
    fn new(name: &str) -> Simulated {
        Simulated(family::command_set(chip(name), 0, None).software_chip())
    }

    /// Returns the first three GRIDs and the brightness.
    fn after(&mut self, transfers: &[&[u8]]) -> ([u16; 3], u8) {
        for transfer in transfers {
            for length in 1..=transfer.len() {
                self.0.receive(&transfer[..length], 0);
            }
        }
        let frame = self.0.frame();
        ([0, 1, 2].map(|grid| frame.grids[grid]), frame.brightness)
    }
}

#[test]
fn ram_starts_as_garbage() {
    let (grids, brightness) = Simulated::new("tm1640").after(&[]);
    assert!(grids[0] != grids[1] && brightness == 0);
}

#[test]
fn a_tm1628_follows_its_data_command_and_goes_dark_in_a_new_mode() {
    let mut chip = Simulated::new("tm1628");
    assert_eq!(chip.after(&[&[0x40], &[0xc0, 1, 0, 2, 0, 3, 0], &[0x8b]]), ([1, 2, 3], 4));
    assert_eq!(chip.after(&[&[0x44], &[0xc2, 7, 8]]), ([1, 8, 3], 4));
    assert_eq!(chip.after(&[&[0x42], &[0xc0, 9]]), ([1, 8, 3], 4));
    assert_eq!(chip.after(&[&[0x40], &[0xcf, 0, 5], &[0x00]]), ([5, 8, 3], 4));
    assert_eq!(chip.after(&[&[0x03]]), ([5, 8, 3], 0));
}

#[test]
fn an_fd655_drops_digits_while_it_is_off_and_a_tm1650_does_not() {
    let digits: [&[u8]; 3] = [&[0x68, 1], &[0x6a, 2], &[0x6c, 3]];
    assert_eq!(Simulated::new("tm1650").after(&digits), ([1, 2, 3], 0));
    let mut fd655 = Simulated::new("fd655");
    let garbage = fd655.after(&[]);
    assert_eq!(fd655.after(&digits), garbage);
    assert_eq!(fd655.after(&[&[0x48, 0x01]]).1, 8);
    assert_eq!(fd655.after(&digits).0[1..], [1, 2]);
}

#[test]
fn a_tm1650_scans_keys_only_while_it_is_on_and_keeps_the_last_code() {
    let (mut tm1650, key) =
        (Simulated::new("tm1650"), chip("tm1650").key("DIG2/KI5").unwrap().mask());
    assert_eq!(tm1650.0.receive(&[0x4f], key), [0x2e]);
    tm1650.after(&[&[0x48, 0x11]]);
    assert_eq!([key, 0].map(|down| tm1650.0.receive(&[0x4f], down)), [[0x65], [0x25]]);
}

#[test]
fn an_ht16k33_obeys_only_when_awake_and_only_at_its_address() {
    let mut chip = Simulated::new("ht16k33");
    assert_eq!(chip.after(&[&[0xe0, 0x81], &[0xe2, 0x21], &[0xe0, 0x81]]).1, 0);
    let shown = chip.after(&[&[0xe0, 0x21], &[0xe0, 0x0f, 0, 1, 0, 2, 0, 3, 0], &[0xe0, 0x81]]);
    assert_eq!(shown, ([1, 2, 3], 8));
    assert_eq!([0xe0, 0xe9, 0x80].map(|command| chip.after(&[&[0xe0, command]]).1), [1, 5, 0]);
    for (pointer, down, reply) in
        [(0x60, 0, &[0][..]), (0x60, 0x100, &[0xff]), (0x40, 0x100, &[0, 1, 0, 0, 0, 0])]
    {
        chip.after(&[&[0xe0, pointer]]);
        assert_eq!([0xe0, 0xe1].map(|address| chip.0.receive(&[address], down)), [&[], reply]);
    }
}

#[test]
fn a_max7219_shows_its_test_its_decoding_and_its_scan_limit() {
    let mut chip = Simulated::new("max7219");
    let set_up: [&[u8]; 8] =
        [&[1, 0x40], &[2, 0x20], &[3, 0x10], &[9, 0], &[10, 5], &[11, 7], &[12, 1], &[15, 0]];
    assert_eq!(chip.after(&set_up), ([1, 2, 4], 3));
    assert_eq!(chip.after(&[&[0xff, 1]]).0, [0xff; 3]);
    assert_eq!(chip.after(&[&[15, 0], &[9, 0b010]]).0, [1, 0xff, 4]);
    assert_eq!(chip.after(&[&[9, 0], &[11, 0x09]]).0, [1, 2, 0]);
    assert_eq!(chip.after(&[&[12, 0]]).1, 0);
}
