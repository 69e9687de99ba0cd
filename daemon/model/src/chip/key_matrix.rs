//! A chip's keys. Each key joins one KS pin, which the chip drives, to one K pin, which it reads.

use core::fmt;
use core::ops::RangeInclusive;

use crate::names::{self, pin_spelling};
use crate::prelude::*;

/// Gives every key a bit in a 64-bit word. For most chips that word is the reply to a key read as it is.
#[derive(Debug, PartialEq, Eq)]
pub struct KeyMatrix {
    /// The datasheet's numbers of the KS pins.
    pub ks_lines: RangeInclusive<u8>,
    /// The number of each K pin, and its bit among those of one KS pin.
    pub k_bits: &'static [(u8, u8)],
    /// KS pins come in pairs. The bits of the second start this far after those of the first.
    pub stride: u8,
    /// How many bits a pair of KS pins takes.
    pub pair_bits: u8,
    /// The bits of the first byte that the datasheet promises are 0.
    pub zero_bits: u8,
    /// What the datasheet calls the KS pins and the K pins.
    pub pin_names: (&'static str, &'static str),
    /// After the chip is set up, it may take this long to notice a key that is down.
    pub first_scan_ms: u64,
    /// The minimum time between two key reads. A read that comes sooner may miss a held key.
    pub min_read_gap_ms: u64,
}

/// A key, as the crossing of a KS pin and a K pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyPin {
    pub ks: u8,
    pub k: u8,
    /// The key's bit number in a reading of all keys.
    pub bit: u8,
}

impl KeyMatrix {
    /// Every key that the chip can scan.
    pub fn pins(&self) -> impl Iterator<Item = KeyPin> {
        // A chip without a KS1 pin still reserves the bits of KS1 in its reply.
        let first_number = (*self.ks_lines.start()).min(1);
        self.ks_lines.clone().flat_map(move |ks| {
            let index = ks - first_number;
            let first_bit = index / 2 * self.pair_bits + index % 2 * self.stride;
            self.k_bits.iter().map(move |&(k, bit)| KeyPin { ks, k, bit: first_bit + bit })
        })
    }

    /// Finds the key between two pins, given in either order, as KS and K or by the datasheet's names.
    pub(super) fn find(&self, text: &str) -> Option<KeyPin> {
        let wanted = pin_spelling(text);
        let (first, second) = wanted.split_once('/')?;
        let (ks_name, k_name) = self.pin_names;
        self.pins().find(|KeyPin { ks, k, .. }| {
            let is_ks = |name: &str| name == format!("KS{ks}") || name == format!("{ks_name}{ks}");
            let is_k = |name: &str| name == format!("K{k}") || name == format!("{k_name}{k}");
            (is_ks(first) && is_k(second)) || (is_k(first) && is_ks(second))
        })
    }
}

/// Says which keys there are, for error messages.
impl fmt::Display for KeyMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(KeyPin { ks, k, .. }) = self.pins().next() else {
            return f.write_str("it scans no keys");
        };
        let ((ks_name, k_name), last) = (self.pin_names, self.ks_lines.end());
        let k_lines = names::list(self.k_bits.iter().map(|(k, _)| format!("{k_name}{k}")));
        write!(f, "it has {ks_name}{ks} to {ks_name}{last} with {k_lines}, ")?;
        write!(f, "written like \"{ks_name}{ks}/{k_name}{k}\"")
    }
}

impl KeyPin {
    /// The key's name on the generic board.
    pub fn generic_name(self) -> String {
        format!("ks{}-k{}", self.ks, self.k)
    }

    /// The key's bit in a reading of all keys.
    pub fn mask(self) -> u64 {
        1 << self.bit
    }
}

impl fmt::Display for KeyPin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "KS{}/K{}", self.ks, self.k)
    }
}
