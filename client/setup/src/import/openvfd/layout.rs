//! What OpenVFD's controller and display-type numbers mean, and the board that they describe.
//!
//! OpenVFD keeps five words: one for the icons, and one for each digit. `vfd_chars` says where in
//! the chip each word goes, and `vfd_dot_bits` says which bit of the icons' word is which icon.

use frontpanel_model::board::{Board, Colon, Digit};
use frontpanel_model::chip::{Chip, Family};
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::pins::Led;

use crate::hardware::INLINE;

const TRANSPOSED: u16 = 0x01;
const SLOW_CLOCK: u16 = 0x40;
/// The colon's place in `vfd_dot_bits`.
const COLON: usize = 4;
/// When icons share an LED and `functions` does not decide, it goes by the first of these names.
const USUAL_ICONS: [&str; 4] = ["wlan", "lan", "usb", "sd"];

pub struct Display {
    chip: &'static Chip,
    kind: u16,
    transposed: bool,
    is_slow: bool,
    icon_word: u16,
    digit_words: [u16; 4],
    dot_bits: [u16; 7],
    /// The word that the chip's first GRID gets.
    first_word: u16,
    /// What had to be guessed.
    pub doubts: Vec<String>,
}

impl Display {
    pub fn new(
        [kind, _, flags, controller]: [u16; 4],
        words: [u16; 5],
        dot_bits: [u16; 7],
    ) -> Result<Display, ValueError> {
        let chip = chip(controller)?;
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
        let [icon_word, digit_words @ ..] = words;
        let mut display = Display {
            chip,
            kind,
            transposed: flags & TRANSPOSED != 0 && !matches!(chip.family, Family::Tm1650 { .. }),
            is_slow: flags & SLOW_CLOCK != 0,
            icon_word,
            digit_words,
            dot_bits,
            first_word: 0,
            doubts: Vec::new(),
        };
        if chip.name == "fd650" {
            display.place_fd650_words(words)?;
        }
        Ok(display)
    }

    /// OpenVFD drives no box faster than this.
    pub fn clock_khz(&self) -> u32 {
        if self.is_slow { 20 } else { 100 }
    }

    /// `functions` are the icons that the file switches on.
    pub fn board(&mut self, functions: &[&str]) -> Result<Board, ValueError> {
        let mut board = Board::empty(INLINE, self.chip);
        board.description =
            format!("{} with OpenVFD's display type {}", self.chip.name.to_uppercase(), self.kind);
        for word in self.digit_words {
            let segments = self.segment_bits().into_iter().map(|bit| self.led(word, bit));
            board.digits.push(Digit { segments: segments.collect::<Result<_, _>>()?, dot: None });
        }
        for led in self.leds_of(COLON)? {
            board.colons.push(Colon { after: 2, led });
        }
        let mut icons: Vec<(&str, Led)> = Vec::new();
        for (place, name) in
            self.icons().into_iter().enumerate().filter(|(_, name)| !name.is_empty())
        {
            icons.extend(self.leds_of(place)?.first().map(|&led| (name, led)));
        }
        let rank = |name: &str| {
            (
                !functions.contains(&name),
                USUAL_ICONS.iter().position(|usual| name.starts_with(usual)).unwrap_or(usize::MAX),
            )
        };
        for &(name, led) in &icons {
            let sharing = icons.iter().filter(|(_, other)| *other == led).map(|(name, _)| *name);
            let is_colon = board.colons.iter().any(|colon| colon.led == led);
            match if is_colon { Some("the colon") } else { sharing.min_by_key(|name| rank(name)) } {
                Some(owner) if owner != name => self.doubts.push(format!(
                    "The icon {name} is left out, because {owner} has the same LED."
                )),
                _ => board.indicators.push((name.into(), led)),
            }
        }
        Ok(board)
    }

    /// OpenVFD numbers words as on the FD655, which has five. A real FD650 lacks word 0.
    fn place_fd650_words(&mut self, words: [u16; 5]) -> Result<(), ValueError> {
        if !words.contains(&0) {
            self.first_word = 1;
        } else if !words.contains(&4) && self.digit_words.contains(&self.icon_word) {
            self.doubts.push(
                "The file uses word 0 of an FD650, so it is read in OpenVFD's numbering from \
                 before September 2018. If the digits are one place off, the chip is an fd655."
                    .into(),
            );
        } else {
            self.chip = Chip::named("fd655")?;
            self.doubts.push(
                "The file names an FD650 but uses five words, which that chip lacks, so it is \
                 driven as an FD655."
                    .into(),
            );
        }
        Ok(())
    }

