//! What a chip should show, in a form that is the same for every chip.

use crate::chip::{Grids, ScanMode};

pub const MAX_BRIGHTNESS: u8 = 8;

/// All that a chip must hold to show one picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub scan_mode: ScanMode,
    pub grids: Grids,
    /// 0 is dark, 1 is the chip's dimmest step, and 8 is its brightest safe step.
    pub brightness: u8,
}

impl Frame {
    /// A frame that has the display switched off.
    pub fn dark(scan_mode: ScanMode) -> Frame {
        Frame { scan_mode, grids: Grids::default(), brightness: 0 }
    }
}
