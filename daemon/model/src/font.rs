//! The two kinds of digit, and a printable-ASCII font for each.

use crate::error::ValueError;
use crate::invalid;
use crate::names::quote;
use crate::prelude::*;

pub const DEGREE: char = '°';
/// Unicode's own ohm sign is normalised to this Greek letter.
pub const OHM: char = '\u{3a9}';

/// A kind of digit, by its number of segments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    Seven,
    Fourteen,
}

impl Face {
    /// The face that has this many segments without the dot, if there is one.
    pub fn with_segments(count: usize) -> Option<Face> {
        [Face::Seven, Face::Fourteen].into_iter().find(|face| face.segment_count() == count)
    }

    /// In mask order, which for 14 segments is that of Linux's `map_to_14segment.h`.
    pub fn segment_names(self) -> &'static [&'static str] {
        match self {
            Face::Seven => &["a", "b", "c", "d", "e", "f", "g"],
            Face::Fourteen => {
                &["a", "b", "c", "d", "e", "f", "g1", "g2", "h", "i", "j", "k", "l", "m"]
            }
        }
    }

    pub fn segment_count(self) -> usize {
        self.segment_names().len()
    }

    /// The bit of the dot in a digit's mask.
    pub fn dot(self) -> u16 {
        1 << self.segment_count()
    }

    /// The mask for a character, if the font has it.
    pub fn glyph(self, c: char) -> Option<u16> {
        match (self, c) {
            (Face::Seven, ' '..='~') => Some(SEVEN[c as usize - 0x20].into()),
            (Face::Fourteen, ' '..='~') => Some(FOURTEEN[c as usize - 0x20]),
            (_, DEGREE) => Some(0x23 | self.middle_bar()),
            (_, OHM) => Some(0x37),
            _ => None,
        }
    }

    /// Whether a mask could be read as a digit: a numeral's glyph, a plain ring, or a plain stroke
    /// on either side.
    pub fn looks_like_digit(self, mask: u16) -> bool {
        matches!(mask, 0x3f | 0x06 | 0x30) || ('0'..='9').any(|c| self.glyph(c) == Some(mask))
    }

    /// Another way to draw a character whose usual glyph looks like a digit.
    pub fn glyph_beside_digit(self, c: char) -> Option<u16> {
        match (self, c) {
            (_, 'O' | 'o') => Some(0x1c | self.middle_bar()),
            // The S is drawn as a 5 without its middle bar.
            (Face::Seven, 'S' | 's') => Some(0x2d),
            (_, 'I') => self.glyph('i'),
            (_, 'l') => self.glyph('L'),
            _ => None,
        }
    }

    /// For each segment, the one that takes its place when the digit is upside down.
    pub fn opposite_segments(self) -> &'static [usize] {
        match self {
            Face::Seven => &[3, 4, 5, 0, 1, 2, 6],
            Face::Fourteen => &[3, 4, 5, 0, 1, 2, 7, 6, 13, 12, 11, 10, 9, 8],
        }
    }

    /// The glyph for a character that the font lacks: three bars, which no character uses.
    pub fn placeholder(self) -> u16 {
        0x09 | self.middle_bar()
    }

    /// Reads segment names such as `befg`, with `.` for the dot.
    pub fn parse_shape(self, shape: &str) -> Result<u16, ValueError> {
        let names = self.segment_names().iter().zip(0..).map(|(name, bit)| (*name, 1 << bit));
        let extras = [("g", self.middle_bar()), (".", self.dot()), (" ", 0), (",", 0)];
        let known: Vec<(&str, u16)> = names.chain(extras).collect();
        let folded = shape.to_lowercase();
        let (mut rest, mut mask) = (folded.as_str(), 0);
        while !rest.is_empty() {
            let Some((name, bits)) = known.iter().find(|(name, _)| rest.starts_with(name)) else {
                let allowed = self.segment_names().join(", ");
                return Err(invalid!("{} is not a shape; allowed: {allowed} and .", quote(shape)));
            };
            mask |= bits;
            rest = &rest[name.len()..];
        }
        Ok(mask)
    }

    fn middle_bar(self) -> u16 {
        match self {
            Face::Seven => 0x40,
            Face::Fourteen => 0xc0,
        }
    }
}

