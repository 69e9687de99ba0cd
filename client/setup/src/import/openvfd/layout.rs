//! The board that OpenVFD's `vfd_display_type`, `vfd_chars` and `vfd_dot_bits` describe.
//!
//! OpenVFD keeps five words: one for the icons, and one for each digit. `vfd_chars` says where in
//! the chip each word goes, and `vfd_dot_bits` says which bit of the icons' word is which icon.

use frontpanel_files::config::{Connection, LineSpec, Lines, Wiring};
use frontpanel_model::board::{Board, Colon, Digit, Mirror};
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::pins::Led;

use super::display_type::{COLON, DisplayType, controller, uses_fd650_driver};
use crate::hardware::INLINE;

const COMMON_ANODE_FLAG: u16 = 0x01;
const SLOW_CLOCK_FLAG: u16 = 0x40;
const WORD_COUNT: u8 = 5;
const SEG1: u8 = 0;
const SEG8: u8 = 7;
/// When icons share an LED and `functions` does not decide, the first of these names wins.
const PREFERRED_ICONS: [&str; 4] = ["wlan", "lan", "usb", "sd"];

pub struct Display {
    chip: &'static Chip,
    kind: DisplayType,
    addressing: Addressing,
    is_slow: bool,
    icon_word: u16,
    digit_words: [u16; 4],
    dot_bits: [u16; 7],
    /// Notes on what had to be guessed.
    pub doubts: Vec<String>,
}

/// How OpenVFD's words map to the chip's pins.
#[derive(Clone, Copy, PartialEq)]
enum Addressing {
    /// Word 0 is the first GRID, and a bit is a SEG.
    GridsFromWord0,
    /// Word 1 is the first GRID. OpenVFD counts an FD650's four as the last of an FD655's five.
    GridsFromWord1,
    /// Word 0 is SEG8, word 1 is SEG7 and so on, and a bit is a GRID. Word 0 also goes to SEG1.
    CommonAnode,
}

impl Display {
    pub fn new(
        [type_number, _, flags, controller_number]: [u16; 4],
        [icon_word, digit_words @ ..]: [u16; 5],
        dot_bits: [u16; 7],
    ) -> Result<Display, ValueError> {
        let (chip, kind) = (controller(controller_number)?, DisplayType::numbered(type_number)?);
        if flags & !(COMMON_ANODE_FLAG | SLOW_CLOCK_FLAG) != 0 {
            return Err(invalid!(
                "the display flags {flags:#04x} are unknown; allowed: 0x01 and 0x40"
            ));
        }
        let is_common_anode = flags & COMMON_ANODE_FLAG != 0 && !uses_fd650_driver(chip);
        let mut display = Display {
            chip,
            kind,
            addressing: if is_common_anode {
                Addressing::CommonAnode
            } else {
                Addressing::GridsFromWord0
            },
            is_slow: flags & SLOW_CLOCK_FLAG != 0,
            icon_word,
            digit_words,
            dot_bits,
            doubts: Vec::new(),
        };
        if display.lacks_icon_word() {
            display.fit_words_to_four_grids()?;
        }
        Ok(display)
    }

    /// The wiring as OpenVFD drives it: never faster than this, and without checking the ACK of an
    /// FD650 or its relatives.
    pub fn wiring(&self, lines: Lines<LineSpec>) -> Wiring {
        Wiring {
            clock_khz: Some(if self.is_slow { 20 } else { 100 }),
            ignores_acknowledge: uses_fd650_driver(self.chip).then_some(true),
            ..Wiring::on(Connection::Gpio(lines))
        }
    }

    /// Builds the board. `functions` are the icons that the file switches on.
    pub fn board(&mut self, functions: &[&str]) -> Result<Board, ValueError> {
        let mut board = Board::empty(INLINE, self.chip);
        let (chip_name, number) = (self.chip.name.to_uppercase(), self.kind as u8);
        board.description = format!("{chip_name} with OpenVFD's display type {number}");
        for word in self.digit_words {
            let bits = self.kind.segment_bits(self.chip);
            let segments = bits.into_iter().map(|bit| self.led(word, bit));
            board.digits.push(Digit { segments: segments.collect::<Result<_, _>>()?, dot: None });
        }
        board.colons.extend(self.colon_leds()?.into_iter().map(|led| Colon { after: 2, led }));
        self.add_icons(&mut board, functions)?;
        board.mirrors.extend(self.mirror_of_word_0(&board));
        Ok(board)
    }

    /// Adds the icons. Of those that share an LED, only one is kept.
    fn add_icons(&mut self, board: &mut Board, functions: &[&str]) -> Result<(), ValueError> {
        let mut icons: Vec<(&str, Led)> = Vec::new();
        for (place, name) in self.kind.icons(self.chip) {
            icons.extend(self.icon_led(place)?.map(|led| (name, led)));
        }
        let rank = |name: &&str| {
            let usual = PREFERRED_ICONS.iter().position(|usual| name.starts_with(usual));
            (!functions.contains(name), usual.unwrap_or(usize::MAX))
        };
        for &(name, led) in &icons {
            let sharing = icons.iter().filter(|(_, other)| *other == led).map(|(name, _)| *name);
            let is_colon = board.colons.iter().any(|colon| colon.led == led);
            match if is_colon { Some("the colon") } else { sharing.min_by_key(rank) } {
                Some(owner) if owner != name => self.doubts.push(format!(
                    "The icon {name} is left out, because {owner} has the same LED."
                )),
                _ => board.indicators.push((name.into(), led)),
            }
        }
        Ok(())
    }

