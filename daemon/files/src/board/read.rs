//! The board file format and its checks.

use std::collections::BTreeSet;
use std::ops::Range;

use frontpanel_model::board::{Board, Colon, Digit, Mirror};
use frontpanel_model::chip::Chip;
use frontpanel_model::error::ValueError;
use frontpanel_model::font::Face;
use frontpanel_model::invalid;
use frontpanel_model::names::{identifier, pin_spelling, quote};
use frontpanel_model::pins::{Led, Pin};
use serde::Deserialize;
use unicode_normalization::UnicodeNormalization;

use crate::source::{Entries, FileError, Format, Source, Spanned, StringOr, Table, Text};

const FORMAT: Format = Format { cased: &[&["glyphs"]], ..Format::PLAIN };

/// A board as a file or an inline table has it, before it is checked.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a board's name, path or table")]
pub struct BoardFile {
    description: String,
    chip: Option<Text>,
    digits: Vec<DigitEntry>,
    segments: Option<Spanned<Vec<Text>>>,
    dot: Option<Text>,
    colons: Vec<Table<ColonEntry>>,
    indicators: Entries<Text>,
    keys: Entries<Text>,
    glyphs: Entries<Text>,
    mirror: Entries<Text>,
}

/// The digit's common pin, or its LEDs one by one.
type DigitEntry = Spanned<StringOr<Vec<Text>>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table like { after = 2, led = \"GRID5/SEG4\" }")]
struct ColonEntry {
    after: Spanned<i64>,
    led: Text,
}

struct Builder<'a> {
    source: &'a Source,
    board: Board,
    /// The file counts SEG pins as some datasheets do, from SEG0. Otherwise they start at SEG1.
    counts_from_seg0: bool,
    /// Every LED that is in use so far, with a description of its use for error messages.
    taken: Vec<(Led, String)>,
}

/// Reads a whole board file. `chip` overrides the chip that it names.
pub fn read(source: &Source, chip: Option<&'static Chip>) -> Result<Board, FileError> {
    let name = source.path.to_string_lossy();
    source.parse::<BoardFile>(&FORMAT)?.build(source, 0..0, &name, chip)
}

/// Reads a table of glyphs: for each character, the segments that draw it.
pub fn glyphs(
    source: &Source,
    table: &Entries<Text>,
    face: Face,
) -> Result<Vec<(char, u16)>, FileError> {
    let mut glyphs: Vec<(char, u16)> = Vec::new();
    let mut seen: BTreeSet<char> = BTreeSet::new();
    for (text, shape) in &table.0 {
        let character = source.check(text, |text| match text.nfc().collect::<Vec<_>>()[..] {
            [c] if seen.insert(c) => Ok(c),
            [_] => Err(invalid!("the glyph {} is given twice", quote(text))),
            _ => Err(invalid!("a glyph is for one character, not {}", quote(text))),
        })?;
        glyphs.push((character, source.check(shape, |shape| face.parse_shape(shape))?));
    }
    Ok(glyphs)
}

impl BoardFile {
    /// Checks the board found at `span`. `chip` overrides the chip that it names.
    pub fn build(
        &self,
        source: &Source,
        span: Range<usize>,
        name: &str,
        chip: Option<&'static Chip>,
    ) -> Result<Board, FileError> {
        let fail = |message: &str| source.error(span.clone(), message);
        let own_chip = source.check_optional(&self.chip, |name| Chip::named(name))?;
        let chip = chip.or(own_chip).ok_or_else(|| {
            fail("neither the panel nor its board names a chip; add one, like chip = \"tm1628\"")
        })?;
        let board = Board { description: self.description.clone(), ..Board::empty(name, chip) };
        let counts_from_seg0 = chip.pin_names.segment == ("SEG", 0) && self.names_seg0();
        let mut builder = Builder { source, board, counts_from_seg0, taken: Vec::new() };
        builder.add_digits(self)?;
        self.colons.iter().try_for_each(|colon| builder.add_colon(colon))?;
        self.indicators.0.iter().try_for_each(|(name, led)| builder.add_indicator(name, led))?;
        self.keys.0.iter().try_for_each(|(name, pin)| builder.add_key(name, pin))?;
        for (original, copy) in &self.mirror.0 {
            // A board may be used with a related chip that lacks the mirror's pin. The mirror is
            // then skipped.
            if own_chip.is_none_or(|own| own == chip) || builder.segment(copy).is_ok() {
                builder.add_mirror(original, copy)?;
            }
        }
        builder.board.glyphs = glyphs(source, &self.glyphs, builder.board.face)?;
        if builder.taken.is_empty() && builder.board.keys.is_empty() {
            return Err(fail("the board has no digits, indicators or keys"));
        }
        builder.board.covering_scan_mode().map_err(|error| fail(&error.to_string()))?;
        Ok(builder.board)
    }

