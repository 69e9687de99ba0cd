//! Starting, stopping, reloading, sleeping, and losing the bus.

use std::io::Read;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use frontpanel_tests::*;
use rustix::process::Signal;
use zbus::Message;

use crate::LED_AND_KEY;

#[tokio::test]
async fn signals_to_stop_release_the_keys_and_exit_0() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    for signal in [Signal::TERM, Signal::INT] {
        let (mut daemon, mut peer) = (rig.daemon().await, rig.listener().await);
        peer.set_key("s1", true).await;
        daemon.stop(signal).await.ok();
        peer.hears(&["s1 press", "s1 release"]).await;
    }
}

#[tokio::test]
async fn with_still_text_and_no_keys_every_thread_falls_asleep() {
    let rig = Rig::simulated("board = 'tm1637-clock'").await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetText", &"1234").await;
    peer.chip_shows(&numerals("1234")).await;
    let has_run = async || {
        let before = daemon.per_thread("schedstat");
        tokio::time::sleep(Duration::from_millis(100)).await;
        daemon.per_thread("schedstat") != before
    };
    until_equal(false, has_run).await;
}

#[tokio::test]
async fn a_second_daemon_does_not_take_the_name_even_from_a_suspended_one() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = '1'").await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.failed_daemon().await.fails(69, &["another daemon", NAME]);
    daemon.signal(Signal::STOP);
    rig.failed_daemon().await.fails(69, &["another daemon", NAME]);
    daemon.signal(Signal::CONT);
    peer.sees_text("1").await;
}

#[tokio::test]
async fn losing_the_bus_is_a_failure() {
    let mut rig = Rig::simulated(LED_AND_KEY).await;
    let mut daemon = rig.daemon().await;
    rig.bus.process.stop(Signal::TERM).await;
    daemon.finish().await.fails(69, &["lost the bus"]);
}

#[tokio::test]
async fn a_bus_that_is_out_of_reach_is_named() {
    let rig = Rig::simulated("").await;
    rig.write("config.toml", "");
    for (flags, bus) in [(&[][..], "system"), (&["--session"], "session")] {
        let mut daemon = rig.command(program("frontpaneld"));
        daemon.args(flags).args(["--config", "config.toml"]);
        daemon.env(format!("DBUS_{}_BUS_ADDRESS", bus.to_uppercase()), "unix:path=/nonexistent");
        Process::start(&mut daemon)
            .finish()
            .await
            .fails(69, &[&format!("cannot reach the {bus} bus")]);
    }
}

#[tokio::test]
async fn a_reload_keeps_layers_and_a_bad_file_changes_nothing() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (daemon, mut peer) = (rig.daemon().await, rig.peer().await);
    peer.subscribe("InterfacesAdded").await;
    peer.subscribe("InterfacesRemoved").await;
    peer.call("Show", &("a", "12", options([]))).await;
    rig.reload(&daemon, "chip = 'tm1628'\nbrightness = 7\n[panel.rear]\nchip = 'tm1639'").await;
    let shown = (numerals("12     "), 7);
    until_equal(shown.clone(), async || peer.chip().await).await;
    peer.next("InterfacesAdded").await;
    assert_eq!(rig.ctl(&["--panel", "REAR", "scan-mode"]).await.ok(), "8x8\n");

    rig.reload(&daemon, "chip = 'tm1628'\nbrightness = 70").await;
    assert_mentions(&daemon.log(), &["stays in force", "config.toml:3", "0 to 8"]);
    assert_eq!(peer.chip().await, shown);
    rig.reload(&daemon, "chip = 'tm1628'").await;
    peer.next("InterfacesRemoved").await;
    rig.ctl(&["--panel", "rear", "status"]).await.fails(69, &["rear", "main"]);
}

