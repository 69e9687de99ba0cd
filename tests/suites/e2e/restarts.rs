//! What the daemon keeps across its restarts, and what a call does that meets one.

use std::time::Duration;

use frontpanel::{Bus, Client, Error, Options};
use frontpanel_tests::*;
use futures_lite::future::{poll_once, zip};
use rustix::process::Signal;

use crate::{LED_AND_KEY, TWO_PANELS, client};

const HOUR: Duration = Duration::from_secs(3600);

type Grabs = Vec<(u32, Vec<String>)>;

#[tokio::test]
async fn a_plain_clients_layers_and_grab_return_with_every_option() {
    let rig = Rig::simulated(TWO_PANELS).await;
    let (mut daemon, mut app) = (rig.daemon().await, rig.peer().await);
    let rear = rig.peer().await.on_panel("rear_2");
    let text = "a \"7\"\r\n\u{1b}'''\\";
    app.call("Show", &("text", text, options([("priority", (-3).into())]))).await;
    let top = options([
        ("align", "right".into()),
        ("overflow", "round".into()),
        ("brightness", 7u32.into()),
        ("indicators", vec!["led1", "led2"].into()),
    ]);
    app.call("Show", &("top", "1111111.11", top)).await;
    let icons = [("cover", false.into()), ("dark_indicators", vec!["led2"].into())];
    app.call("Show", &("icons", "", options(icons))).await;
    app.call("Show", &("page", "2", options([("over_clock", true.into())]))).await;
    rear.call("Show", &("top", "", options([("segments", vec![1u16, 2].into())]))).await;
    app.call("GrabKeys", &vec!["s1"]).await;
    let layers: Vec<(String, u32, String, i32)> = app.get("Layers").await;

    for signal in [Signal::TERM, Signal::KILL] {
        daemon.stop(signal).await;
        daemon = rig.daemon().await;
        app.sees("Layers", layers.clone()).await;
        let grids = vec![0x106, 0x06, 0x06, 0x06, 0x06, 0x06, 0x86, 0x06];
        until_equal((grids, 7), async || app.chip().await).await;
        rear.chip_shows(&[1, 2]).await;
        app.tap("s1").await;
        app.hears_tap("s1").await;
    }
    let witness = rig.peer().await;
    app.leave(&witness).await;
    witness.sees("Grabs", Grabs::new()).await;
    assert!(witness.layer_ids().await.is_empty());
    assert!(!rig.path("state").exists(), "the folder on flash was written");
}

#[tokio::test]
async fn a_timeout_runs_on_while_the_daemon_is_down() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    for (id, timeout_ms) in [("long", 3_600_000u32), ("short", 500)] {
        peer.call("Show", &(id, "1", options([("timeout_ms", timeout_ms.into())]))).await;
    }
    let ended = tokio::time::sleep(Duration::from_millis(501));
    daemon.stop(Signal::TERM).await.ok();
    ended.await;
    let _daemon = rig.daemon().await;
    assert_eq!(peer.layer_ids().await, ["long"]);
}

#[tokio::test]
async fn nothing_returns_after_a_reboot_even_if_the_folder_has_survived_it() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let mut daemon = rig.daemon().await;
    rig.ctl(&["show", "1"]).await.ok();
    daemon.stop(Signal::TERM).await.ok();
    let boot_id = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap();
    rig.write("run/main.toml", rig.read("run/main.toml").replace(boot_id.trim(), "another"));
    let _daemon = rig.daemon().await;
    assert!(rig.peer().await.layer_ids().await.is_empty());
}

#[tokio::test]
async fn a_state_that_is_damaged_or_cannot_be_written_costs_one_line_in_the_log() {
    for (path, contents, logged) in [
        ("run/main.toml", &b"\xff\x00["[..], "ignoring the saved state"),
        ("run/main.toml", b"version = 2\n[[layer]]\nid = \"cut o", "ignoring the saved state"),
        ("run", b"a file where the folder should be", "cannot save"),
    ] {
        let rig = Rig::simulated(LED_AND_KEY).await;
        rig.write(path, contents);
        let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
        for text in ["1", "2"] {
            peer.call("Show", &("a", text, options([]))).await;
            peer.chip_shows(&numerals(text)).await;
            daemon.logs(logged).await;
        }
        let log = daemon.stop(Signal::TERM).await.log;
        assert_eq!(log.lines().filter(|line| line.contains("main.toml")).count(), 1, "{log}");
        assert!(!log.contains("line "), "{log}");
    }
}

