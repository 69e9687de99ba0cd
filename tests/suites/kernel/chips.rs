//! Every chip, mode, brightness step and key, on each way of wiring them.

use std::ops::RangeInclusive;

use frontpanel_tests::*;

use crate::{device, heals, pause, shim, within};

struct Datasheet {
    name: &'static str,
    /// Each scan mode and its SEG bits, from the fewest GRIDs up.
    modes: &'static [(&'static str, u16)],
    /// The word of the numeral 0.
    zero: u16,
    ks_lines: RangeInclusive<u8>,
    /// The K pins, or `None` for a chip without keys.
    k_lines: Option<RangeInclusive<u8>>,
    /// The model goes dark for a moment at every mode command, even one that changes nothing.
    blanks_on_mode: bool,
}

const TM1628: Datasheet = Datasheet {
    name: "tm1628",
    modes: &[("4x13", 0x3bff), ("5x12", 0x1bff), ("6x11", 0x0bff), ("7x10", 0x03ff)],
    zero: 0x3f,
    ks_lines: 1..=10,
    k_lines: Some(1..=2),
    blanks_on_mode: false,
};
const TC1628S: Datasheet = Datasheet { name: "tc1628s", ..TM1628 };
const TM1623C: Datasheet = Datasheet {
    name: "tm1623c",
    modes: &[("4x14", 0x3fff), ("5x13", 0x1fff), ("6x12", 0x0fff), ("7x11", 0x07ff)],
    k_lines: Some(1..=3),
    ..TM1628
};
const TT1629: Datasheet = Datasheet {
    name: "tt1629",
    modes: &[("8x16", 0xffff)],
    zero: 0x3f,
    ks_lines: 1..=8,
    k_lines: Some(0..=3),
    blanks_on_mode: false,
};
const TM1639: Datasheet = Datasheet {
    name: "tm1639",
    modes: &[("8x8", 0x0f0f)],
    zero: 0x030f,
    ks_lines: 1..=4,
    k_lines: Some(0..=1),
    blanks_on_mode: false,
};
const TM1638: Datasheet = Datasheet {
    name: "tm1638",
    modes: &[("8x10", 0x03ff)],
    zero: 0x3f,
    ks_lines: 1..=8,
    k_lines: Some(1..=3),
    blanks_on_mode: false,
};
const FD628: Datasheet = Datasheet { name: "fd628", ..TM1628 };
const SM1628: Datasheet = Datasheet { name: "sm1628", ..TM1628 };
const FD620: Datasheet = Datasheet {
    name: "fd620",
    modes: &[("4x8", 0x207f), ("5x7", 0x007f)],
    ks_lines: 1..=7,
    k_lines: Some(1..=1),
    ..TM1628
};
const TM1618: Datasheet = Datasheet {
    name: "tm1618",
    modes: &[("4x8", 0x381f), ("5x7", 0x181f), ("6x6", 0x081f), ("7x5", 0x001f)],
    zero: 0x081f,
    ks_lines: 1..=5,
    k_lines: Some(2..=2),
    blanks_on_mode: false,
};
/// Together, these chips have every layout of keys and every width of RAM.
const ON_SPI: [Datasheet; 6] = [TM1628, TC1628S, TM1623C, TT1629, TM1639, TM1638];
const OTHERS: [Datasheet; 13] = [
    SM1628,
    FD628,
    FD620,
    TM1618,
    Datasheet { name: "aip1618", ..TM1618 },
    Datasheet { name: "aip1628", ..TM1628 },
    Datasheet { name: "pt6964", ..TM1628 },
    Datasheet { name: "tm1668", blanks_on_mode: true, ..TM1628 },
    Datasheet { name: "pt6961", modes: &[("6x12", 0x0fff), ("7x11", 0x07ff)], ..TM1623C },
    Datasheet {
        name: "tm1630",
        modes: &[("4x8", 0x20fe), ("5x7", 0x00fe)],
        zero: 0x7e,
        ks_lines: 2..=8,
        blanks_on_mode: true,
        ..TM1618
    },
    Datasheet {
        name: "tm1620",
        modes: &[("4x10", 0x30ff), ("5x9", 0x10ff), ("6x8", 0x00ff)],
        k_lines: None,
        blanks_on_mode: true,
        ..TM1628
    },
    Datasheet { name: "tm1616", modes: &[("4x7", 0x007f)], k_lines: None, ..TM1628 },
    Datasheet { name: "tm1629a", k_lines: None, ..TT1629 },
];

