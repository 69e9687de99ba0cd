//! The client crate against the real daemon.

use std::time::Duration;

use frontpanel::{Action, Bus, COLON, Client, Error, KeyEvents, Mode, Options, Panel};
use frontpanel_tests::*;
use futures_lite::future::{poll_once, zip};
use rustix::process::Signal;
use zbus::Message;

use crate::{LED_AND_KEY, TWO_PANELS, client};

async fn panel(rig: &Rig) -> Panel {
    client(rig).await.panel("main")
}

async fn hears(events: &mut KeyEvents, key: &str, actions: &[Action]) {
    for &action in actions {
        let event = with_timeout(events.next()).await.unwrap();
        assert_eq!((event.panel.as_str(), event.key.as_str(), event.action), ("main", key, action));
    }
}

#[tokio::test]
async fn errors_are_typed() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let panel = panel(&rig).await;
    assert!(matches!(panel.set_text("1").await, Err(Error::NoDaemon(_))));
    let _daemon = rig.daemon().await;
    assert!(matches!(panel.set_brightness(9).await, Err(Error::InvalidArgs(_))));
    assert!(matches!(panel.set_text(&"x".repeat(5000)).await, Err(Error::LimitsExceeded(_))));
    for name in ["rear", "", "no-name"] {
        let status = client(&rig).await.panel(name).status().await;
        assert!(matches!(status, Err(Error::NoSuchPanel(_))), "{name}: {status:?}");
    }
    assert!(matches!(
        Client::connect(Bus::Address("unix:path=/nonexistent".into())).await,
        Err(Error::NoBus(_))
    ));
    panel.set_text("1\u{0}2").await.unwrap();
    let status = panel.status().await.unwrap();
    assert_eq!((status.mode, status.segments), (Mode::Text, numerals("1 2     ")));
}

#[tokio::test]
async fn a_layer_hides_when_dropped_but_spares_its_successor() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, panel, peer) = (rig.daemon().await, panel(&rig).await, rig.peer().await);
    drop(panel.show("a", "1", Options::new()).await.unwrap());
    assert!(panel.status().await.unwrap().layers.is_empty());

    let old = panel.show("a", "1", Options::new()).await.unwrap();
    let new = panel.show("a", "2", Options::new()).await.unwrap();
    drop(old);
    assert!(panel.show("a", "3", Options::new().brightness(9)).await.is_err());
    assert!(new.update("3", Options::new().brightness(9)).await.is_err());
    assert_eq!(panel.status().await.unwrap().visible_text, "2");
    drop(new);
    peer.sees_text("").await;

    let old = panel.show("a", "1", Options::new()).await.unwrap();
    let new = panel.show("a", "2", Options::new()).await.unwrap();
    old.hide().await.unwrap();
    assert_eq!(peer.layer_ids().await, ["a"]);
    new.hide().await.unwrap();
    assert_eq!(peer.layer_ids().await, [""; 0]);
}

#[tokio::test]
async fn a_dropped_layer_leaves_no_task_running() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, panel) = (rig.daemon().await, panel(&rig).await);
    let layer = panel.show("a", "1", Options::new()).await.unwrap();
    let tasks = async || tokio::runtime::Handle::current().metrics().num_alive_tasks();
    let before = tasks().await;
    drop(layer);
    frontpanel_tests::until("the end of the hiding", tasks, |&count| count <= before).await;
}

