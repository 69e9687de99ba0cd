//! The real daemon on a real kernel's GPIO and input devices, with modelled chips.
//!
//! The suite runs one test at a time inside `tests/testbench/run --icount`. Time there is counted
//! in instructions, so the deadlines that these tests check do not depend on the host's load, and a
//! sleep is a key's or a fault's exact duration.

mod boxes;
mod buses;
mod chips;
mod clock;
mod controllers;
mod dashboard;
mod faults;
mod input;
mod max7219;
mod soak;
mod stalls;
mod start_and_exit;
mod two_wire;

use std::time::{Duration, Instant};

use frontpanel_tests::{BenchChip, Peer, program};

/// The device of the controller `bench`, whose number changes from one wiring to the next.
fn device() -> String {
    gpiocdev::find_named_line("STB").unwrap().chip.display().to_string()
}

async fn pause(millis: u64) {
    tokio::time::sleep(Duration::from_millis(millis)).await;
}

async fn within(seconds: u64, condition: impl Future<Output = ()>) {
    let start = Instant::now();
    condition.await;
    assert!(start.elapsed() <= Duration::from_secs(seconds), "it took {:?}", start.elapsed());
}

/// Resets the chip and pulls its cable. After each, it must show `grids` again.
async fn heals(chip: BenchChip, peer: &Peer, grids: &[u16], can_be_missed: bool) {
    chip.shows(grids).await;
    chip.assert_no_violations();
    chip.control("brownout");
    within(2, chip.shows(grids)).await;
    chip.control("unplug");
    if can_be_missed {
        within(3, peer.sees("Online", false)).await;
    }
    chip.control("plug");
    within(2, chip.shows(grids)).await;
    peer.sees("Online", true).await;
    // A fault in the middle of a transfer counts violations of its own.
    chip.control("clear");
}

/// The variable that preloads `gpio_shim.c`.
fn shim() -> (&'static str, &'static str) {
    ("LD_PRELOAD", program("gpio_shim.so").display().to_string().leak())
}
