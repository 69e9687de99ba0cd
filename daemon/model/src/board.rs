//! Boards: which of a chip's LEDs and keys are which digit, indicator and button.

use crate::chip::{Chip, Grids, KeyPin, ScanMode};
use crate::error::ValueError;
use crate::font::Face;
use crate::invalid;
use crate::pins::Led;
use crate::prelude::*;

/// The name of the board that is wired as in its chip's datasheet.
pub const GENERIC: &str = "generic";
/// The bit of a client's segment mask that lights the colon after that digit.
pub const COLON_BIT: u16 = 1 << 15;
const MAX_CHAINED_DIGITS: usize = 16;

/// Which of a chip's LEDs is which segment or icon, and which of its keys has which name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    pub name: String,
    pub description: String,
    pub chip: &'static Chip,
    pub face: Face,
    /// Left to right.
    pub digits: Vec<Digit>,
    pub colons: Vec<Colon>,
    pub indicators: Vec<(String, Led)>,
    pub keys: Vec<(String, KeyPin)>,
    pub glyphs: Vec<(char, u16)>,
    pub mirrors: Vec<Mirror>,
}

/// A SEG pin that is driven like another, for boards whose LEDs may be wired to either. Both fields
/// are RAM bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mirror {
    pub original: u8,
    pub copy: u8,
}

/// The LEDs of one digit, starting with segment a.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Digit {
    pub segments: Vec<Led>,
    pub dot: Option<Led>,
}

/// One LED of a colon; a colon made of two LEDs has two entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colon {
    /// How many digits are to its left.
    pub after: usize,
    pub led: Led,
}

/// What a board shows, in a form that does not depend on its wiring.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// A mask per digit: bit 0 is a, and the dot follows the last segment.
    pub digits: Vec<u16>,
    /// Bit n is the colon after n digits. The 128 LEDs of the largest chip make 18 digits.
    pub colons: u32,
    /// Bit n is the board's indicator n.
    pub indicators: u128,
}

impl Picture {
    /// Builds a picture from a client's segment masks, one for each digit from the left.
    pub fn of_masks(masks: &[u16]) -> Picture {
        let with_colon = masks.iter().zip(1..u32::BITS).filter(|(mask, _)| *mask & COLON_BIT != 0);
        Picture {
            digits: masks.iter().map(|mask| mask & !COLON_BIT).collect(),
            colons: with_colon.fold(0, |colons, (_, after)| colons | (1 << after)),
            indicators: 0,
        }
    }
}

impl Board {
    /// A board with nothing on it.
    pub fn empty(name: &str, chip: &'static Chip) -> Board {
        Board {
            name: name.to_owned(),
            description: String::new(),
            chip,
            face: Face::Seven,
            digits: Vec::new(),
            colons: Vec::new(),
            indicators: Vec::new(),
            keys: Vec::new(),
            glyphs: Vec::new(),
            mirrors: Vec::new(),
        }
    }

    /// The datasheets' common-cathode circuit.
    pub fn generic(chip: &'static Chip) -> Board {
        let digit = |grid: u8| {
            let mut leds = chip.segment_bits().map(|bit| Led { grid, bit });
            Digit { segments: leds.by_ref().take(7).collect(), dot: leds.next() }
        };
        Board {
            digits: (0..chip.grids.1).map(digit).collect(),
            keys: chip.keys.pins().map(|pin| (pin.generic_name(), pin)).collect(),
            ..Board::empty(GENERIC, chip)
        }
    }

    /// Every LED that the board uses.
    pub fn leds(&self) -> impl Iterator<Item = Led> {
        let digits = self.digits.iter().flat_map(Digit::leds);
        let colons = self.colons.iter().map(|colon| colon.led);
        let own = digits.chain(colons).chain(self.indicators.iter().map(|(_, led)| *led));
        own.flat_map(|led| self.with_copies(led))
    }

    /// The LED itself, and the copy of it on each mirror of its SEG pin.
    fn with_copies(&self, led: Led) -> impl Iterator<Item = Led> {
        let mirrors = self.mirrors.iter().filter(move |mirror| mirror.original == led.bit);
        [led].into_iter().chain(mirrors.map(move |mirror| Led { bit: mirror.copy, ..led }))
    }

    /// Whether both boards have the same chip and the same LEDs. Names and glyphs are ignored.
    pub fn is_wired_like(&self, other: &Board) -> bool {
        self.chip == other.chip && self.leds().eq(other.leds())
    }

