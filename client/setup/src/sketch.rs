//! What to light on a panel whose board is in doubt, and what a person would then see.

use frontpanel::Options;
use frontpanel_model::board::Board;
use frontpanel_model::chip::{Chip, Grids, ScanMode};
use frontpanel_model::font::Face;
use frontpanel_model::pins::{Led, Pin};
use frontpanel_model::text::{Layout, Style};

/// The digits and colons of a panel as they look, without its icons.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    pub face: Face,
    /// A mask for each digit from the left. Bit 0 is segment a, and the dot follows the last segment.
    pub digits: Vec<u16>,
    /// Bit n lights a colon after n digits.
    pub colons: u32,
}

/// LEDs to light whatever the board, and the scan mode that reaches them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lights {
    pub mode: ScanMode,
    pub grids: Grids,
}

/// The text that shows whether a board is the right one, such as `12:34`.
pub struct TestPattern {
    pub text: String,
    pub sketch: Sketch,
    pub grids: Grids,
}

impl Sketch {
    pub fn of(board: &Board, grids: &Grids) -> Sketch {
        let picture = board.decode(grids);
        Sketch { face: board.face, digits: picture.digits, colons: picture.colons }
    }

    /// How many digits precede each colon that is lit.
    pub fn lit_colons(&self) -> impl Iterator<Item = u32> {
        (1..u32::BITS).filter(|after| self.colons & (1 << after) != 0)
    }
}

impl Lights {
    /// Every LED of a pin.
    pub fn of_pin(chip: &Chip, pin: Pin) -> Lights {
        Lights::of(
            chip,
            &Vec::from_iter(Pin::all(chip).filter_map(|other| Led::between(pin, other))),
        )
    }

    /// As many of these LEDs as any one scan mode reaches.
    pub fn of(chip: &Chip, leds: &[Led]) -> Lights {
        let reach = |&mode: &ScanMode| leds.iter().filter(|led| led.is_scanned_in(mode)).count();
        let mode = chip.scan_modes().max_by_key(reach).unwrap_or(chip.scanning(chip.grids.1));
        let mut grids = Grids::default();
        for led in leds {
            led.light(&mut grids);
        }
        Lights { mode, grids: mode.mask(&grids) }
    }

    pub fn options(&self) -> Options {
        on_top().grids(&self.grids[..self.mode.grids.into()])
    }
}

impl TestPattern {
    /// The pattern lights no icon, since one known box goes dark with all of its icons lit.
    pub fn of(board: &Board) -> TestPattern {
        let board = board.scanned(board.default_scan_mode());
        let mut text: String = "1234567890".chars().cycle().take(board.digits.len()).collect();
        if board.colon_places() & (1 << 2) != 0 && text.len() > 2 {
            text.insert(2, ':');
        }
        let grids =
            board.encode(&Layout::new(&text, &board, Style::default()).picture(&board, 0, true));
        TestPattern { text, sketch: Sketch::of(&board, &grids), grids }
    }
}

/// The options of a layer that is visible whatever else the panel shows.
pub fn on_top() -> Options {
    Options::new().priority(i32::MAX).brightness(4)
}
