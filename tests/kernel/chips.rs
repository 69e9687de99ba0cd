//! Every chip, mode, brightness step and key, on each way of wiring them.

use std::ops::RangeInclusive;

use frontpanel_tests::*;

use crate::{device, pause, shim, within};

struct Datasheet {
    name: &'static str,
    /// Each scan mode and its SEG bits, from the fewest GRIDs up.
    modes: &'static [(&'static str, u16)],
    /// The word of the numeral 0.
    zero: u16,
    ks_lines: u8,
    k_lines: RangeInclusive<u8>,
}

const TM1628: Datasheet = Datasheet {
    name: "tm1628",
    modes: &[("4x13", 0x3bff), ("5x12", 0x1bff), ("6x11", 0x0bff), ("7x10", 0x03ff)],
    zero: 0x3f,
    ks_lines: 10,
    k_lines: 1..=2,
};
const TC1628S: Datasheet = Datasheet { name: "tc1628s", ..TM1628 };
const TM1623C: Datasheet = Datasheet {
    name: "tm1623c",
    modes: &[("4x14", 0x3fff), ("5x13", 0x1fff), ("6x12", 0x0fff), ("7x11", 0x07ff)],
    k_lines: 1..=3,
    ..TM1628
};
const TT1629: Datasheet = Datasheet {
    name: "tt1629",
    modes: &[("8x16", 0xffff)],
    zero: 0x3f,
    ks_lines: 8,
    k_lines: 0..=3,
};
const TM1639: Datasheet = Datasheet {
    name: "tm1639",
    modes: &[("8x8", 0x0f0f)],
    zero: 0x030f,
    ks_lines: 4,
    k_lines: 0..=1,
};
const TM1638: Datasheet = Datasheet {
    name: "tm1638",
    modes: &[("8x10", 0x03ff)],
    zero: 0x3f,
    ks_lines: 8,
    k_lines: 1..=3,
};
const ALL: [Datasheet; 6] = [TM1628, TC1628S, TM1623C, TT1629, TM1639, TM1638];

async fn exercise(sheet: &Datasheet, wiring: &str, settings: &str) {
    let panel = BenchPanel::start(
        &format!("{} {wiring}", sheet.name),
        &format!("chip = '{}'\n{settings}", sheet.name),
    )
    .await;
    exercise_running(sheet, panel).await;
}

async fn exercise_running(
    sheet: &Datasheet,
    BenchPanel { chip, mut peer, rig, daemon: _daemon }: BenchPanel,
) {
    rig.busctl("call", &["SetText", "s", "0 0"]).await.ok();
    chip.shows(&[sheet.zero, 0, sheet.zero]).await;
    peer.call("SetText", &"0000").await;
    chip.shows(&[sheet.zero; 4]).await;
    for level in 1..=8u32 {
        peer.call("SetBrightness", &level).await;
        until_equal(u64::from(level) - 1, async || chip.get("duty")).await;
    }
    for (ks, k) in (1..=sheet.ks_lines).flat_map(|ks| sheet.k_lines.clone().map(move |k| (ks, k))) {
        chip.control(&format!("press {ks} {k}"));
        peer.hears(&[&format!("ks{ks}-k{k} press")]).await;
        chip.control(&format!("release {ks} {k}"));
        peer.hears(&[&format!("ks{ks}-k{k} release"), &format!("ks{ks}-k{k} click")]).await;
    }
    assert_eq!(chip.get("blanks"), 0);

    peer.call("SetMode", &"test").await;
    for &(mode, segments) in sheet.modes {
        peer.call("SetScanMode", &mode).await;
        chip.shows(&vec![segments; mode[..1].parse().unwrap()]).await;
    }
    peer.call("SetBrightness", &0u32).await;
    until_equal(None, async || chip.lit()).await;
    chip.assert_no_violations();
}

#[tokio::test]
async fn all_six_chips_at_full_speed() {
    for sheet in &ALL {
        exercise(sheet, "", "").await;
    }
}

#[tokio::test]
async fn all_six_chips_slowed_fifty_times() {
    for sheet in &ALL {
        exercise(sheet, "slowdown=50", "clock_khz = 20").await;
    }
}

#[tokio::test]
async fn all_six_chips_on_spi_with_both_hook_ups() {
    for sheet in &ALL {
        exercise(sheet, "bus=spi", "").await;
        exercise(sheet, "bus=spi wires=4", "").await;
        exercise(sheet, "bus=spi slowdown=50", "clock_khz = 20").await;
    }
    exercise(&TT1629, "bus=spi wires=4 slowdown=50", "clock_khz = 20").await;
}