    /// Whether the chip has no fifth word for icons, so that the colon and the icons are on its digits' dots.
    fn lacks_icon_word(&self) -> bool {
        uses_fd650_driver(self.chip) && self.chip.grids.1 < WORD_COUNT
    }

    fn fit_words_to_four_grids(&mut self) -> Result<(), ValueError> {
        let uses = |word: u16| self.icon_word == word || self.digit_words.contains(&word);
        if !uses(0) {
            self.addressing = Addressing::GridsFromWord1;
        } else if !uses(4) && self.digit_words.contains(&self.icon_word) {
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

    fn colon_leds(&self) -> Result<Vec<Led>, ValueError> {
        if self.lacks_icon_word() {
            // OpenVFD often lights a second dot too. Where that could be checked, it is an icon.
            Ok(vec![self.dot(self.icon_word)?])
        } else if self.kind.has_colon_on_a_dot(self.chip) {
            // The file does not say which digit's dot it is.
            self.digit_words.into_iter().map(|word| self.dot(word)).collect()
        } else {
            Ok(vec![self.led(self.icon_word, self.dot_bits[COLON])?])
        }
    }

    /// The LED of the icon at that place in `vfd_dot_bits`, if it has one.
    fn icon_led(&self, place: usize) -> Result<Option<Led>, ValueError> {
        let icon_bit = self.dot_bits[place];
        if !self.lacks_icon_word() {
            return self.led(self.icon_word, icon_bit).map(Some);
        }
        // OpenVFD finds the icon on the dot of digit n, counted from 1, as dot_bits[dot_bits[n]].
        let shows_icon = |&(digit, word): &(usize, u16)| {
            let bit = self.dot_bits.get(usize::from(self.dot_bits[digit]));
            bit == Some(&icon_bit) && word != self.icon_word
        };
        let found = (1..).zip(self.digit_words).find(shows_icon);
        // Files that count from word 0 predate OpenVFD's support for icons on dots.
        let found = found.filter(|_| self.addressing == Addressing::GridsFromWord1);
        found.map(|(_, word)| self.dot(word)).transpose()
    }

    fn dot(&self, word: u16) -> Result<Led, ValueError> {
        // A chip that has a word for icons has its dots on the eighth pin, whatever the type.
        let bit = if self.lacks_icon_word() { self.kind.dot_bit(self.chip) } else { 7 };
        self.led(word, bit)
    }

    /// The mirror for word 0, which goes to both SEG1 and SEG8. The pin next to the digits' pins is
    /// more likely wired.
    fn pins_of_word_0(&self) -> Mirror {
        let has_digit_on = |pin: u8| self.digit_words.contains(&(SEG8 - pin).into());
        if has_digit_on(SEG1 + 1) && !has_digit_on(SEG8 - 1) {
            Mirror { original: SEG1, copy: SEG8 }
        } else {
            Mirror { original: SEG8, copy: SEG1 }
        }
    }

    fn mirror_of_word_0(&self, board: &Board) -> Option<Mirror> {
        let mirror = self.pins_of_word_0();
        let is_used = |pin: u8| board.leds().any(|led| led.bit == pin);
        let applies = self.addressing == Addressing::CommonAnode && self.has_eight_plain_pins();
        (applies && is_used(mirror.original) && !is_used(mirror.copy)).then_some(mirror)
    }

    /// Whether the chip has SEG1 to SEG8 while it scans seven GRIDs, as a common-anode display needs.
    fn has_eight_plain_pins(&self) -> bool {
        self.chip.scan_modes().any(|mode| mode.grids >= 7 && mode.segments & 0xff == 0xff)
    }

    /// The LED at a word and a bit. OpenVFD counts the SEG pins that the chip has, whatever their numbers.
    fn led(&self, word: u16, bit: u16) -> Result<Led, ValueError> {
        let (grid, pin) = match self.addressing {
            Addressing::GridsFromWord0 => (Some(word), Some(bit)),
            Addressing::GridsFromWord1 => (word.checked_sub(1), Some(bit)),
            Addressing::CommonAnode if word == 0 => {
                (Some(bit), Some(self.pins_of_word_0().original.into()))
            }
            Addressing::CommonAnode => (Some(bit), u16::from(SEG8).checked_sub(word)),
        };
        let grid = grid.and_then(|grid| u8::try_from(grid).ok());
        let pin = pin.and_then(|pin| self.chip.segment_bits().take(8).nth(pin.into()));
        match (grid, pin) {
            (Some(grid), Some(bit)) if grid < self.chip.grids.1 => Ok(Led { grid, bit }),
            _ if self.addressing == Addressing::CommonAnode && !self.has_eight_plain_pins() => {
                Err(invalid!(
                    "a {} cannot scan what this describes: with the common-anode flag, the segments \
                     take seven GRIDs and the digits the pins up to SEG8, and it has too few of them \
                     at once. The chip is probably an FD628, so make the display type's last number 0",
                    self.chip.name
                ))
            }
            _ => Err(invalid!(
                "{} has no LED at word {word}, bit {bit}; check vfd_chars and vfd_dot_bits",
                self.chip.name
            )),
        }
    }
}