    /// The LEDs that light for the colon or the icon at that place in `vfd_dot_bits`.
    fn leds_of(&self, place: usize) -> Result<Vec<Led>, ValueError> {
        let is_fd650 = self.chip.name == "fd650";
        let dot = if self.kind == 8 && is_fd650 { 3 } else { 7 };
        let words: Vec<u16> = if is_fd650 {
            // It has no word for icons, so they are wired as the digits' dots. OpenVFD looks each
            // digit's icon up in vfd_dot_bits twice over.
            let bit_for = |digit: usize| self.dot_bits.get(usize::from(self.dot_bits[digit]));
            let has_icon = |&(digit, word): &(usize, u16)| {
                self.first_word == 1
                    && word != self.icon_word
                    && bit_for(digit) == Some(&self.dot_bits[place])
            };
            // OpenVFD often lights a second dot with the colon. Where that could be checked, it is an icon.
            if place == COLON {
                vec![self.icon_word]
            } else {
                (1..).zip(self.digit_words).filter(has_icon).map(|(_, word)| word).collect()
            }
        } else if place == COLON && matches!(self.kind, 4 | 8) && !self.is_tm1650_family() {
            // These types wire the colon as a digit's dot, and do not say which digit's.
            self.digit_words.to_vec()
        } else {
            return Ok(vec![self.led(self.icon_word, self.dot_bits[place])?]);
        };
        words.into_iter().map(|word| self.led(word, dot)).collect()
    }

    fn is_tm1650_family(&self) -> bool {
        matches!(self.chip.family, Family::Tm1650 { .. })
    }

    /// The bits of segments a to g.
    fn segment_bits(&self) -> [u16; 7] {
        match (self.kind, self.is_tm1650_family()) {
            (1, _) => [3, 4, 5, 0, 1, 2, 6],
            (7, false) => [1, 4, 2, 0, 3, 5, 6],
            (8, true) => [0, 6, 4, 2, 1, 7, 5],
            (9, false) => [0, 1, 2, 6, 5, 4, 3],
            _ => [0, 1, 2, 3, 4, 5, 6],
        }
    }

    fn icons(&self) -> [&'static str; 7] {
        match self.kind {
            2 => ["apps", "setup", "usb", "sd", "", "hdmi", "video"],
            3 => ["", "", "power", "lan", "", "wlan-hi", "wlan-lo"],
            4 | 5 | 8 => [""; 7],
            6 => ["bt", "lan", "wlan", "spdif", "", "hdmi", "video"],
            9 if self.is_tm1650_family() => [""; 7],
            10 => ["apps", "lan", "usb", "sd", "", "wlan-hi", "wlan-lo"],
            _ => ["alarm", "usb", "play", "pause", "", "lan", "wlan"],
        }
    }

    /// OpenVFD's bit n is the chip's nth SEG pin. Transposed, a word is a SEG and a bit is a GRID.
    fn led(&self, word: u16, bit: u16) -> Result<Led, ValueError> {
        let (grid, pin) = match word {
            _ if !self.transposed => (word.wrapping_sub(self.first_word), bit),
            // OpenVFD writes word 0 to both SEG8 and SEG1. The one beside the digits' pins is wired.
            0 if self.digit_words.contains(&6) && !self.digit_words.contains(&1) => (bit, 0),
            _ => (bit, 7u16.wrapping_sub(word)),
        };
        match (u8::try_from(grid), self.chip.segment_bits().take(8).nth(pin.into())) {
            (Ok(grid), Some(bit)) if grid < self.chip.grids.1 => Ok(Led { grid, bit }),
            _ if self.transposed && self.chip.name != "fd628" => Err(invalid!(
                "a {} cannot scan what this describes: with the common-anode flag, the segments \
                 take seven GRIDs and the digits the pins up to SEG8, and it has too few of them \
                 at once. The chip is probably an FD628, so make the display type's last number 0",
                self.chip.name
            )),
            _ => Err(invalid!(
                "{} has no LED at word {word}, bit {bit}; check vfd_chars and vfd_dot_bits",
                self.chip.name
            )),
        }
    }
}

fn chip(controller: u16) -> Result<&'static Chip, ValueError> {
    let led_chips = ["fd628", "fd620", "tm1618", "fd650", "hbs658", "fd655", "fd6551"];
    if let Some(name) = led_chips.get(usize::from(controller)) {
        return Chip::named(name);
    }
    let others = (0xfa..).zip(["IL3829", "PCD8544", "SH1106", "SSD1306", "HD44780"]);
    let name = others
        .into_iter()
        .find(|(number, _)| *number == controller)
        .map(|(_, name)| name.to_owned());
    let name = name.unwrap_or(format!("number {controller:#04x}"));
    Err(invalid!("this box has the controller {name}, which frontpanel does not drive"))
}
