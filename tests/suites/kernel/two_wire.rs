//! Every two-wire chip on each bus that it supports, and each family's traps.

use std::ops::RangeInclusive;

use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{heals, pause, within};

struct Datasheet {
    name: &'static str,
    digits: usize,
    segments: u16,
    /// The bench's step for each brightness from 1 to 8.
    duties: [u64; 8],
    ks_lines: RangeInclusive<u8>,
    first_k: u8,
    k_lines: u8,
    takes_i2c: bool,
}

const TM1637: Datasheet = Datasheet {
    name: "tm1637",
    digits: 6,
    segments: 0xff,
    duties: [0, 1, 2, 3, 4, 5, 6, 7],
    ks_lines: 1..=8,
    first_k: 1,
    k_lines: 2,
    takes_i2c: false,
};
const TM1650: Datasheet =
    Datasheet { name: "tm1650", digits: 4, ks_lines: 1..=4, k_lines: 7, takes_i2c: true, ..TM1637 };
const FD6551: Datasheet =
    Datasheet { name: "fd6551", digits: 5, segments: 0x7f, k_lines: 0, ..TM1650 };
const HT16K33: Datasheet = Datasheet {
    name: "ht16k33",
    digits: 8,
    segments: 0xffff,
    duties: [0, 2, 4, 6, 9, 11, 13, 15],
    ks_lines: 0..=2,
    first_k: 1,
    k_lines: 13,
    takes_i2c: true,
};
const ALL: [Datasheet; 10] = [
    TM1637,
    Datasheet { name: "tm1640", digits: 16, k_lines: 0, ..TM1637 },
    Datasheet { name: "hbs658", digits: 5, k_lines: 1, ..TM1637 },
    TM1650,
    Datasheet { name: "fd650", ..TM1650 },
    Datasheet { name: "fd655", duties: [0, 0, 1, 1, 1, 1, 2, 2], ..FD6551 },
    Datasheet { name: "aip650", ..TM1650 },
    Datasheet { name: "ch455", ks_lines: 0..=3, first_k: 0, ..TM1650 },
    FD6551,
    HT16K33,
];

async fn exercise(sheet: &Datasheet, wiring: &str, settings: &str) -> String {
    let settings = format!("chip = '{}'\nhold_ms = 60000\n{settings}", sheet.name);
    let BenchPanel { chip, mut peer, mut daemon, rig: _rig } =
        BenchPanel::start(&format!("{} {wiring}", sheet.name), &settings).await;
    peer.sees("Online", true).await;
    for text in ["1234567890123456", "1294567890123450"] {
        peer.call("SetText", &&text[..sheet.digits]).await;
        chip.shows(&numerals(&text[..sheet.digits])).await;
    }
    for (level, duty) in (1u32..).zip(sheet.duties) {
        peer.call("SetBrightness", &level).await;
        until_equal(duty, async || chip.get("duty")).await;
    }
    let mut keys = Vec::from_iter(
        sheet
            .ks_lines
            .clone()
            .flat_map(|ks| (sheet.first_k..).take(sheet.k_lines.into()).map(move |k| (ks, k))),
    );
    if wiring.contains("slowdown")
        && let Some((ks, k)) = keys.pop()
    {
        // The slowed chip scans its keys slowly too, so a release says nothing about the wire.
        chip.control(&format!("press {ks} {k}"));
        peer.hears(&[&format!("ks{ks}-k{k} press")]).await;
        keys.clear();
    }
    for (ks, k) in keys {
        chip.control(&format!("press {ks} {k}"));
        peer.hears(&[&format!("ks{ks}-k{k} press")]).await;
        chip.control(&format!("release {ks} {k}"));
        peer.hears(&[&format!("ks{ks}-k{k} release"), &format!("ks{ks}-k{k} click")]).await;
    }
    peer.call("SetMode", &"test").await;
    chip.shows(&vec![sheet.segments; sheet.digits]).await;
    assert_eq!(chip.get("blanks"), 0);
    let log = daemon.stop(Signal::TERM).await.log;
    assert_eq!(chip.lit(), None);
    chip.assert_no_violations();
    assert!(!log.contains("offline"), "{log}");
    log
}

#[tokio::test]
async fn every_chip_on_gpio_at_full_speed_and_slowed_fifty_times() {
    for sheet in &ALL {
        exercise(sheet, "", "").await;
        exercise(sheet, "slowdown=50", "clock_khz = 20").await;
    }
}

#[tokio::test]
async fn every_chip_shows_the_clock_and_heals() {
    for sheet in &ALL {
        let settings = format!(
            "chip = '{}'\nmode = 'clock'\nclock_format = '12:34'\nclock_colon = 'steady'",
            sheet.name
        );
        let panel = BenchPanel::start(sheet.name, &settings).await;
        let mut clock = numerals("1234");
        // The generic board draws the colon as a dot, or as a digit of its own if it has no dots.
        if sheet.segments == 0x7f {
            clock.insert(2, 0x09);
        } else {
            clock[1] |= 0x80;
        }
        heals(panel.chip, &panel.peer, &clock, !["tm1640", "ch455"].contains(&sheet.name)).await;
    }
}

