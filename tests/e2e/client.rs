//! The client crate against the real daemon.

use std::time::Duration;

use frontpanel::{Action, Bus, Client, Error, KeyEvents, Mode, Options, Panel};
use frontpanel_tests::*;
use rustix::process::Signal;

use crate::LED_AND_KEY;

async fn panel(rig: &Rig) -> Panel {
    Client::connect(Bus::Address(rig.bus.address.clone())).await.unwrap().panel("main")
}

async fn hears(events: &mut KeyEvents, key: &str, actions: &[Action]) {
    for &action in actions {
        let event = patiently(events.next()).await.unwrap();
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
    let client = Client::connect(Bus::Address(rig.bus.address.clone())).await.unwrap();
    assert!(matches!(client.panel("rear").status().await, Err(Error::NoSuchPanel(_))));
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
    assert!(new.update("3", Options::new().brightness(9)).await.is_err());
    assert_eq!(panel.status().await.unwrap().visible_text, "2");
    drop(new);
    peer.sees_text("").await;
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

    daemon.stop(Signal::KILL).await;
    hears(&mut grab, "s1", &[Action::Release]).await;
    assert!(matches!(over.set_text("3").await, Err(Error::NoDaemon(_))));
    let _daemon = rig.daemon().await;
    peer.sees_text("3").await;
    assert_eq!(peer.layer_ids().await, ["over", "under"]);
    // The grab returns on its own connection, maybe later than the layers.
    let tap = async || {
        peer.tap("s1").await;
        futures_lite::future::poll_once(grab.next()).await.flatten().map(|event| event.action)
    };
    until_equal(Some(Action::Press), tap).await;
    hears(&mut grab, "s1", &[Action::Release, Action::Click]).await;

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
    patiently(panel.set_text("5")).await.unwrap();
    peer.sees_text("5").await;
}