#[tokio::test]
async fn a_simulator_without_a_folder_keeps_its_state_for_the_life_of_its_bus() {
    let mut rig = Rig::simulated(LED_AND_KEY).await;
    let start = async |rig: &Rig| {
        let mut command = rig.daemon_command();
        command.env_remove("STATE_DIRECTORY").env_remove("RUNTIME_DIRECTORY");
        command.env("XDG_STATE_HOME", rig.path("home")).env("XDG_RUNTIME_DIR", rig.path("session"));
        let daemon = Process::start(&mut command);
        daemon.logs("serving").await;
        daemon
    };
    // Release 0.1.3 left the simulator's file here.
    rig.write("home/frontpanel-simulator/run/main.toml", sample("runtime-state.toml"));
    let mut daemon = start(&rig).await;
    rig.ctl(&["show", "--id", "new", "1"]).await.ok();
    daemon.stop(Signal::TERM).await.ok();
    daemon = start(&rig).await;
    assert_eq!(rig.peer().await.layer_ids().await, ["note", "new"]);
    daemon.stop(Signal::TERM).await.ok();
    assert!(!rig.path("home/frontpanel-simulator/run/main.toml").exists());

    rig.restart_bus().await;
    let _daemon = start(&rig).await;
    assert!(rig.peer().await.layer_ids().await.is_empty());
}

#[tokio::test]
async fn a_panel_that_a_reload_takes_away_returns_with_what_its_owners_still_hold() {
    let rig = Rig::simulated(TWO_PANELS).await;
    let daemon = rig.daemon().await;
    let (stays, leaves) =
        (rig.peer().await.on_panel("rear_2"), rig.peer().await.on_panel("rear_2"));
    stays.call("Show", &("stays", "1", options([]))).await;
    leaves.call("Show", &("leaves", "2", options([]))).await;
    rig.reload(&daemon, LED_AND_KEY).await;
    leaves.leave(&stays).await;
    rig.reload(&daemon, TWO_PANELS).await;
    assert_eq!(stays.layer_ids().await, ["stays"]);
}

#[tokio::test]
async fn a_call_that_meets_a_restart_waits_and_takes_effect_once() {
    let rig = Rig::simulated("board = 'led-and-key'\nremember = true\nbrightness = 1").await;
    let (mut daemon, panel) = (rig.daemon().await, client(&rig).await.panel("main"));
    let peer = rig.peer().await;
    // The first call is on its way when the daemon is killed, and the second finds none.
    daemon.signal(Signal::STOP);
    let restart = async {
        peer.ask_bus("GetId", &()).await.unwrap();
        daemon.stop(Signal::KILL).await;
        rig.daemon().await
    };
    let (outcome, mut daemon) = zip(panel.step_brightness(1), restart).await;
    assert_eq!(outcome, Ok(()));
    daemon.stop(Signal::TERM).await.ok();
    let (outcome, _daemon) = zip(panel.step_brightness(2), rig.daemon()).await;
    assert_eq!((outcome, peer.get::<u32>("Brightness").await), (Ok(()), 4));
}

#[tokio::test]
async fn a_layer_that_is_dropped_while_the_daemon_is_down_does_not_return() {
    let rig = Rig::simulated(TWO_PANELS).await;
    let (mut daemon, client) = (rig.daemon().await, client(&rig).await);
    let (main, rear, peer) = (client.panel("main"), client.panel("rear_2"), rig.peer().await);
    let mut dropped = Vec::new();
    for (id, options) in [
        ("tied", Options::new()),
        ("timed", Options::new().timeout(HOUR)),
        ("lasting", Options::new().persist(true)),
    ] {
        dropped.push(main.show(id, id, options).await.unwrap());
    }
    let _kept = main.show("kept", "1", Options::new()).await.unwrap();
    let _same_id = rear.show("tied", "2", Options::new()).await.unwrap();
    daemon.stop(Signal::TERM).await.ok();
    drop(dropped);
    let mut daemon = rig.daemon().await;
    until_equal(vec!["kept".to_owned()], async || peer.layer_ids().await).await;
    assert_eq!(rear.status().await.unwrap().visible_text, "2");

    // A successor of the same id is a new layer, and the late `Hide` spares it.
    let old = main.show("again", "3", Options::new()).await.unwrap();
    let _between = main.show("between", "4", Options::new()).await.unwrap();
    daemon.stop(Signal::TERM).await.ok();
    drop(old);
    let (_new, _daemon) = zip(main.show("again", "5", Options::new()), rig.daemon()).await;
    assert_eq!(peer.layer_ids().await, ["again", "between", "kept"]);
}