#[tokio::test]
async fn systemd_hears_of_readiness_health_and_reloads() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (daemon, notifications) = rig.supervised_daemon(&[]);
    notifications.hears("READY=1").await;
    rig.peer().await.ask_bus("GetNameOwner", &NAME).await.unwrap();
    notifications.hears("WATCHDOG=1").await;
    daemon.signal(Signal::HUP);
    notifications.hears("READY=1").await;
}

#[tokio::test]
async fn the_panel_is_dark_before_sleep_and_back_after_it() {
    let rig = Rig::simulated(&format!("{LED_AND_KEY}\ntext = '1'")).await;
    let (mut logind, mut peer) = (rig.peer().await, rig.listener().await);
    logind.ask_bus("RequestName", &("org.freedesktop.login1", 4u32)).await.unwrap();
    let daemon = rig.daemon().await;
    for key_is_held in [true, false] {
        let call = logind.next("Inhibit").await;
        let (what, _, _, mode): (String, String, String, String) =
            call.body().deserialize().unwrap();
        assert_eq!((what.as_str(), mode.as_str()), ("sleep", "delay"));
        let (mut lock, theirs) = UnixStream::pair().unwrap();
        let theirs = zbus::OwnedFd::from(std::os::fd::OwnedFd::from(theirs));
        logind
            .connection
            .send(&Message::method_return(&call.header()).build(&theirs).unwrap())
            .await
            .unwrap();
        drop(theirs);
        until_equal((numerals("1       "), 4), async || peer.chip().await).await;
        peer.set_key("s1", key_is_held).await;

        logind.announce_sleep(true).await;
        lock.set_nonblocking(true).unwrap();
        until_equal(true, async || lock.read(&mut [0]).is_ok()).await;
        assert_eq!(peer.chip().await.1, 0);
        logind.announce_sleep(false).await;
    }
    daemon.logs_times("going to sleep", 2).await;
    peer.hears(&["s1 press", "s1 release"]).await;
}

#[tokio::test]
async fn rust_log_sets_the_level() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let daemon = rig.daemon_with(&[("RUST_LOG", "frontpaneld=debug")]).await;
    rig.peer().await.tap("s4").await;
    daemon.logs("s4 click").await;
}

#[tokio::test]
async fn a_word_in_rust_log_that_is_no_level_silences_nothing() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    for setting in
        ["warning", "verbose,zbus=debug", "frontpaneld=loud", "frontpaneld::panels=debug"]
    {
        rig.configure(LED_AND_KEY);
        let daemon = Process::start(rig.daemon_command().env("RUST_LOG", setting));
        let reload = async || rig.ctl(&["reload"]).await.code;
        until_equal(Some(0), reload).await;
        rig.configure("chip = 'none'");
        assert_eq!(reload().await, Some(78));
        let log = daemon.logs("reloading failed").await;
        assert_eq!(log.contains("ignoring RUST_LOG"), !setting.contains("::"), "{log}");
    }
}

#[tokio::test]
async fn a_reload_by_call_has_the_daemons_own_result() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    rig.ctl(&["reload"]).await.fails(69, &["nothing to reload"]);
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.configure("chip = 'tm1682'");
    rig.ctl(&["reload"]).await.fails(78, &["config.toml:2", "\n  line 2 | chip = 'tm1682'"]);
    // A backslash and an n in the user's own text start no line.
    rig.configure(r"chip = '\n  line 9'");
    rig.ctl(&["reload"]).await.fails(78, &[r"chip = '\n  line 9'"]);
    rig.configure("chip = 'tm1637'");
    rig.ctl(&["reload"]).await.ok();
    assert_eq!(peer.get::<String>("Chip").await, "tm1637");
}

#[tokio::test]
async fn peer_answers_on_any_path() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for path in ["/", "/no/such/object", "/org/frontpanel1/panels/absent"] {
        let ping = peer.connection.call_method(
            Some(NAME),
            path,
            Some("org.freedesktop.DBus.Peer"),
            "Ping",
            &(),
        );
        assert!(ping.await.is_ok(), "{path}");
    }
}
