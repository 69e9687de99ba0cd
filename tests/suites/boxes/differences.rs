//! Where we light other LEDs than OpenVFD does, on purpose.

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Box,
    Import,
}

pub struct Difference {
    pub reason: &'static str,
    pub boxes: &'static [&'static str],
    pub subjects: &'static [Subject],
    /// Takes the difference out of OpenVFD's words and ours, for a text or an icon.
    pub allow: fn(case: &str, theirs: &mut [u16], ours: &mut [u16]),
}

const BOTH: &[Subject] = &[Subject::Box, Subject::Import];
const SEG1: u16 = 0x01;
const SEG12_AND_13: u16 = 0x1800;
const DOT: u16 = 0x80;

pub const DIFFERENCES: &[Difference] = &[
    Difference {
        reason: "OpenVFD repeats SEG8 on SEG1. Owners have confirmed that these boxes need only SEG8",
        boxes: &["x92", "x96-max", "x96-max-1gbit"],
        subjects: &[Subject::Box],
        allow: |_, theirs, _| theirs.iter_mut().for_each(|word| *word &= !SEG1),
    },
    Difference {
        reason: "OpenVFD picks a scan mode in which a TM1618 has no pins for f and g. The variants for a 1628 follow it",
        boxes: &["mini-one-rk3229", "tappro"],
        subjects: BOTH,
        allow: |_, _, ours| ours.iter_mut().for_each(|word| *word &= !SEG12_AND_13),
    },
    Difference {
        reason: "The display type has a colon and no icons. OpenVFD gives it the default ones all the same",
        boxes: &["mini-one-rk3229", "tappro"],
        subjects: BOTH,
        allow: |case, theirs, _| skip_if(&["alarm", "pause", "play", "usb"], case, theirs),
    },
    Difference {
        reason: "The files count from word 0, as OpenVFD did until 2018. Today it loses their first digit",
        boxes: &["dune-hd-sky-4k-plus", "h9-x3-fd650", "mxv-plus"],
        subjects: BOTH,
        allow: |case, theirs, ours| {
            ours.copy_within(1.., 0);
            // The shift also moves OpenVFD's second dot and its icons onto other digits.
            if case.contains(':') {
                theirs[0] &= !DOT;
            }
            skip_if(&["play"], case, theirs);
        },
    },
    Difference {
        reason: "Since 2023 OpenVFD lights a second dot with the colon. These files are older",
        boxes: &["tanix-tx5-pro", "tanix-tx6", "tanix-x4"],
        subjects: BOTH,
        allow: |case, theirs, _| theirs[0] &= if case.contains(':') { !DOT } else { !0 },
    },
    Difference {
        reason: "The same second dot, on the last GRID",
        boxes: &["tanix-w2"],
        subjects: BOTH,
        allow: |case, theirs, _| theirs[3] &= if case.contains(':') { !DOT } else { !0 },
    },
    Difference {
        reason: "The same second dot, which this display type has on SEG4",
        boxes: &["freesat-gtc"],
        subjects: BOTH,
        allow: |case, theirs, _| theirs[0] &= if case.contains(':') { !0x08 } else { !0 },
    },
    Difference {
        reason: "OpenVFD swaps play and pause, by tm16xx-display, whose owner has tested them",
        boxes: &["tanix-tx3-mini"],
        subjects: &[Subject::Box],
        allow: |case, theirs, _| {
            theirs[4] ^= if ["play", "pause"].contains(&case) { 0x0c } else { 0 }
        },
    },
    Difference {
        reason: "The file gives five icons one LED, which goes by the name wlan",
        boxes: &["ltc-box42"],
        subjects: BOTH,
        allow: |case, theirs, _| skip_if(&["alarm", "lan", "play", "usb"], case, theirs),
    },
    Difference {
        reason: "The file gives these two icons the LEDs of two others",
        boxes: &["t95-plus-s905x4"],
        subjects: BOTH,
        allow: |case, theirs, _| skip_if(&["alarm", "pause"], case, theirs),
    },
    Difference {
        reason: "The board has no colon. OpenVFD leaves it out, and we scroll a text that has one",
        boxes: &["h9-x3"],
        subjects: &[Subject::Box],
        allow: |case, theirs, ours| {
            if case.contains(':') {
                ours.copy_from_slice(theirs);
            }
        },
    },
];

/// Allows that we have none of these icons.
fn skip_if(icons: &[&str], case: &str, theirs: &mut [u16]) {
    if icons.contains(&case) {
        theirs.fill(0);
    }
}