    /// A mask of the bits in a key reading that belong to this board's keys.
    pub fn key_mask(&self) -> u64 {
        self.keys.iter().fold(0, |mask, (_, pin)| mask | pin.mask())
    }

    /// The pins of the key with this name, in any letter case.
    pub fn key(&self, name: &str) -> Result<KeyPin, ValueError> {
        crate::names::choose("key", name, self.keys.iter().map(|(name, pin)| (name, *pin)))
    }

    /// The board's own spelling of a key's name.
    pub fn key_name(&self, name: &str) -> Result<String, ValueError> {
        crate::names::choose("key", name, self.keys.iter().map(|(name, _)| (name, name))).cloned()
    }

    /// The board's own shape for a character, which overrides the font.
    pub fn glyph(&self, character: char) -> Option<u16> {
        self.glyphs.iter().find(|(c, _)| *c == character).map(|&(_, mask)| mask)
    }

    /// Every indicator's name, with the names of the LEDs that it lights.
    ///
    /// An icon in two parts, such as `wlan-hi` and `wlan-lo`, also has a name as a whole: `wlan`.
    pub fn indicator_names(&self) -> Vec<(&str, Vec<&str>)> {
        let own = || self.indicators.iter().map(|(name, _)| name.as_str());
        let wholes = own().filter_map(|high| {
            let whole = high.strip_suffix("-hi")?;
            let low = own().find(|name| name.strip_suffix("-lo") == Some(whole))?;
            if own().any(|name| name == whole) { None } else { Some((whole, vec![high, low])) }
        });
        own().map(|name| (name, vec![name])).chain(wholes).collect()
    }

    /// The names of the LEDs that these indicators light.
    pub fn indicator_leds(&self, names: &[impl AsRef<str>]) -> Result<Vec<String>, ValueError> {
        let mut leds: Vec<String> = Vec::new();
        let known = if names.is_empty() { Vec::new() } else { self.indicator_names() };
        for name in names {
            let choices = known.iter().map(|(name, parts)| (name, parts));
            for part in crate::names::choose("indicator", name.as_ref(), choices)? {
                if leds.iter().all(|led| led != part) {
                    leds.push((*part).to_owned());
                }
            }
        }
        Ok(leds)
    }

    /// The board as it reads when it is mounted upside down.
    pub fn rotated(&self) -> Board {
        let mut board = self.clone();
        board.digits.reverse();
        // Upside down, each dot is at the top left of its digit, so it serves as the dot of the digit before.
        let dots: Vec<Option<Led>> = board.digits.iter().skip(1).map(|digit| digit.dot).collect();
        for (digit, dot) in board.digits.iter_mut().zip(dots.into_iter().chain([None])) {
            let opposites = self.face.opposite_segments().iter();
            *digit =
                Digit { segments: opposites.map(|&index| digit.segments[index]).collect(), dot };
        }
        for colon in &mut board.colons {
            colon.after = self.digits.len() - colon.after;
        }
        board.colons.retain(|colon| colon.after > 0);
        board
    }

    /// The board of several of these modules side by side. Only the first module's keys are read,
    /// and the other modules' indicators get their module's number, as in `pm-2`.
    pub fn chained(&self, modules: u8) -> Result<Board, ValueError> {
        let mut chain = Board { chip: self.chip.chained(modules)?, ..self.clone() };
        for module in 1..modules {
            let moved = |led: Led| Led { grid: led.grid + module * self.chip.grids.1, ..led };
            let digits_before = chain.digits.len();
            chain.colons.extend(
                self.colons.iter().map(|colon| Colon {
                    after: digits_before + colon.after,
                    led: moved(colon.led),
                }),
            );
            chain.digits.extend(self.digits.iter().map(|digit| Digit {
                segments: digit.segments.iter().copied().map(moved).collect(),
                dot: digit.dot.map(moved),
            }));
            chain.indicators.extend(
                self.indicators
                    .iter()
                    .map(|(name, led)| (format!("{name}-{}", module + 1), moved(*led))),
            );
        }
        if modules > 1
            && (chain.digits.len() > MAX_CHAINED_DIGITS
                || chain.indicators.len() > u128::BITS as usize)
        {
            return Err(invalid!(
                "{modules} of this board have {} digits and {} indicators; allowed: {MAX_CHAINED_DIGITS} and {}",
                chain.digits.len(),
                chain.indicators.len(),
                u128::BITS
            ));
        }
        Ok(chain)
    }

