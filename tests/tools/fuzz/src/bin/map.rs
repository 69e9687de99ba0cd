//! `map`'s answers, one on each line after a byte that chooses the chip. A board must open again.
#![no_main]

use frontpanel_files::board;
use frontpanel_files::source::Source;
use frontpanel_model::chip::CHIPS;
use frontpanel_setup::map::interview::{Halt, Known, replay};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&first, rest)) = bytes.split_first() else { return };
    let (chip, mut answers) = (&CHIPS[usize::from(first) % CHIPS.len()], Vec::new());
    for answer in String::from_utf8_lossy(rest).lines().take(60) {
        answers.push(answer.trim().to_owned());
        match replay(chip, &Known::default(), &answers) {
            Err(Halt::Reject(_)) => _ = answers.pop(),
            Err(_) => {}
            Ok(board) => {
                board::read(&Source::new("mapped", &board::to_toml(&board)), None).unwrap();
                return;
            }
        }
    }
});
