//! A subscriber that has stopped reading, on a dbus-daemon with small limits.

use std::time::{Duration, Instant};

use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{LED_AND_KEY, client};

const RECOVERY: &str = "going on with a new connection";
/// A call that gets no reply for this long has met the stall. A false alarm only costs a further round.
const SILENCE: Duration = Duration::from_millis(500);

/// Starts a `watch`, and suspends it as Ctrl-Z does.
async fn stopped_watch(rig: &Rig) -> Process {
    let watch = rig.start_ctl(&["watch"]);
    watch.prints("main").await;
    watch.signal(Signal::STOP);
    watch
}

/// Causes a large signal, and returns the reply to the call.
async fn change(peer: &Peer, number: u32) -> zbus::Result<zbus::Message> {
    tokio::time::sleep(Duration::from_millis(20)).await;
    peer.try_call("SetText", &format!("{number:4000}")).await
}

#[tokio::test]
async fn a_stopped_watch_holds_nobody_up_for_long_and_costs_no_layer_or_grab() {
    let rig = Rig::on_a_small_bus(LED_AND_KEY).await;
    let (daemon, mut app, leaver) = (rig.daemon().await, rig.peer().await, rig.peer().await);
    app.call("Show", &("app", "1", options([]))).await;
    app.call("GrabKeys", &vec!["s1"]).await;
    leaver.call("Show", &("leaver", "2", options([]))).await;
    let panel = client(&rig).await.panel("main");
    let mut keys = panel.grab_keys(&["s2"]).await.unwrap();
    let watch = stopped_watch(&rig).await;

    // The call that meets the stall is not left to its timeout.
    let (mut number, start) = (0, Instant::now());
    while change(&app, number).await.is_ok() {
        number += 1;
        assert!(start.elapsed().as_secs() < 120, "the bus never stalled");
    }
    daemon.logs(RECOVERY).await;
    leaver.leave(&app).await;
    for number in 0..50 {
        change(&app, number).await.unwrap();
    }
    assert_eq!(app.layer_ids().await, ["app"]);
    app.tap("s1").await;
    app.hears_tap("s1").await;
    app.tap("s2").await;
    assert_eq!(with_timeout(keys.next()).await.unwrap().key, "s2");
    assert_eq!(daemon.log().matches(RECOVERY).count(), 1);

    // The bus has dropped the news of the new connection too, and the watch still follows it.
    watch.signal(Signal::CONT);
    for text in ["3", "4", "5"] {
        let before = watch.output().len();
        app.call("Show", &("app", text, options([]))).await;
        until("the watch to go on", async || watch.output().len(), |&now| now > before).await;
    }
}

#[tokio::test]
async fn a_daemon_that_is_killed_during_a_stall_does_not_keep_the_name_from_the_next() {
    let rig = Rig::on_a_small_bus(LED_AND_KEY).await;
    let (mut daemon, app) = (rig.daemon().await, rig.peer().await);
    app.call("Show", &("app", "1", options([]))).await;
    let _watch = stopped_watch(&rig).await;
    let mut number = 0;
    while tokio::time::timeout(SILENCE, change(&app, number)).await.is_ok() {
        number += 1;
    }
    daemon.stop(Signal::KILL).await;
    let _daemon = rig.daemon().await;
    assert_eq!(app.layer_ids().await, ["app"]);
}

#[tokio::test]
async fn a_bus_that_is_suspended_itself_is_no_stall() {
    let rig = Rig::on_a_small_bus("board = 'led-and-key'\nhold_ms = 50\nrepeat_ms = 100").await;
    let (daemon, peer) =
        (rig.daemon_with(&[("RUST_LOG", "frontpaneld=debug")]).await, rig.peer().await);
    peer.set_key("s1", true).await;
    rig.bus.process.signal(Signal::STOP);
    // Sixty repeats take longer than a probe is given.
    let repeats = daemon.log().matches("s1 repeat").count();
    daemon.logs_times("s1 repeat", repeats + 60).await;
    rig.bus.process.signal(Signal::CONT);
    daemon.logs_times("s1 repeat", repeats + 90).await;
    peer.call("SetText", &"1").await;
    assert!(!daemon.log().contains(RECOVERY));
}
