//! Sharing, claimed addresses and faults, on each kind of bus.

use frontpanel_tests::*;

use crate::{pause, within};

#[tokio::test]
async fn two_chips_share_an_adapter_two_lines_or_an_spi_controller() {
    for (wiring, first, second, key) in [
        (
            "ht16k33,ht16k33 bus=i2c",
            "i2c = '/dev/i2c-7'",
            "i2c = 'bench-i2c'\naddress = 0x71",
            "2 2",
        ),
        ("ht16k33,ht16k33", TWO_LINES, &format!("{TWO_LINES}\naddress = 0x71"), "2 2"),
        ("tm1638,tm1638 bus=spi", "spi = '/dev/spidev0.0'", "spi = 'spidev0.1'", "2 2"),
    ] {
        let chip = wiring.split(',').next().unwrap();
        let settings = format!("chip = '{chip}'\n{first}\n[panel.rear]\nchip = '{chip}'\n{second}");
        let mut panel = BenchPanel::start(wiring, &settings).await;
        let rear = panel.rig.peer().await.on_panel("rear");
        for number in 1000..1030 {
            panel.peer.call("SetText", &number.to_string()).await;
            rear.call("SetText", &(number * 7).to_string()).await;
        }
        panel.chip.shows(&numerals("1029")).await;
        BenchChip(1).shows(&numerals("7203")).await;
        BenchChip(1).control(&format!("press {key}"));
        panel.peer.hears(&["ks2-k2 press"]).await;
        assert!(panel.peer.get::<Vec<String>>("PressedKeys").await.is_empty());
        panel.chip.assert_no_violations();
        BenchChip(1).assert_no_violations();
    }
}

#[tokio::test]
async fn an_address_that_a_kernel_driver_has_claimed_is_refused_untouched() {
    let chip = BenchChip::wire("tm1650 bus=i2c");
    std::fs::write("/sys/bus/i2c/devices/i2c-7/new_device", "dummy 0x36").unwrap();
    let rig = Rig::wired("chip = 'tm1650'\ni2c = '/dev/i2c-7'").await;
    chip.control("clear");
    rig.failed_daemon().await.fails(69, &["claimed the address 0x36"]);
    assert_eq!(chip.get("line_ops"), 0);
}

#[tokio::test]
async fn one_adapter_under_two_names_is_still_one() {
    BenchChip::wire("ht16k33 bus=i2c");
    let rig = Rig::wired(
        "chip = 'ht16k33'\ni2c = 'i2c-7'\n[panel.b]\nchip = 'ht16k33'\ni2c = 'bench-i2c'",
    )
    .await;
    rig.failed_daemon().await.fails(78, &["would both answer on /dev/i2c-7"]);
}

#[tokio::test]
async fn a_missing_device_is_waited_for() {
    for (wiring, settings) in [
        ("fd6551 bus=i2c", "chip = 'fd6551'\ni2c = 'bench-i2c'"),
        ("fd6551 bus=i2c", "chip = 'fd6551'\ni2c = '/dev/i2c-7'"),
        ("tm1628 bus=spi", "chip = 'tm1628'\nspi = '/dev/spidev0.0'"),
    ] {
        let chip = BenchChip::wire(wiring);
        chip.control("detach");
        let rig = Rig::wired(&format!("{settings}\ntext = '7'")).await;
        let daemon = rig.daemon().await;
        pause(2000).await;
        chip.control("attach");
        within(1, chip.shows(&numerals("7"))).await;
        assert_eq!(daemon.log().matches("waiting for").count(), 1);
    }
}

#[tokio::test]
async fn faults_heal_on_every_bus_and_online_tells_the_truth() {
    for (wiring, settings) in [
        ("tm1637", "board = 'tm1637-4'"),
        ("tm1637 rise_ns=120000", "board = 'tm1637-6-keys'"),
        ("fd655", "chip = 'fd655'"),
        ("tm1650 bus=i2c", "board = 'tm1650-4'"),
        ("ht16k33 bus=i2c", "chip = 'ht16k33'"),
        ("tm1638 bus=spi", "board = 'led-and-key'"),
    ] {
        let mut panel = BenchPanel::start(wiring, &format!("{settings}\ntext = '1'")).await;
        panel.chip.control("brownout");
        within(2, panel.chip.shows(&numerals("1"))).await;
        for (fault, cure, text) in [("unplug", "plug", "2"), ("detach", "attach", "3")] {
            panel.chip.control(fault);
            within(2, panel.peer.sees("Online", false)).await;
            panel.peer.call("SetText", &text).await;
            pause(700).await;
            panel.chip.control(cure);
            within(1, panel.chip.shows(&numerals(text))).await;
            within(1, panel.peer.sees("Online", true)).await;
        }
        assert!(panel.peer.take("KeyEvent").is_none());
    }
}

#[tokio::test]
async fn an_unplugged_panel_whose_line_floats_gives_no_phantom_key() {
    for wiring in ["tm1638", "tm1628", "tm1637", "tm1650", "ht16k33"] {
        let mut panel = BenchPanel::start(wiring, &format!("chip = '{wiring}'")).await;
        panel.chip.control("unplug");
        // With no pull-up, a line that was low drifts up at some point in the middle of a read.
        for rise_ns in [9000, 20_000, 45_000, 80_000, 150_000, 400_000, 50_000_000] {
            std::fs::write("/sys/module/tm16xx_bench/parameters/rise_ns", rise_ns.to_string())
                .unwrap();
            pause(1200).await;
            assert!(!panel.peer.get::<bool>("Online").await, "{wiring} at {rise_ns}");
        }
        assert!(panel.peer.take("KeyEvent").is_none(), "{wiring}");
    }
}