#[tokio::test]
async fn layers_and_grabs_come_back_after_a_crash() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, panel, peer) = (rig.daemon().await, panel(&rig).await, rig.peer().await);
    let _expired =
        panel.show("expired", "0", Options::new().timeout(Duration::from_millis(1))).await.unwrap();
    peer.sees_text("").await;
    let _under = panel.show("under", "1", Options::new()).await.unwrap();
    let over = panel.show("over", "2", Options::new()).await.unwrap();
    let mut grab = panel.grab_keys(&["s1"]).await.unwrap();
    peer.set_key("s1", true).await;
    hears(&mut grab, "s1", &[Action::Press]).await;

    rig.saves("[[grab]]").await;
    daemon.stop(Signal::KILL).await;
    hears(&mut grab, "s1", &[Action::Release]).await;
    let (updated, _daemon) = zip(over.set_text("3"), rig.daemon()).await;
    assert_eq!((updated, peer.get::<String>("VisibleText").await), (Ok(()), "3".into()));
    assert_eq!(peer.layer_ids().await, ["over", "under"]);
    peer.tap("s1").await;
    hears(&mut grab, "s1", &[Action::Press, Action::Release, Action::Click]).await;

    let mut public = rig.listener().await;
    public.tap("s1").await;
    public.tap("s2").await;
    public.hears_tap("s2").await;
    drop(grab);
    public.taps_until_heard("s1").await;
}

#[tokio::test]
async fn unread_streams_do_not_hang_calls() {
    let rig = Rig::simulated("board = 'led-and-key'\nhold_ms = 50\nrepeat_ms = 20").await;
    let (_daemon, panel, mut peer) = (rig.daemon().await, panel(&rig).await, rig.listener().await);
    let _unread = (
        panel.keys().await.unwrap(),
        panel.grab_keys(&["s8"]).await.unwrap(),
        panel.watch().await.unwrap(),
    );
    for number in 1..=8 {
        peer.set_key(&format!("s{number}"), true).await;
    }
    for _ in 0..1500 {
        peer.next_key().await;
    }
    with_timeout(panel.set_text("5")).await.unwrap();
    peer.sees_text("5").await;
}

#[tokio::test]
async fn a_stream_that_was_left_unread_skips_whole_presses() {
    let mut rig = Rig::simulated("board = 'led-and-key'\nhold_ms = 50\nrepeat_ms = 20").await;
    let (_daemon, panel, mut peer) = (rig.daemon().await, panel(&rig).await, rig.listener().await);
    let mut unread = panel.keys().await.unwrap();
    let held = ["s1", "s2", "s3", "s4", "s5", "s6", "s7"];
    for key in held {
        peer.post("SetKey", &(key, true)).await;
    }
    for _ in 0..1100 {
        peer.next_key().await;
    }
    // A new driver releases the held keys.
    rig.configure(&format!("{LED_AND_KEY}\npoll_ms = 10"));
    rig.ctl(&["reload"]).await.ok();
    peer.tap("s8").await;
    rig.bus.process.stop(Signal::TERM).await;
    let mut events = Vec::new();
    while let Some(event) = with_timeout(futures_lite::StreamExt::next(&mut unread)).await {
        events.push((event.key, event.action));
    }
    let keys_with = |wanted: Action| {
        let mut keys = Vec::from_iter(
            events.iter().filter(|event| event.1 == wanted).map(|event| event.0.as_str()),
        );
        keys.sort_unstable();
        keys
    };
    assert_eq!([Action::Press, Action::Hold, Action::Release].map(keys_with), [held; 3]);
    assert_eq!(keys_with(Action::Click), [""; 0]);
    assert!((200..1000).contains(&events.len()), "{}", events.len());
}

#[tokio::test]
async fn each_setter_reaches_the_chip() {
    let rig = Rig::simulated("board = 'tm1637-clock'\n[panel.rear_2]\nchip = 'tm1628'").await;
    let (_daemon, panel, peer) = (rig.daemon().await, panel(&rig).await, rig.peer().await);
    panel.set_segments(&[0x06, 0x5b | COLON]).await.unwrap();
    peer.chip_shows(&[0x06, 0xdb, 0, 0]).await;
    let layer = panel.show("a", "", Options::new().segments(&[0x4f])).await.unwrap();
    peer.chip_shows(&[0x4f, 0, 0, 0]).await;
    layer.update("", Options::new().grids(&[1, 2, 4])).await.unwrap();
    peer.chip_shows(&[1, 2, 4, 0]).await;
    panel.hide("a").await.unwrap();
    peer.chip_shows(&[0x06, 0xdb, 0, 0]).await;
    assert_eq!((panel.fits("12:34").await, panel.fits("12345").await), (Ok(true), Ok(false)));

    let rear = client(&rig).await.panel("rear_2");
    rear.set_scan_mode("4x13").await.unwrap();
    assert_eq!(rear.status().await.unwrap().digits, 4);
}

