//! The cheapest commands that take a chip from one frame to the next.

use frontpanel_common::chip::Chip;

use super::Frame;

pub const READ_KEYS: u8 = 0x42;
const WRITE_AUTO_INCREMENT: u8 = 0x40;
const WRITE_FIXED_ADDRESS: u8 = 0x44;
const DISPLAY_OFF: u8 = 0x80;
const DISPLAY_ON: u8 = 0x88;
const ADDRESS: u8 = 0xc0;
/// Mode command 0 scans this many GRIDs on every chip that has one.
const GRIDS_IN_MODE_0: u8 = 4;

/// Calls `send` with each transfer's command and data. `shown` is `None` if the chip's state is
/// unknown.
pub fn update<E>(
    chip: &Chip,
    shown: Option<&Frame>,
    next: &Frame,
    mut send: impl FnMut(u8, &[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let new = &ram(next)[..chip.ram_bytes()];
    let same_settings =
        |shown: &&Frame| (shown.scan_mode, shown.brightness) == (next.scan_mode, next.brightness);
    // The display control command only ever follows all of RAM: after a reset that went unnoticed,
    // it would otherwise light garbage.
    let Some(shown) = shown.filter(same_settings) else {
        if chip.has_mode_command() {
            send(next.scan_mode.grids - GRIDS_IN_MODE_0, &[])?;
        }
        send(WRITE_AUTO_INCREMENT, &[])?;
        send(ADDRESS, new)?;
        return send(
            next.brightness.checked_sub(1).map_or(DISPLAY_OFF, |step| DISPLAY_ON | step),
            &[],
        );
    };

    let differences = ram(shown).into_iter().zip(new).enumerate();
    let changed =
        differences.fold(0u32, |bits, (at, (old, new))| bits | u32::from(old != *new) << at);
    // Resending one unchanged byte costs less than ending the transfer and sending an address.
    let mut pending = changed | (changed << 1 & changed >> 1);
    if pending != 0 {
        let lone_bytes_only = pending & pending << 1 == 0;
        send(if lone_bytes_only { WRITE_FIXED_ADDRESS } else { WRITE_AUTO_INCREMENT }, &[])?;
    }
    while pending != 0 {
        let start = pending.trailing_zeros();
        let end = start + (pending >> start).trailing_ones();
        send(ADDRESS | start as u8, &new[start as usize..end as usize])?;
        pending &= u32::MAX << end;
    }
    Ok(())
}

fn ram(frame: &Frame) -> [u8; 16] {
    std::array::from_fn(|address| frame.grids[address / 2].to_le_bytes()[address % 2])
}
