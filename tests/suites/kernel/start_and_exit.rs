//! What the daemon finds when it starts, and what it leaves.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;

use frontpanel_tests::*;
use gpiocdev::Request;
use rustix::process::Signal;

use crate::{device, shim};

#[tokio::test]
async fn start_up_errors_say_what_to_do_and_touch_no_line() {
    let chip = BenchChip::wire("tm1628");
    let rig = Rig::wired("").await;
    let _held = Request::builder()
        .on_chip(device())
        .with_consumer("spi-gpio")
        .with_line(4)
        .as_input()
        .request()
        .unwrap();
    chip.control("clear");
    for (stb, code, parts) in [
        ("STB2", 69, ["held by \"spi-gpio\"", "unbind"]),
        ("STBB", 78, ["did you mean \"STB\"", "AUX_STB"]),
        ("bench:99", 78, ["bench:99", "offsets 0 to"]),
        ("bench:1", 78, ["twice", "clk"]),
    ] {
        rig.configure(&format!("chip = 'tm1628'\nstb = '{stb}'\nclk = 'CLK'\ndio = 'DIO'"));
        rig.failed_daemon().await.fails(code, &parts);
    }
    rig.configure(&format!("chip = 'tm1628'\n{LINES}"));
    let mut with_twins =
        Process::start(rig.daemon_command().envs([shim(), ("SHIM_TWIN_NAMES", "1")]));
    with_twins.finish().await.fails(78, &["ambiguous", &device().replace("/dev/", "")]);
    assert_eq!(chip.get("line_ops"), 0);
}

#[tokio::test]
async fn missing_permission_is_not_a_missing_line() {
    BenchChip::wire("tm1628");
    let rig = Rig::wired(&format!("chip = 'tm1628'\n{LINES}")).await;
    for name in ["", "bus"] {
        std::fs::set_permissions(rig.path(name), std::fs::Permissions::from_mode(0o777)).unwrap();
    }
    Process::start(rig.daemon_command().uid(65534))
        .finish()
        .await
        .fails(77, &["permission denied", &device()]);
}

#[tokio::test]
async fn a_second_daemon_does_not_disturb_the_first() {
    let panel = BenchPanel::start("tm1628", "chip = 'tm1628'\ntext = '1'").await;
    panel.chip.control("clear");
    panel.rig.failed_daemon().await.fails(69, &["another daemon"]);
    let on_another_bus = Rig::wired(&format!("chip = 'tm1628'\n{LINES}")).await;
    on_another_bus.failed_daemon().await.fails(69, &["held by \"frontpaneld\""]);
    assert_eq!((panel.chip.get("changes"), panel.chip.get("violations")), (0, 0));
}

#[tokio::test]
async fn exit_finishes_the_transfer_and_leaves_darkness_or_stop_text() {
    // At 1 kHz a transfer is under way nearly all the time.
    for (signal, stop_text) in [(Signal::TERM, ""), (Signal::INT, "stop_text = '00'")] {
        let mut panel = BenchPanel::start(
            "tm1628",
            &format!("chip = 'tm1628'\ntext = '1'\nclock_khz = 1\n{stop_text}"),
        )
        .await;
        panel.peer.call("SetText", &"8888888").await;
        panel.daemon.stop(signal).await.ok();
        assert_eq!(panel.chip.lit(), (!stop_text.is_empty()).then(|| numerals("00     ")));
        panel.chip.assert_no_violations();
    }
}

#[tokio::test]
async fn a_killed_daemons_text_is_replaced_and_a_lost_bus_leaves_darkness() {
    let mut panel = BenchPanel::start("tm1628", "chip = 'tm1628'\nclock_khz = 2").await;
    panel.peer.call("SetText", &"8888888").await;
    panel.chip.shows(&numerals("8888888")).await;
    panel.daemon.stop(Signal::KILL).await;
    let mut daemon = panel.rig.daemon().await;
    panel.chip.shows(&[]).await;
    panel.rig.bus.process.stop(Signal::KILL).await;
    daemon.finish().await.fails(69, &["lost the bus"]);
    assert_eq!(panel.chip.lit(), None);
}

#[tokio::test]
async fn a_reload_moves_lines_only_if_it_can_have_them() {
    let BenchPanel { chip, daemon, peer, rig } =
        BenchPanel::start("tm1628,tm1628", "chip = 'tm1628'").await;
    peer.call("Show", &("a", "5", options([]))).await;
    rig.reload(&daemon, &format!("chip = 'tm1628'\nclock_khz = 100\n{LINES}")).await;
    rig.reload(&daemon, "chip = 'tm1628'\nstb = 'NOWHERE'\nclk = 'CLK'\ndio = 'DIO'").await;
    daemon.logs("stays in force").await;
    chip.shows(&numerals("5")).await;
    assert_eq!((chip.get("blanks"), chip.get("violations")), (0, 0));
    rig.reload(&daemon, "chip = 'tm1628'\nstb = 'STB2'\nclk = 'CLK'\ndio = 'DIO'").await;
    BenchChip(1).shows(&numerals("5")).await;
    assert_eq!(chip.lit(), None);
}