#[tokio::test]
async fn sparkfuns_module_is_wired_as_its_library_has_it() {
    let settings = "chip = 'vk16k33'\nboard = 'sparkfun-14seg'\ntext = '-/:T.\\'";
    let panel = BenchPanel::start("ht16k33 bus=i2c", settings).await;
    // A word for each COM pin. Digit n has ROW n and ROW n+4, and ROW8 has the colon and the dot.
    panel.chip.shows(&[0x114, 0x180, 0x040, 0x020, 0x080, 0x040, 0x021]).await;
}

#[tokio::test]
async fn every_chip_that_can_on_a_kernel_adapter() {
    for sheet in ALL.iter().filter(|sheet| sheet.takes_i2c) {
        exercise(sheet, "bus=i2c", "").await;
    }
}

#[tokio::test]
async fn a_slow_module_needs_no_setting_and_the_log_gives_its_speed() {
    for rise_ns in [4000, 12_000, 40_000] {
        exercise(&TM1637, &format!("rise_ns={rise_ns}"), "").await;
    }
    for sheet in &ALL {
        let log = exercise(sheet, "rise_ns=120000", "").await;
        let micros: u32 = log
            .split("DIO rises within ")
            .nth(1)
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!((120..150).contains(&micros) && log.contains(" kHz"), "{log}");
    }
}

#[tokio::test]
async fn a_slower_module_is_measured_when_it_is_plugged_in() {
    let panel = BenchPanel::start("tm1637", "board = 'tm1637-4'\ntext = '1234'").await;
    panel.chip.control("unplug");
    within(2, panel.peer.sees("Online", false)).await;
    std::fs::write("/sys/module/tm16xx_bench/parameters/rise_ns", "120000").unwrap();
    panel.chip.control("plug");
    within(1, panel.chip.shows(&numerals("1234"))).await;
    panel.chip.control("clear");
    panel.chip.counts("ram_writes", 12).await;
    panel.chip.assert_no_violations();
}

#[tokio::test]
async fn keys_still_work_on_a_dark_tm1650() {
    for settings in ["brightness = 0", "mode = 'off'"] {
        let mut panel =
            BenchPanel::start("tm1650", &format!("chip = 'tm1650'\ntext = '8888'\n{settings}"))
                .await;
        panel.chip.control("press 2 3");
        panel.peer.hears(&["ks2-k3 press"]).await;
        assert_eq!(panel.chip.lit(), Some(vec![0; 4]));
    }
}

#[tokio::test]
async fn a_held_ht16k33_key_is_one_press_a_short_tap_counts_and_a_bad_read_does_not() {
    for bus in ["", "bus=i2c"] {
        let settings = "chip = 'ht16k33'\nhold_ms = 60000\npoll_ms = 8";
        let mut panel = BenchPanel::start(&format!("ht16k33 {bus}"), settings).await;
        panel.chip.control("press 1 13");
        pause(4000).await;
        panel.chip.control("release 1 13");
        panel.peer.hears_tap("ks1-k13").await;
        for phase in 0..10 {
            panel.chip.control(["glitch 1 11", "glitch 1 ff"][phase % 2]);
            pause(100 + 3 * phase as u64).await;
            panel.tap("0 2").await;
            panel.peer.hears_tap("ks0-k2").await;
        }
    }
}

#[tokio::test]
async fn a_brown_out_under_a_held_tm1650_key_is_no_click_and_no_new_press() {
    let mut panel = BenchPanel::start("tm1650", "chip = 'tm1650'\nhold_ms = 60000").await;
    panel.chip.control("press 1 1");
    panel.peer.hears(&["ks1-k1 press"]).await;
    panel.chip.control("brownout");
    pause(2000).await;
    panel.chip.control("release 1 1");
    pause(200).await;
    panel.chip.control("press 2 2");
    panel.peer.hears(&["ks1-k1 release", "ks2-k2 press"]).await;
}

#[tokio::test]
async fn a_chip_that_was_left_holding_dio_is_freed() {
    for (name, command) in [
        ("tm1637", 0x42u8),
        ("tm1650", 0x4f_u8.reverse_bits()),
        ("ht16k33", 0xe1_u8.reverse_bits()),
    ] {
        let chip = BenchChip::wire(name);
        // This leaves the chip as a killed daemon would: acknowledging a read, and about to send.
        let [clk, dio] = ["CLK", "DIO"].map(|name| {
            let line = gpiocdev::find_named_line(name).unwrap();
            gpiocdev::Request::builder()
                .with_found_line(&line)
                .as_output(true.into())
                .request()
                .unwrap()
        });
        dio.set_lone_value(false.into()).unwrap();
        for bit in 0..8 {
            for (line, level) in [(&clk, false), (&dio, command & 1 << bit != 0), (&clk, true)] {
                line.set_lone_value(level.into()).unwrap();
            }
        }
        clk.set_lone_value(false.into()).unwrap();
        dio.reconfigure(dio.config().as_input()).unwrap();
        pause(1).await;
        assert_eq!(dio.lone_value().unwrap(), false.into());
        drop((clk, dio));

        let rig = Rig::wired(&format!("chip = '{name}'\ntext = '42'\n{TWO_LINES}")).await;
        chip.control("clear");
        let daemon = rig.daemon().await;
        within(1, chip.shows(&numerals("42"))).await;
        assert!(
            !daemon.log().contains("offline") && !chip.state().contains("contention"),
            "{}",
            chip.state()
        );
    }
}