    fn names_seg0(&self) -> bool {
        let mut pins: Vec<&String> = Vec::new();
        for digit in &self.digits {
            match digit.get_ref() {
                StringOr::String(common) => pins.push(common),
                StringOr::Other(leds) => pins.extend(leds.iter().map(Spanned::get_ref)),
            }
        }
        let segments = self.segments.iter().flat_map(Spanned::get_ref).chain(&self.dot);
        let colons = self.colons.iter().map(|colon| &colon.led);
        let indicators = self.indicators.0.iter().map(|(_, led)| led);
        pins.extend(segments.chain(colons).chain(indicators).map(Spanned::get_ref));
        pins.iter().any(|text| pin_spelling(text).split('/').any(|pin| pin == "SEG0"))
    }
}

impl Builder<'_> {
    fn add_digits(&mut self, file: &BoardFile) -> Result<(), FileError> {
        let (source, chip) = (self.source, self.board.chip);
        let mut pins: Vec<Pin> = Vec::new();
        let mut face = source.check_optional(&file.segments, |list| {
            Face::with_segments(list.len())
                .ok_or_else(|| invalid!("segments has {} pins; allowed: 7 or 14", list.len()))
        })?;
        for pin in file.segments.iter().flat_map(Spanned::get_ref).chain(&file.dot) {
            pins.push(source.check(pin, |name| Pin::parse(&self.renumbered(name), chip))?);
        }
        if let (None, Some(dot)) = (face, &file.dot) {
            return Err(source.error(dot.span(), "dot needs segments; list it last in each digit"));
        }
        for (entry, number) in file.digits.iter().zip(1..) {
            let leds = match entry.get_ref() {
                StringOr::String(common) => source.check(entry, |_| self.row(common, &pins))?,
                StringOr::Other(leds) => {
                    let parse = |led: &Text| {
                        source.check(led, |led| Led::parse(&self.renumbered(led), chip))
                    };
                    leds.iter().map(parse).collect::<Result<_, _>>()?
                }
            };
            let guess = if leds.len() < 14 { Face::Seven } else { Face::Fourteen };
            self.board.face = *face.get_or_insert(guess);
            source.check(entry, |_| self.add_digit(number, leds))?;
        }
        Ok(())
    }

    /// The LEDs between a digit's common pin and each segment pin.
    fn row(&self, common: &str, segments: &[Pin]) -> Result<Vec<Led>, ValueError> {
        let chip = self.board.chip;
        let pin = Pin::parse(&self.renumbered(common), chip)?;
        if segments.is_empty() {
            return Err(invalid!("the digit {} needs segments = [...]", quote(common)));
        }
        let led = |&segment: &Pin| {
            Led::between(pin, segment).ok_or_else(|| {
                let (digit, segment) = (pin.name(chip), segment.name(chip));
                invalid!("no LED is between {digit} and {segment}: one must be a GRID, one a SEG")
            })
        };
        segments.iter().map(led).collect()
    }

    fn add_digit(&mut self, number: usize, mut segments: Vec<Led>) -> Result<(), ValueError> {
        let names = self.board.face.segment_names();
        if !(names.len()..=names.len() + 1).contains(&segments.len()) {
            return Err(invalid!(
                "digit {number} has {} LEDs; allowed: {}, and one more for a dot",
                segments.len(),
                names.len()
            ));
        }
        for (&led, name) in segments.iter().zip(names.iter().chain(&["dot"])) {
            self.take(led, format!("segment {name} of digit {number}"))?;
        }
        let dot = segments.split_off(names.len()).pop();
        self.board.digits.push(Digit { segments, dot });
        Ok(())
    }

    fn add_colon(&mut self, colon: &ColonEntry) -> Result<(), FileError> {
        let digits = self.board.digits.len();
        let after = self.source.check(&colon.after, |&after| {
            let place = usize::try_from(after).ok().filter(|place| (1..=digits).contains(place));
            place.ok_or_else(|| invalid!("a colon is after digit {after}; allowed: 1 to {digits}"))
        })?;
        let led = self.take_named(&colon.led, format!("the colon after digit {after}"))?;
        self.board.colons.push(Colon { after, led });
        Ok(())
    }

    fn add_indicator(&mut self, name: &Text, led: &Text) -> Result<(), FileError> {
        let name = self.source.check(name, |name| identifier("indicator", name))?;
        let led = self.take_named(led, format!("the indicator {name}"))?;
        self.board.indicators.push((name, led));
        Ok(())
    }

    fn add_key(&mut self, name: &Text, pin: &Text) -> Result<(), FileError> {
        let name = self.source.check(name, |name| identifier("key", name))?;
        let pin = self.source.check(pin, |pin| {
            let pin = self.board.chip.key(pin)?;
            match self.board.keys.iter().find(|(_, other)| *other == pin) {
                Some((other, _)) => Err(invalid!("{pin} is used twice: by {other} and by {name}")),
                None => Ok(pin),
            }
        })?;
        self.board.keys.push((name, pin));
        Ok(())
    }

    fn add_mirror(&mut self, original: &Text, copy: &Text) -> Result<(), FileError> {
        let mirror = Mirror { original: self.segment(original)?, copy: self.segment(copy)? };
        let is_used = |bit: u8| self.taken.iter().any(|(led, _)| led.bit == bit);
        if !is_used(mirror.original) {
            return Err(self.source.error(original.span(), "no LED is on the pin to be mirrored"));
        }
        if self.board.leds().any(|led| led.bit == mirror.copy) {
            return Err(self.source.error(copy.span(), "a mirror needs a pin that has no LED"));
        }
        self.board.mirrors.push(mirror);
        Ok(())
    }

    /// The bit of a SEG pin.
    fn segment(&self, name: &Text) -> Result<u8, FileError> {
        self.source.check(name, |name| match Pin::parse(&self.renumbered(name), self.board.chip)? {
            Pin::Seg(bit) => Ok(bit),
            Pin::Grid(_) => Err(invalid!("{} is not a SEG pin", quote(name))),
        })
    }

    /// Rewrites a pin or an LED so that its SEG counts from 1.
    fn renumbered(&self, text: &str) -> String {
        let renumber = |pin: &str| match pin_spelling(pin).strip_prefix("SEG").map(str::parse::<u8>)
        {
            Some(Ok(number)) if self.counts_from_seg0 => format!("SEG{}", u16::from(number) + 1),
            _ => pin.to_owned(),
        };
        text.split('/').map(renumber).collect::<Vec<String>>().join("/")
    }

    fn take_named(&mut self, led: &Text, user: String) -> Result<Led, FileError> {
        let source = self.source;
        source
            .check(led, |led| self.take(Led::parse(&self.renumbered(led), self.board.chip)?, user))
    }

    fn take(&mut self, led: Led, user: String) -> Result<Led, ValueError> {
        if let Some((_, other)) = self.taken.iter().find(|(other, _)| *other == led) {
            let led = led.name(self.board.chip);
            return Err(invalid!("{led} is used twice: by {other} and by {user}"));
        }
        self.taken.push((led, user));
        Ok(led)
    }
}
