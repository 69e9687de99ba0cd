//! SPI controllers that lack a feature, and two-wire chips that acknowledge nothing.

use frontpanel_tests::*;

use crate::{pause, within};

const LED_AND_KEY: &str = "board = 'led-and-key'\ntext = '12'";

fn refusals_in_kernel_log() -> usize {
    let log = std::process::Command::new("dmesg").output().unwrap().stdout;
    String::from_utf8_lossy(&log).matches("unsupported mode bits").count()
}

#[tokio::test]
async fn without_three_wire_mode_the_digits_show_and_the_way_to_the_keys_is_told_once() {
    for lacks in [16, 17] {
        let before = refusals_in_kernel_log();
        let panel =
            BenchPanel::start(&format!("tm1638 bus=spi spi_lacks={lacks}"), LED_AND_KEY).await;
        panel.chip.shows(&numerals("12")).await;
        panel.peer.sees("Online", true).await;
        assert_mentions(
            &panel.rig.ctl(&["status"]).await.ok(),
            &["keys cannot be read", "spi_miso = true"],
        );
        pause(4000).await;
        assert_eq!(panel.daemon.log().matches("spi_miso = true").count(), 1);
        assert!((1..=2).contains(&(refusals_in_kernel_log() - before)));
        panel.chip.assert_no_violations();
    }
}

#[tokio::test]
async fn keys_are_read_in_mode_0_and_at_a_controllers_least_speed() {
    for (controller, speed) in [
        ("wires=4 spi_lacks=16", ""),
        ("wires=4 spi_lacks=17", ""),
        ("wires=4 spi_lacks=19 slowdown=50", "clock_khz = 20"),
        ("spi_min_hz=325000", ""),
        ("wires=4 spi_lacks=16 spi_min_hz=325000", "clock_khz = 100"),
    ] {
        let wiring = format!("tm1638 bus=spi {controller}");
        let mut panel = BenchPanel::start(&wiring, &format!("{LED_AND_KEY}\n{speed}")).await;
        panel.chip.shows(&numerals("12")).await;
        for (pins, key) in [("1 3", "s1"), ("8 3", "s8")] {
            panel.tap(pins).await;
            panel.peer.hears_tap(key).await;
        }
        panel.chip.assert_no_violations();
    }
}

#[tokio::test]
async fn a_controller_that_is_too_fast_for_the_chip_is_not_waited_for() {
    let panel = BenchPanel::start("tm1638 bus=spi spi_min_hz=2000000", LED_AND_KEY).await;
    assert!(!panel.daemon.logs("use GPIO lines").await.contains("waiting"));
    assert_eq!(panel.chip.get("transfers"), 0);
}

#[tokio::test]
async fn a_chip_that_never_acknowledges_is_written_to_and_the_setting_makes_it_online() {
    for wiring in ["fd6551 acks=0", "fd6551 acks=0 bus=i2c", "fd655 acks=0"] {
        let chip = wiring.split(' ').next().unwrap();
        let panel = BenchPanel::start(wiring, &format!("chip = '{chip}'")).await;
        panel.daemon.logs("acknowledge = \"ignore\"").await;
        for text in ["12", "34"] {
            panel.peer.call("SetText", &text).await;
            pause(30).await;
            assert_eq!(panel.chip.lit().unwrap()[..2], numerals(text), "{wiring}");
        }
        assert!(!panel.peer.get::<bool>("Online").await);
        panel.rig.write("config.toml", panel.rig.read("config.toml") + "acknowledge = 'ignore'");
        panel.rig.ctl(&["reload"]).await.ok();
        within(1, panel.peer.sees("Online", true)).await;
        panel.chip.assert_no_violations();
    }
}

#[tokio::test]
async fn two_ht16k33_form_one_display() {
    for wiring in ["ht16k33,ht16k33 bus=i2c", "ht16k33,ht16k33"] {
        let settings = "board = 'adafruit-7seg'\nmodules = 2\ntext = '12345678'";
        let panel = BenchPanel::start(wiring, settings).await;
        // The third GRID is the colon's.
        for (chip, digits) in [(panel.chip, "12 34"), (BenchChip(1), "56 78")] {
            chip.shows(&numerals(digits)).await;
            chip.assert_no_violations();
        }
    }
}
