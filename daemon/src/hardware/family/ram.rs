//! Display RAM as bytes, and the parts of it that an update must send.

use std::ops::Range;

use frontpanel_model::chip::{Chip, Grids, ScanMode};

/// How a family stores a GRID's word.
#[derive(Clone, Copy)]
pub enum Width {
    OneByte = 1,
    /// The low byte comes first.
    TwoBytes = 2,
}

pub fn to_bytes(grids: &Grids, chip: &Chip, width: Width) -> Vec<u8> {
    let words = grids.iter().take(chip.grids.1.into());
    words.flat_map(|word| word.to_le_bytes().into_iter().take(width as usize)).collect()
}

pub fn to_grids(bytes: &[u8], mode: ScanMode, width: Width) -> Grids {
    let word =
        |bytes: &[u8]| bytes.iter().rfold(0, |word: u16, &byte| (word << 8) | u16::from(byte));
    mode.mask(&bytes.chunks(width as usize).map(word).collect::<Vec<u16>>())
}

/// What a software chip's RAM holds at power-on.
pub fn garbage() -> [u8; 16] {
    *b"not written yet!"
}

/// Finds the runs of bytes that differ, each with the address of its first byte.
///
/// Two runs with one unchanged byte between them become one, because sending that byte again costs
/// less than ending the transfer and sending a new address.
pub fn changed_runs<'a>(old: &[u8], new: &'a [u8]) -> Vec<(u8, &'a [u8])> {
    let mut runs: Vec<Range<u8>> = Vec::new();
    for ((address, old), new) in (0..).zip(old).zip(new) {
        if old == new {
            continue;
        }
        match runs.last_mut() {
            Some(run) if address <= run.end + 1 => run.end = address + 1,
            _ => runs.push(address..address + 1),
        }
    }
    runs.into_iter().map(|run| (run.start, &new[run.start.into()..run.end.into()])).collect()
}
