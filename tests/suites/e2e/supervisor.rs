//! What every service survives, tried on the dashboard.

use frontpanel_tests::*;
use rustix::process::Signal;

const CLOCK: &str = "mode = 'clock'\nclock_format = '0000'";

fn page(text: &str) -> String {
    format!("clock_seconds = 0.3\npage = [{{ text = '{text}', seconds = 0.5 }}]")
}

#[tokio::test]
async fn a_daemon_that_is_stopped_for_longer_than_a_call_waits_is_not_given_up() {
    let rig = Rig::simulated(&format!("board = 'tm1637-4'\n{CLOCK}")).await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("dashboard.toml", page("PAGE"));
    let dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    peer.sees_text("PAGE").await;
    daemon.signal(Signal::STOP);
    dashboard.logs("trying again").await;
    daemon.signal(Signal::CONT);
    for text in ["0000", "PAGE", "0000", "PAGE"] {
        peer.sees_text(text).await;
    }
}

#[tokio::test]
async fn icons_light_when_a_reload_brings_a_board_that_has_them() {
    let rig = Rig::simulated("board = 'tm1637-4'").await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("dashboard.toml", "indicators.usb = { file = 'config.toml' }");
    let check = rig.ctl(&["dashboard", "--check", "dashboard.toml"]).await;
    assert!(check.code == Some(0) && check.log.contains("usb"), "{check:?}");
    let dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    dashboard.logs("usb").await;
    rig.reload(&daemon, "board = 'x96-max'").await;
    peer.chip_shows(&[0, 0, 0x08, 0]).await;
}

#[tokio::test]
async fn a_links_target_is_watched_and_a_deleted_file_takes_its_pages_along() {
    let rig = Rig::simulated(&format!("board = 'led-and-key'\n{CLOCK}")).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("elsewhere/real.toml", page("OLD"));
    std::os::unix::fs::symlink("elsewhere/real.toml", rig.path("dashboard.toml")).unwrap();
    let dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    peer.sees_text("OLD").await;
    rig.write(
        "elsewhere/real.toml",
        "clock_seconds = 0.3\npage = [{ text = 'NEW', seconds = 600 }]",
    );
    peer.sees_text("NEW").await;
    std::fs::remove_file(rig.path("dashboard.toml")).unwrap();
    dashboard.logs("is gone").await;
    peer.sees_text("0000").await;
    rig.write("dashboard.toml", page("BACK"));
    peer.sees_text("BACK").await;
}

#[tokio::test]
async fn a_page_that_is_too_long_costs_only_itself() {
    let rig = Rig::simulated(&format!("board = 'led-and-key'\n{CLOCK}")).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write(
        "dashboard.toml",
        page("OK")
            .replace("[{", &format!("[{{ show = 'date', format = '{}' }}, {{", "%F".repeat(500))),
    );
    let dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    for text in ["OK", "0000", "OK"] {
        peer.sees_text(text).await;
    }
    assert_mentions(&dashboard.log(), &["page 1 is skipped", "4096"]);
}

#[tokio::test]
async fn with_wait_a_good_save_takes_effect_after_a_bad_start_and_after_a_fifo() {
    let rig = Rig::simulated(&format!("board = 'led-and-key'\n{CLOCK}")).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write("dashboard.toml", "nonsense");
    let dashboard = rig.start_ctl(&["dashboard", "--wait", "dashboard.toml"]);
    dashboard.logs("dashboard.toml:1").await;
    rig.write("dashboard.toml", page("GOOD"));
    peer.sees_text("GOOD").await;
    Process::start(&mut rig.shell("mkfifo pipe && mv pipe dashboard.toml")).finish().await.ok();
    dashboard.logs("not a regular file").await;
    std::fs::remove_file(rig.path("dashboard.toml")).unwrap();
    rig.write("dashboard.toml", page("BACK"));
    peer.sees_text("BACK").await;
}

#[tokio::test]
async fn with_wait_a_service_outlasts_the_bus_and_the_daemon_waits_for_it() {
    let mut rig = Rig::wired("").await;
    rig.write("config.toml", "");
    rig.write("dashboard.toml", page("PAGE"));
    let dashboard = rig.start_ctl(&["dashboard", "--wait", "dashboard.toml"]);
    dashboard.logs("waiting for the daemon").await;
    rig.bus.process.signal(Signal::KILL);
    dashboard.logs("trying again").await;
    let mut daemon = Process::start(rig.daemon_command().arg("--wait"));
    daemon.logs("waiting for the bus").await;
    rig.restart_bus().await;
    daemon.logs("no panel is configured").await;
    daemon.stop(Signal::TERM).await.ok();

    rig.configure(&format!("board = 'led-and-key'\n{CLOCK}"));
    let simulator = Process::start(rig.daemon_command().arg("--simulate"));
    simulator.logs("serving").await;
    rig.peer().await.sees_text("PAGE").await;
}
