//! What OpenVFD's controller and display-type numbers mean, and the board that they describe.

use frontpanel_model::board::{Board, Colon, Digit};
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::pins::Led;

const TRANSPOSED: u8 = 0x01;
pub const SLOW_CLOCK: u8 = 0x40;
/// The colon's place in `vfd_dot_bits`.
const COLON: usize = 4;

pub struct Display {
    chip: &'static Chip,
    kind: u8,
    transposed: bool,
}

impl Display {
    pub fn new([kind, _, flags, controller]: [u8; 4]) -> Result<Display, ValueError> {
        let undriven = |name: &str| {
            invalid!("this box has the controller {name}, which frontpanel does not drive")
        };
        let chip = Chip::named(match controller {
            0 => "fd628",
            1 => "fd620",
            2 => "tm1618",
            3 => return Err(undriven("FD650")),
            4 => return Err(undriven("HBS658")),
            5 => return Err(undriven("FD655")),
            6 => return Err(undriven("FD6551")),
            0xfa => return Err(undriven("IL3829")),
            0xfb => return Err(undriven("PCD8544")),
            0xfc => return Err(undriven("SH1106")),
            0xfd => return Err(undriven("SSD1306")),
            0xfe => return Err(undriven("HD44780")),
            _ => return Err(undriven(&format!("number {controller:#04x}"))),
        })?;
        if kind > 10 {
            return Err(invalid!(
                "the display type {kind} ({kind:#04x}) is unknown; allowed: 0 to 10"
            ));
        }
        if flags & !(TRANSPOSED | SLOW_CLOCK) != 0 {
            return Err(invalid!(
                "the display flags {flags:#04x} are unknown; allowed: 0x01 and 0x40"
            ));
        }
        Ok(Display { chip, kind, transposed: flags & TRANSPOSED != 0 })
    }

    /// `words` are those of the icons and then of the four digits.
    pub fn board(
        &self,
        [icon_word, words @ ..]: [u8; 5],
        dot_bits: [u8; 7],
    ) -> Result<Board, ValueError> {
        let mut board = Board::empty("imported", self.chip);
        board.description = format!("From OpenVFD display type {}", self.kind);
        for word in words {
            let segments = self.segment_bits().map(|bit| self.led(word, bit));
            board.digits.push(Digit {
                segments: segments.into_iter().collect::<Result<_, _>>()?,
                dot: None,
            });
        }
        // These types wire the colon to the eighth bit of a digit, and do not say of which.
        let colons = match self.kind {
            4 | 8 => words.map(|word| (word, 7)).to_vec(),
            _ => vec![(icon_word, dot_bits[COLON])],
        };
        for (word, bit) in colons {
            board.colons.push(Colon { after: 2, led: self.led(word, bit)? });
        }
        for (name, bit) in
            self.icons().into_iter().zip(dot_bits).filter(|(name, _)| !name.is_empty())
        {
            board.indicators.push((name.into(), self.led(icon_word, bit)?));
        }
        Ok(board)
    }

    /// The bits of segments a to g.
    fn segment_bits(&self) -> [u8; 7] {
        match self.kind {
            1 => [3, 4, 5, 0, 1, 2, 6],
            7 => [1, 4, 2, 0, 3, 5, 6],
            9 => [0, 1, 2, 6, 5, 4, 3],
            _ => [0, 1, 2, 3, 4, 5, 6],
        }
    }

    fn icons(&self) -> [&'static str; 7] {
        match self.kind {
            2 => ["apps", "setup", "usb", "sd", "", "hdmi", "video"],
            3 => ["", "", "power", "lan", "", "wlan-hi", "wlan-lo"],
            4 | 5 | 8 => [""; 7],
            6 => ["bt", "lan", "wlan", "spdif", "", "hdmi", "video"],
            10 => ["apps", "lan", "usb", "sd", "", "wlan-hi", "wlan-lo"],
            _ => ["alarm", "usb", "play", "pause", "", "lan", "wlan"],
        }
    }

    /// OpenVFD's bit n is the chip's nth SEG pin.
    fn led(&self, word: u8, bit: u8) -> Result<Led, ValueError> {
        let (grid, pin) = if self.transposed { (bit, 7u8.wrapping_sub(word)) } else { (word, bit) };
        let found =
            self.chip.segment_bits().take(8).nth(pin.into()).filter(|_| grid < self.chip.grids.1);
        found.map(|bit| Led { grid, bit }).ok_or_else(|| {
            invalid!(
                "{} has no LED at word {word}, bit {bit}; check vfd_chars and vfd_dot_bits",
                self.chip.name
            )
        })
    }
}
