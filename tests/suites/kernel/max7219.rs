//! The MAX7219, alone and in a chain.

use frontpanel_tests::*;

use crate::{pause, within};

/// The numerals in the datasheet's table of no-decode bits, where a is bit 6 and g is bit 0.
const NUMERALS: [u16; 10] = [0x7e, 0x30, 0x6d, 0x79, 0x33, 0x5b, 0x5f, 0x70, 0x7f, 0x7b];

/// The registers from digit 0 up.
fn registers(text: &str) -> Vec<u16> {
    text.bytes().map(|digit| NUMERALS[usize::from(digit - b'0')]).collect()
}

#[tokio::test]
async fn it_shows_dims_and_heals_on_every_wiring() {
    for (wiring, speed) in [
        ("", ""),
        ("slowdown=50", "clock_khz = 20"),
        ("bus=spi", ""),
        ("bus=spi spi_lacks=19 spi_min_hz=325000", ""),
    ] {
        let settings = format!("board = 'max7219-8'\ntext = '12345678'\n{speed}");
        let BenchPanel { chip, peer, daemon: _daemon, rig: _rig } =
            BenchPanel::start(&format!("max7219 {wiring}"), &settings).await;
        // The common module has digit 0 on the right.
        chip.shows(&registers("87654321")).await;
        peer.call("SetText", &"1234567.9").await;
        let mut dotted = registers("97654321");
        dotted[1] |= 0x80;
        chip.shows(&dotted).await;
        for (level, duty) in [(1_u32, 0), (8, 15)] {
            peer.call("SetBrightness", &level).await;
            until_equal(duty, async || chip.get("duty")).await;
        }
        pause(100).await;
        chip.control("brownout");
        within(2, chip.shows(&dotted)).await;
        peer.call("SetBrightness", &0_u32).await;
        until_equal(None, async || chip.lit()).await;
        chip.assert_no_violations();
    }
}

#[tokio::test]
async fn each_of_the_two_shows_the_clock_and_heals_on_its_own_model() {
    for name in ["max7219", "max7221"] {
        for (wiring, speed) in [("", ""), ("slowdown=50", "clock_khz = 20")] {
            let clock = "mode = 'clock'\nclock_format = '12345678'";
            let settings =
                format!("board = 'max7219-8-reversed'\nchip = '{name}'\n{clock}\n{speed}");
            let panel = BenchPanel::start(&format!("{name} {wiring}"), &settings).await;
            crate::heals(panel.chip, &panel.peer, &registers("12345678"), false).await;
            for (level, duty) in (1u32..).zip([0, 2, 4, 6, 9, 11, 13, 15]) {
                panel.peer.call("SetBrightness", &level).await;
                until_equal(duty, async || panel.chip.get("duty")).await;
            }
            panel.chip.assert_no_violations();
        }
    }
}

#[tokio::test]
async fn the_reversed_board_has_digit_0_on_the_left() {
    let panel = BenchPanel::start(
        "max7219",
        "board = 'max7219-8-reversed'\nchip = 'max7221'\ntext = '12345678'",
    )
    .await;
    panel.chip.shows(&registers("12345678")).await;
}

#[tokio::test]
async fn a_chain_is_one_long_display() {
    for wiring in ["max7219,max7219", "max7219,max7219 bus=spi"] {
        let panel = BenchPanel::start(
            wiring,
            "board = 'max7219-8'\nmodules = 2\ntext = '1234567890123456'",
        )
        .await;
        // A module's input is on its right, so the chain runs to the left.
        let (right, left) = (panel.chip, BenchChip(1));
        left.shows(&registers("87654321")).await;
        right.shows(&registers("65432109")).await;
        left.control("brownout");
        panel.peer.call("SetText", &"0234567890123450").await;
        within(2, left.shows(&registers("87654320"))).await;
        right.shows(&registers("05432109")).await;
        left.assert_no_violations();
        right.assert_no_violations();
    }
}
