//! `dashboard`. The kernel suite tests the icons of real devices.

use frontpanel_tests::*;
use rustix::process::Signal;

const CLOCK: &str = "board = 'led-and-key'\nmode = 'clock'\nclock_format = 'CLOCK'";

fn start(rig: &Rig, file: &str) -> Process {
    rig.write("dashboard.toml", format!("clock_seconds = 0.5\n{file}"));
    rig.start_ctl(&["dashboard", "dashboard.toml"])
}

#[tokio::test]
async fn pages_take_turns_with_the_clock_and_interrupt_nobody() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _dashboard = start(&rig, "page = [{ text = 'PAGE', seconds = 600 }]");
    peer.sees_text("PAGE").await;
    peer.call("Show", &("app", "APP", options([("priority", (-1000).into())]))).await;
    assert_eq!(peer.get::<String>("VisibleText").await, "APP");
    peer.call("Hide", &"app").await;
    peer.call("SetText", &"SCRIPT").await;
    assert_eq!(peer.get::<String>("VisibleText").await, "SCRIPT");

    peer.call("SetMode", &"clock").await;
    rig.write("dashboard.toml", "clock_seconds = 1\npage = [{ text = 'NEW', seconds = 1 }]");
    for text in ["NEW", "CLOCK", "NEW"] {
        peer.sees_text(text).await;
    }
}

#[tokio::test]
async fn a_page_that_fails_is_skipped_and_logged_once() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let dashboard = start(
        &rig,
        "page = [{ show = 'temperature', file = 'absent' }, { run = ['false'] }, { run = 'sleep 600' }, { text = 'OK', seconds = 0.5 }]",
    );
    dashboard.logs("hangs").await;
    for text in ["CLOCK", "OK", "CLOCK", "OK"] {
        peer.sees_text(text).await;
    }
    let log = dashboard.log();
    assert_eq!(
        [1, 2, 3].map(|page| log.matches(&format!("page {page} is skipped")).count()),
        [1; 3],
        "{log}"
    );
}

#[tokio::test]
async fn icons_return_with_the_daemon_and_go_with_the_dashboard() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = '1'").await;
    let mut dashboard = start(&rig, "indicators.led1 = { file = 'not/yet/lock' }");
    dashboard.logs("waiting for the daemon").await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("not/yet/lock", "");
    peer.chip_shows(&[0x106]).await;
    std::fs::remove_dir_all(rig.path("not")).unwrap();
    peer.chip_shows(&[0x06]).await;
    daemon.stop(Signal::KILL).await;
    rig.write("not/yet/lock", "");
    let _daemon = rig.daemon().await;
    peer.chip_shows(&[0x106]).await;
    dashboard.stop(Signal::KILL).await;
    peer.chip_shows(&[0x06]).await;
}

#[tokio::test]
async fn mistakes_name_their_line_and_their_cure() {
    let rig = Rig::simulated("").await;
    for (file, cure) in [
        ("[page]\nshow = 'date'", "[[page]]"),
        ("page = [{ show = 'temprature' }]", "temperature"),
        ("page = [{ show = 'date', text = 'x' }]", "exactly one"),
        ("page = [{ show = 'date', seconds = 0 }]", "0.1 to"),
        ("indicators.lan = 'eth0'", "ethernet"),
        ("clock_seconds = '20s'", "plain number"),
    ] {
        rig.write("dashboard.toml", format!("# Mine\n{file}"));
        rig.ctl(&["dashboard", "--check", "dashboard.toml"])
            .await
            .fails(78, &["dashboard.toml:2", cure]);
    }
}