#[tokio::test]
async fn the_default_panel_is_main_or_the_only_one() {
    let rig = Rig::simulated(TWO_PANELS).await;
    let (_daemon, client) = (rig.daemon().await, client(&rig).await);
    for (names, default) in
        [(&["a", "main"][..], Some("main")), (&["a"], Some("a")), (&["a", "b"], None)]
    {
        let tables = names.iter().map(|name| format!("[panel.{name}]\nchip = 'tm1650'"));
        rig.write("config.toml", Vec::from_iter(tables).join("\n"));
        client.reload().await.unwrap();
        assert_eq!(client.default_panel().await.as_ref().map(Panel::name).ok(), default);
    }
}

#[tokio::test]
async fn a_daemon_that_cannot_start_is_no_daemon_and_a_lost_bus_is_no_bus() {
    let mut rig = Rig::activatable("chip = 'none'").await;
    let panel = panel(&rig).await;
    assert!(matches!(panel.set_text("1").await, Err(Error::NoDaemon(_))));
    rig.bus.process.stop(Signal::KILL).await;
    let outcome = panel.set_text("1").await;
    assert!(matches!(outcome, Err(Error::NoBus(_))), "{outcome:?}");
}

#[tokio::test]
async fn a_forged_key_is_not_heard_and_a_dropped_stream_closes_its_connection() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, panel, forger) = (rig.daemon().await, panel(&rig).await, rig.peer().await);
    let names = async || -> Vec<String> {
        forger.ask_bus("ListNames", &()).await.unwrap().body().deserialize().unwrap()
    };
    let before = names().await;
    let mut keys = panel.keys().await.unwrap();
    let listener = names().await.into_iter().find(|name| !before.contains(name)).unwrap();
    let forgery =
        Message::signal(forger.path.as_str(), PANEL, "KeyEvent").destination(listener.as_str());
    forger.connection.send(&forgery.build(&("s8", "press", 0u64)).unwrap()).await.unwrap();
    forger.tap("s1").await;
    hears(&mut keys, "s1", &[Action::Press, Action::Release, Action::Click]).await;
    drop(keys);
    until_equal(false, async || names().await.contains(&listener)).await;
}

#[tokio::test]
async fn watchers_wait_for_a_change_that_concerns_them() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, client) = (rig.daemon().await, client(&rig).await);
    let (main, rear) = (client.panel("main"), client.panel("rear_2"));
    let (mut restarts, mut statuses) =
        (client.restarts().await.unwrap(), main.watch().await.unwrap());
    let (mut main_board, mut rear_board) =
        (main.board_changes().await.unwrap(), rear.board_changes().await.unwrap());
    assert_eq!(with_timeout(statuses.next()).await.unwrap().text, "");
    let set_text = async {
        main.status().await.unwrap();
        main.set_text("1").await.unwrap();
    };
    // The daemon may still be announcing that the panel is online.
    let changed = async {
        statuses.next().await.unwrap().text == "1" || statuses.next().await.unwrap().text == "1"
    };
    assert!(with_timeout(zip(changed, set_text)).await.0);
    assert_eq!(poll_once(restarts.next()).await, None);

    rig.configure(TWO_PANELS);
    client.reload().await.unwrap();
    assert_eq!(with_timeout(zip(restarts.next(), rear_board.next())).await, (Ok(()), Ok(())));
    assert_eq!(poll_once(main_board.next()).await, None);
    daemon.stop(Signal::TERM).await.ok();
    let _daemon = rig.daemon().await;
    assert_eq!(with_timeout(main_board.next()).await, Ok(()));
}