    /// The mode with the fewest GRIDs that scans every LED, which is also the brightest.
    pub fn covering_scan_mode(&self) -> Result<ScanMode, ValueError> {
        let covers = |&mode: &ScanMode| self.leds().all(|led| led.is_scanned_in(mode));
        self.chip.scan_modes().find(covers).ok_or_else(|| {
            let grid = self.leds().map(|led| led.grid + 1).max().unwrap_or_default();
            let mode = self.chip.scanning(grid);
            let lost =
                self.leds().filter(|&led| !led.is_scanned_in(mode)).map(|led| led.name(self.chip));
            invalid!(
                "no scan mode of {} covers this board: GRID{grid} needs {mode}, in which the SEG \
                 pin of {} is a GRID",
                self.chip.name,
                crate::names::list(lost)
            )
        })
    }

    /// The scan mode for a config that names none.
    pub fn default_scan_mode(&self) -> ScanMode {
        if self.name != GENERIC
            && let Ok(mode) = self.covering_scan_mode()
        {
            return mode;
        }
        let most_digits =
            self.chip.scan_modes().max_by_key(|&mode| self.scanned(mode).digits.len());
        most_digits.unwrap_or(self.chip.scanning(self.chip.grids.1))
    }

    /// The part of the board that `mode` scans.
    pub fn scanned(&self, mode: ScanMode) -> Board {
        let whole = |digit: &Digit| digit.segments.iter().all(|&led| led.is_scanned_in(mode));
        let mut board = self.clone();
        board.digits.retain(whole);
        for digit in &mut board.digits {
            if digit.dot.is_some_and(|dot| !dot.is_scanned_in(mode)) {
                digit.dot = None;
            }
        }
        for colon in &mut board.colons {
            colon.after = self.digits.iter().take(colon.after).filter(|digit| whole(digit)).count();
        }
        board.colons.retain(|colon| colon.led.is_scanned_in(mode) && colon.after > 0);
        board.indicators.retain(|(_, led)| led.is_scanned_in(mode));
        board.mirrors.retain(|mirror| mode.segments & (1 << mirror.copy) != 0);
        board
    }

    /// The places that have a colon, as in [`Picture::colons`].
    pub fn colon_places(&self) -> u32 {
        self.colons.iter().fold(0, |places, colon| places | (1 << colon.after))
    }

    /// For each place that has a colon: how many digits precede it, and whether `picture` lights it.
    pub fn colon_states(&self, picture: &Picture) -> Vec<(u32, bool)> {
        let places = self.colon_places();
        let present = (1..u32::BITS).filter(|after| places & (1 << after) != 0);
        present.map(|after| (after, picture.colons & (1 << after) != 0)).collect()
    }

    /// Turns what should show into the chip's word for each GRID.
    pub fn encode(&self, picture: &Picture) -> Grids {
        let mut grids = Grids::default();
        for (digit, mask) in self.digits.iter().zip(&picture.digits) {
            for (bit, led) in digit.leds().enumerate() {
                if mask & (1 << bit) != 0 {
                    led.light(&mut grids);
                }
            }
        }
        for colon in &self.colons {
            if picture.colons & (1 << colon.after) != 0 {
                colon.led.light(&mut grids);
            }
        }
        for (index, (_, led)) in self.indicators.iter().enumerate() {
            if picture.indicators & (1 << index) != 0 {
                led.light(&mut grids);
            }
        }
        for Mirror { original, copy } in &self.mirrors {
            grids.iter_mut().for_each(|word| *word |= ((*word >> original) & 1) << copy);
        }
        grids
    }

    /// Turns the chip's word for each GRID into what shows.
    pub fn decode(&self, grids: &Grids) -> Picture {
        let colons = self.colons.iter().filter(|colon| colon.led.is_lit(grids));
        Picture {
            digits: self.digits.iter().map(|digit| digit.mask(grids)).collect(),
            colons: colons.fold(0, |bits, colon| bits | (1 << colon.after)),
            indicators: lit_bits(self.indicators.iter().map(|(_, led)| *led), grids),
        }
    }
}

impl Digit {
    fn mask(&self, grids: &Grids) -> u16 {
        self.leds()
            .zip(0..)
            .fold(0, |mask, (led, bit)| mask | (u16::from(led.is_lit(grids)) << bit))
    }

    /// In mask order: the segments, then the dot.
    pub fn leds(&self) -> impl Iterator<Item = Led> {
        self.segments.iter().copied().chain(self.dot)
    }
}

fn lit_bits(leds: impl Iterator<Item = Led>, grids: &Grids) -> u128 {
    leds.enumerate().fold(0, |bits, (index, led)| bits | (u128::from(led.is_lit(grids)) << index))
}
