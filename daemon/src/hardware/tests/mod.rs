//! The driver and its links on infinitely fast GPIO and a made-up clock, with the software chip behind it.

mod command_sets;
mod driver;
mod probe;
mod software_chips;
mod three_wire;
mod two_wire;

use frontpanel_model::chip::Chip;
use frontpanel_model::frame::Frame;

fn chip(name: &str) -> &'static Chip {
    Chip::named(name).unwrap()
}

fn frame(chip: &Chip, grids: &[u16], brightness: u8) -> Frame {
    let scan_mode = chip.scanning(chip.grids.1);
    Frame { scan_mode, grids: scan_mode.mask(grids), brightness }
}