#[tokio::test]
async fn the_slowed_chip_does_catch_a_wire_that_is_too_fast() {
    let panel = BenchPanel::start("tm1628 slowdown=50", "chip = 'tm1628'\nclock_khz = 100").await;
    assert!(panel.chip.get("violations") > 0);
}

#[tokio::test]
async fn the_slowest_wire_answers_calls_and_skips_to_the_newest_frame() {
    let panel = BenchPanel::start("tm1638", "board = 'led-and-key'\nclock_khz = 1").await;
    // Sent one by one, these frames would take over ten seconds.
    let calls = async {
        for number in 0..100 {
            panel.peer.call("SetText", &(number % 10).to_string().repeat(8)).await;
        }
        panel.peer.call("SetText", &"12345678").await;
        panel.chip.shows(&numerals("12345678")).await;
    };
    within(1, calls).await;
    panel.chip.assert_no_violations();
}

#[tokio::test]
async fn four_wires() {
    for sheet in [TM1623C, TT1629] {
        exercise(&sheet, "wires=4", "dout = 'DOUT'").await;
        exercise(&sheet, "wires=4 slowdown=50", "dout = 'DOUT'\nclock_khz = 20").await;
    }
}

#[tokio::test]
async fn lines_on_two_controllers() {
    let lines = "stb = 'bench-aux:0'\nclk = 'bench:1'\ndio = 'DIO'";
    exercise(&TM1628, "", lines).await;
    exercise(&TM1628, "slowdown=50", &format!("{lines}\nclock_khz = 20")).await;
}

#[tokio::test]
async fn lines_by_device_and_offset() {
    let chip = BenchChip::wire("tm1628");
    let (path, name) = (device(), device().replace("/dev/", ""));
    let rig = Rig::wired(&format!(
        "chip = 'tm1628'\ntext = '3'\nstb = '{name}:0'\nclk = '{path}:1'\ndio = 'dio'"
    ))
    .await;
    let _daemon = rig.daemon().await;
    chip.shows(&numerals("3")).await;
}

#[tokio::test]
async fn a_kernel_with_only_uapi_v1() {
    let chip = BenchChip::wire("tm1638");
    let rig = Rig::wired(&format!("chip = 'tm1638'\n{LINES}")).await;
    let (peer, daemon) =
        (rig.listener().await, rig.daemon_with(&[shim(), ("SHIM_V1_ONLY", "1")]).await);
    assert!(
        daemon.open_files().iter().any(|file| file.to_string_lossy().contains("gpio-linehandle"))
    );
    exercise_running(&TM1638, BenchPanel { chip, daemon, peer, rig }).await;
}

#[tokio::test]
async fn one_digit_sends_one_byte_and_the_same_text_nothing() {
    let BenchPanel { chip, peer, daemon: _daemon, rig: _rig } =
        BenchPanel::start("tm1628", "board = 'tanix-tx3-mini'\ntext = '1111'").await;
    // Just after a refresh, the wire is otherwise quiet.
    chip.counts("ram_writes", 14).await;
    pause(10).await;
    chip.control("clear");
    peer.call("SetText", &"1111").await;
    peer.call("SetText", &"1118").await;
    chip.counts("transfers", 2 - chip.get("transfers")).await;
    let sent: Vec<_> = chip.log().into_iter().map(|(.., bytes)| bytes).collect();
    assert_eq!((sent, chip.get("key_reads")), (vec![vec![0x44], vec![0xc0, 0x7f]], 0));
}

#[tokio::test]
async fn two_panels_share_clk_and_dio_however_they_spell_them() {
    let settings = format!(
        "chip = 'tm1638'\n{LINES}\n[panel.rear]\nchip = 'tm1628'\nstb = 'bench:4'\nclk = 'bench:1'\ndio = 'bench:2'"
    );
    let mut panel = BenchPanel::start("tm1638,tm1628", &settings).await;
    let (rear_chip, rear) = (BenchChip(1), panel.rig.peer().await.on_panel("rear"));
    for number in 1000..1100 {
        panel.peer.call("SetText", &number.to_string()).await;
        rear.call("SetText", &(number * 7).to_string()).await;
    }
    panel.chip.shows(&numerals("1099")).await;
    rear_chip.shows(&numerals("7693")).await;
    rear_chip.control("press 10 2");
    panel.peer.hears(&["ks10-k2 press"]).await;
    assert!(panel.peer.get::<Vec<String>>("PressedKeys").await.is_empty());
    [panel.chip, rear_chip].into_iter().for_each(BenchChip::assert_no_violations);

    panel.chip.control("detach");
    rear.sees("Online", false).await;
    panel.chip.control("attach");
    rear.sees("Online", true).await;
    panel.peer.sees("Online", true).await;
}