#[rustfmt::skip]
const SEVEN: [u8; 95] = [
    0x00, 0x0a, 0x22, 0x76, 0x2d, 0x12, 0x1f, 0x20, // ␣ ! " # $ % & '
    0x39, 0x0f, 0x63, 0x70, 0x08, 0x40, 0x08, 0x52, // ( ) * + , - . /
    0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, // 0 1 2 3 4 5 6 7
    0x7f, 0x6f, 0x09, 0x0d, 0x61, 0x48, 0x43, 0x53, // 8 9 : ; < = > ?
    0x7b, 0x77, 0x7c, 0x39, 0x5e, 0x79, 0x71, 0x3d, // @ A B C D E F G
    0x76, 0x30, 0x1e, 0x75, 0x38, 0x55, 0x37, 0x3f, // H I J K L M N O
    0x73, 0x67, 0x50, 0x6d, 0x78, 0x3e, 0x3e, 0x6a, // P Q R S T U V W
    0x76, 0x6e, 0x1b, 0x39, 0x64, 0x0f, 0x23, 0x08, // X Y Z [ \ ] ^ _
    0x02, 0x5f, 0x7c, 0x58, 0x5e, 0x7b, 0x71, 0x3d, // ` a b c d e f g
    0x74, 0x10, 0x0e, 0x75, 0x30, 0x55, 0x54, 0x5c, // h i j k l m n o
    0x73, 0x67, 0x50, 0x6d, 0x78, 0x1c, 0x1c, 0x6a, // p q r s t u v w
    0x76, 0x6e, 0x1b, 0x46, 0x30, 0x70, 0x01, // x y z { | } ~
];

/// Lower case is drawn as upper case.
#[rustfmt::skip]
const FOURTEEN: [u16; 95] = [
    0x0000, 0x0208, 0x0220, 0x12ce, 0x12ed, 0x0c24, 0x2559, 0x0200, // ␣ ! " # $ % & '
    0x2400, 0x0900, 0x3fc0, 0x12c0, 0x0800, 0x00c0, 0x0008, 0x0c00, // ( ) * + , - . /
    0x0c3f, 0x0406, 0x00db, 0x008f, 0x00e6, 0x00ed, 0x00fd, 0x0007, // 0 1 2 3 4 5 6 7
    0x00ff, 0x00ef, 0x1200, 0x0a00, 0x0c08, 0x00c8, 0x2108, 0x1083, // 8 9 : ; < = > ?
    0x02bb, 0x00f7, 0x128f, 0x0039, 0x120f, 0x0079, 0x0071, 0x00bd, // @ A B C D E F G
    0x00f6, 0x1209, 0x001e, 0x2470, 0x0038, 0x0536, 0x2136, 0x003f, // H I J K L M N O
    0x00f3, 0x203f, 0x20f3, 0x018d, 0x1201, 0x003e, 0x0c30, 0x2836, // P Q R S T U V W
    0x2d00, 0x1500, 0x0c09, 0x0039, 0x2100, 0x000f, 0x2800, 0x0008, // X Y Z [ \ ] ^ _
    0x0100, 0x00f7, 0x128f, 0x0039, 0x120f, 0x0079, 0x0071, 0x00bd, // ` a b c d e f g
    0x00f6, 0x1209, 0x001e, 0x2470, 0x0038, 0x0536, 0x2136, 0x003f, // h i j k l m n o
    0x00f3, 0x203f, 0x20f3, 0x018d, 0x1201, 0x003e, 0x0c30, 0x2836, // p q r s t u v w
    0x2d00, 0x1500, 0x0c09, 0x0949, 0x1200, 0x2489, 0x0001, // x y z { | } ~
];
