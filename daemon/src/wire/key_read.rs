//! Which key bits to read, and how to tell a missing chip from pressed keys.

use frontpanel_common::chip::KeyMatrix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyRead {
    /// The bits that have a key.
    pub keys: u64,
    /// Those, and one more that a chip pulls low. With no chip, all of them read 1.
    pub sampled: u64,
}

impl KeyRead {
    /// `None` for a board without keys.
    pub fn plan(matrix: &KeyMatrix, keys: u64) -> Option<KeyRead> {
        let unwired = matrix.pins().fold(0, |bits, pin| bits | pin.mask()) & !keys;
        // An undefined bit is the last resort: if it reads 1, the keys alone decide.
        let undefined = !keys & 0xff;
        let witness =
            [matrix.zero_bits.into(), unwired, undefined].into_iter().find(|&bits| bits != 0);
        let witness = witness.map_or(0, |bits: u64| 1 << bits.trailing_zeros());
        (keys != 0).then_some(KeyRead { keys, sampled: keys | witness })
    }

    /// Reading stops after the last byte needed.
    pub fn bytes(self) -> u32 {
        (u64::BITS - self.sampled.leading_zeros()).div_ceil(8)
    }
}
