//! A hung GPIO driver or a stalled bus holds up nothing else.

use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{pause, shim, within};

#[tokio::test]
async fn a_reload_during_a_hung_gpio_driver_leaves_the_daemon_answering() {
    let chip = BenchChip::wire("tm1638");
    let rig = Rig::wired(&format!("chip = 'tm1638'\n{LINES}")).await;
    let (daemon, peer) =
        (rig.daemon_with(&[shim(), ("SHIM_HANG_WHILE", "hang")]).await, rig.peer().await);
    rig.write("hang", "");
    pause(100).await;
    // Without a panel, the reload itself has no line to look at.
    rig.write("config.toml", "");
    daemon.signal(Signal::HUP);
    within(1, async { _ = daemon.logs("no panel is configured").await }).await;
    std::fs::remove_file(rig.path("hang")).unwrap();
    rig.reload(&daemon, &format!("chip = 'tm1638'\n{LINES}")).await;
    peer.call("SetText", &"1").await;
    chip.shows(&numerals("1")).await;
}

#[tokio::test]
async fn text_scrolls_while_the_bus_fails_to_name_a_callers_user() {
    let panel =
        BenchPanel::start("tm1628", &format!("chip = 'tm1628'\ntext = '{}'", "ACEFHLP".repeat(20)))
            .await;
    let stranger = panel.rig.peer().await;
    // The call has to be with the daemon already when the bus stops.
    panel.daemon.signal(Signal::STOP);
    stranger.post("Show", &("a", "1", options([]))).await;
    pause(100).await;
    panel.rig.bus.process.signal(Signal::STOP);
    panel.daemon.signal(Signal::CONT);
    pause(1500).await;
    for _ in 0..3 {
        within(1, panel.chip.counts("changes", 1)).await;
        pause(50).await;
    }
    panel.rig.bus.process.signal(Signal::CONT);
    panel.chip.shows(&numerals("1")).await;
}
