//! Faults of the chip, the cable and the GPIO controller.

use std::time::Instant;

use frontpanel_tests::*;

use crate::{device, pause, shim, within};

#[tokio::test]
async fn a_brown_out_heals_within_2_s_and_the_refresh_does_not_flicker() {
    for (wiring, settings) in [
        ("tc1628s", "chip = 'tc1628s'\nscan_mode = '6x11'"),
        ("tm1628", "board = 'tanix-tx3-mini'"),
    ] {
        let mut panel =
            BenchPanel::start(wiring, &format!("{settings}\ntext = '8888'\nbrightness = 7")).await;
        let (chip, before) = (panel.chip, panel.chip.lit());
        for phase in [0, 300, 1400] {
            pause(phase).await;
            chip.control("brownout");
            within(2, until_equal(before.clone(), async || chip.lit())).await;
            assert_eq!(chip.get("duty"), 6);
        }
        pause(10).await;
        chip.control("clear");
        chip.counts("ram_writes", 3 * 14).await;
        assert_eq!((chip.get("blanks"), chip.get("changes"), chip.get("violations")), (0, 0, 0));
        if wiring == "tc1628s" {
            panel.tap("1 1").await;
            panel.peer.hears_tap("ks1-k1").await;
        }
    }
}

#[tokio::test]
async fn a_pulled_cable_or_a_removed_controller_heals() {
    for (fault, cure) in [("unplug", "plug"), ("detach", "attach")] {
        for (wiring, key) in [("tm1638", "1 3"), ("tt1629", "1 3"), ("tc1628s", "1 1")] {
            let mut panel = BenchPanel::start(wiring, &format!("chip = '{wiring}'")).await;
            let name = format!("ks{}", key.replace(' ', "-k"));
            panel.chip.control(&format!("press {key}"));
            panel.peer.hears(&[&format!("{name} press")]).await;
            panel.chip.control(fault);
            within(2, panel.peer.sees("Online", false)).await;
            panel.chip.control(&format!("release {key}"));
            panel.peer.call("SetText", &"42").await;
            pause(3000).await;

            panel.chip.control(cure);
            within(3, panel.chip.shows(&numerals("42"))).await;
            panel.peer.sees("Online", true).await;
            panel.chip.control("clear");
            panel.tap("2 2").await;
            panel.peer.hears(&[&format!("{name} release")]).await;
            panel.peer.hears_tap("ks2-k2").await;
            panel.chip.assert_no_violations();
            let log = panel.daemon.log();
            assert_eq!(
                (log.matches("offline").count(), log.matches("is online").count()),
                (1, 2),
                "{log}"
            );
        }
    }
}

#[tokio::test]
async fn a_controller_may_come_back_under_another_number() {
    let panel = BenchPanel::start(
        "tm1628",
        "chip = 'tm1628'\ntext = '1'\nstb = 'STB'\nclk = 'bench:1'\ndio = 'DIO'",
    )
    .await;
    // An open descriptor keeps the old number taken.
    let (before, _held) = (device(), std::fs::File::open(device()).unwrap());
    panel.chip.control("detach");
    panel.peer.sees("Online", false).await;
    panel.chip.control("brownout");
    panel.chip.control("attach");
    within(3, panel.chip.shows(&numerals("1"))).await;
    assert_ne!(device(), before);
}

#[tokio::test]
async fn a_late_controller_is_waited_for_without_holding_up_the_boot() {
    let chip = BenchChip::wire("tm1628");
    chip.control("detach");
    let rig = Rig::wired(&format!("chip = 'tm1628'\ntext = '7'\n{LINES}")).await;
    let (daemon, notifications) = rig.supervised_daemon(&[]);
    within(1, notifications.hears("READY=1")).await;
    assert!(!rig.peer().await.get::<bool>("Online").await);
    pause(5000).await;
    notifications.drain();
    notifications.hears("WATCHDOG=1").await;
    chip.control("attach");
    within(3, chip.shows(&numerals("7"))).await;
    assert_eq!(daemon.log().matches("waiting for").count(), 1);
}

#[tokio::test]
async fn the_watchdog_starves_while_the_wire_hangs() {
    BenchChip::wire("tm1638");
    let rig = Rig::wired(&format!("chip = 'tm1638'\n{LINES}")).await;
    let (_daemon, notifications) = rig.supervised_daemon(&[shim(), ("SHIM_HANG_WHILE", "hang")]);
    notifications.hears("READY=1").await;
    assert!(rig.peer().await.get::<bool>("Online").await);
    rig.write("hang", "");
    let mut last_fed = Instant::now();
    let starved_for = async || {
        if !notifications.drain().is_empty() {
            last_fed = Instant::now();
        }
        last_fed.elapsed().as_secs()
    };
    until_equal(3, starved_for).await;
    rig.peer().await.call("SetText", &"1").await;
    std::fs::remove_file(rig.path("hang")).unwrap();
    notifications.hears("WATCHDOG=1").await;
}