#[tokio::test]
async fn a_client_in_the_background_waits_for_a_daemon_that_it_has_met_and_never_starts_one() {
    let rig = Rig::activatable(LED_AND_KEY).await;
    let background = Client::connect_without_starting(Bus::Address(rig.bus.address.clone()));
    let (panel, peer) = (background.await.unwrap().panel("main"), rig.peer().await);
    assert!(matches!(panel.set_text("1").await, Err(Error::NoDaemon(_))));
    let mut daemon = rig.daemon().await;
    panel.set_text("1").await.unwrap();
    daemon.stop(Signal::KILL).await;

    // Only one call waits for the timeout, and the next fails in a single round trip.
    assert!(matches!(panel.set_text("2").await, Err(Error::NoDaemon(_))));
    let mut next = Box::pin(panel.set_text("2"));
    let mut round_trips = 0..100;
    while poll_once(&mut next).await.is_none() {
        peer.ask_bus("GetId", &()).await.unwrap();
        assert!(round_trips.next().is_some(), "the second call waits too");
    }
    assert!(peer.ask_bus("GetNameOwner", &NAME).await.is_err());
}

#[tokio::test]
async fn a_services_layers_keep_their_place_and_return_even_if_the_state_is_lost() {
    let rig = Rig::simulated("board = 'x96-max'").await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.write(
        "dashboard.toml",
        "indicators.usb = { file = 'config.toml' }\nindicators.sd = { file = 'card' }",
    );
    let _dashboard = rig.start_ctl(&["dashboard", "dashboard.toml"]);
    peer.sees("LitIndicators", vec!["usb".to_owned()]).await;
    peer.call("Show", &("later", "1", options([("priority", i32::MIN.into())]))).await;
    daemon.stop(Signal::TERM).await.ok();
    daemon = rig.daemon().await;
    rig.write("card", "");
    until_equal(2, async || peer.get::<Vec<String>>("LitIndicators").await.len()).await;
    assert_eq!(peer.layer_ids().await, ["later", "dashboard-icons"]);

    daemon.stop(Signal::KILL).await;
    std::fs::remove_file(rig.path("run/main.toml")).unwrap();
    let _daemon = rig.daemon().await;
    until_equal(2, async || peer.get::<Vec<String>>("LitIndicators").await.len()).await;
}

#[tokio::test]
async fn a_followed_line_that_has_waited_in_vain_shows_when_the_daemon_is_back() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut followers = [["show", "--follow"], ["text", "-"]].map(|words| rig.start_ctl(&words));
    followers.iter_mut().for_each(|follower| follower.type_in("OPEN\n"));
    peer.sees("Text", "OPEN".to_owned()).await;
    until_equal(1, async || peer.layer_ids().await.len()).await;
    daemon.stop(Signal::TERM).await.ok();
    followers.iter_mut().for_each(|follower| follower.type_in("SHUT\n"));
    for follower in &followers {
        follower.logs("not running").await;
    }
    let _daemon = rig.daemon().await;
    peer.sees_text("SHUT").await;
    peer.sees("Text", "SHUT".to_owned()).await;
}

#[tokio::test]
async fn a_follower_that_is_interrupted_just_after_a_restart_takes_its_timed_layer_along() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut follower = rig.start_ctl(&["show", "--follow", "--timeout", "1h", "LIVE"]);
    peer.sees_text("LIVE").await;
    daemon.stop(Signal::TERM).await.ok();
    let _daemon = rig.daemon().await;
    follower.signal(Signal::INT);
    peer.sees_text("").await;
    follower.finish().await.ok();
}