async fn exercise(sheet: &Datasheet, wiring: &str, settings: &str) {
    let panel = BenchPanel::start(
        &format!("{} {wiring}", sheet.name),
        &format!("chip = '{}'\nclock_format = '00:00'\n{settings}", sheet.name),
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
    for (ks, k) in sheet
        .ks_lines
        .clone()
        .flat_map(|ks| sheet.k_lines.clone().into_iter().flatten().map(move |k| (ks, k)))
    {
        chip.control(&format!("press {ks} {k}"));
        peer.hears(&[&format!("ks{ks}-k{k} press")]).await;
        chip.control(&format!("release {ks} {k}"));
        peer.hears(&[&format!("ks{ks}-k{k} release"), &format!("ks{ks}-k{k} click")]).await;
    }
    assert!(sheet.blanks_on_mode || chip.get("blanks") == 0, "{}", sheet.name);

    peer.call("SetMode", &"clock").await;
    let has_four_zeros = |words: &Option<Vec<u16>>| {
        words.iter().flatten().filter(|&word| word & sheet.zero == sheet.zero).count() == 4
    };
    peer.sees_text("00:00").await;
    until("the clock", async || chip.lit(), has_four_zeros).await;
    peer.call("SetText", &"0").await;
    heals(chip, &peer, &[sheet.zero], sheet.k_lines.is_some()).await;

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
async fn every_chip_at_full_speed() {
    for sheet in ON_SPI.iter().chain(&OTHERS) {
        exercise(sheet, "", "clock_khz = 1000").await;
    }
}

#[tokio::test]
async fn every_chip_slowed_fifty_times() {
    for sheet in ON_SPI.iter().chain(&OTHERS) {
        exercise(sheet, "slowdown=50", "clock_khz = 20").await;
    }
}

#[tokio::test]
async fn six_chips_on_spi_with_both_hook_ups() {
    for sheet in &ON_SPI {
        exercise(sheet, "bus=spi", "").await;
        exercise(sheet, "bus=spi wires=4", "").await;
        exercise(sheet, "bus=spi slowdown=50", "clock_khz = 20").await;
    }
    exercise(&TT1629, "bus=spi wires=4 slowdown=50", "clock_khz = 20").await;
}

#[tokio::test]
async fn keys_work_in_the_dark_and_a_reset_releases_none() {
    for sheet in [TC1628S, SM1628, FD628, FD620] {
        let settings =
            format!("chip = '{}'\ntext = '8888'\nbrightness = 0\nhold_ms = 60000", sheet.name);
        let mut panel = BenchPanel::start(sheet.name, &settings).await;
        panel.peer.sees("Online", true).await;
        panel.tap("1 1").await;
        panel.peer.hears_tap("ks1-k1").await;

        panel.peer.call("SetScanMode", &sheet.modes[0].0).await;
        until_equal(4, async || panel.chip.get("grid_count")).await;
        pause(50).await;
        panel.tap("2 1").await;
        panel.peer.hears_tap("ks2-k1").await;
        // Garbage that is lit counts as a violation, and the only thing ever written is a blank.
        panel.chip.assert_no_violations();
        let writes = panel.chip.log().into_iter().filter(|(.., bytes)| bytes[0] >= 0xc0);
        assert!(writes.flat_map(|(.., bytes)| bytes.into_iter().skip(1)).all(|byte| byte == 0));

        panel.chip.control("brownout");
        panel.chip.control("press 3 1");
        within(2, panel.peer.hears(&["ks3-k1 press"])).await;
        panel.chip.control("brownout");
        pause(2000).await;
        assert!(panel.peer.take("KeyEvent").is_none(), "{}", sheet.name);
        panel.chip.control("release 3 1");
        panel.peer.hears(&["ks3-k1 release", "ks3-k1 click"]).await;
        until_equal(None, async || panel.chip.lit()).await;
    }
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
    let rig = Rig::wired(&format!("chip = 'tm1638'\nclock_format = '00:00'\n{LINES}")).await;
    let (peer, daemon) =
        (rig.listener().await, rig.daemon_with(&[shim(), ("SHIM_V1_ONLY", "1")]).await);
    assert!(
        daemon.open_files().iter().any(|file| file.to_string_lossy().contains("gpio-linehandle"))
    );
    exercise_running(&TM1638, BenchPanel { chip, daemon, peer, rig }).await;
}

#[tokio::test]
async fn one_digit_sends_one_byte_and_the_same_text_nothing() {
    // The FD628 has no command for a fixed address.
    for (name, data_command) in [("tm1628", 0x44), ("fd628", 0x40)] {
        let BenchPanel { chip, peer, daemon: _daemon, rig: _rig } = BenchPanel::start(
            name,
            &format!("chip = '{name}'\nboard = 'tanix-tx3-mini'\ntext = '1111'"),
        )
        .await;
        // Just after a refresh, the wire is otherwise quiet.
        chip.counts("ram_writes", 14).await;
        pause(10).await;
        chip.control("clear");
        peer.call("SetText", &"1111").await;
        peer.call("SetText", &"1118").await;
        until("two transfers", async || chip.get("transfers"), |&count| count >= 2).await;
        let sent: Vec<_> = chip.log().into_iter().map(|(.., bytes)| bytes).collect();
        assert_eq!((sent, chip.get("key_reads")), (vec![vec![data_command], vec![0xc0, 0x7f]], 0));
    }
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
