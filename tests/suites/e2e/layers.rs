//! Layers: their order, their options, their ends and the races between clients.

use frontpanel_tests::*;
use zbus::Variant;

use crate::LED_AND_KEY;

#[tokio::test]
async fn priority_then_age_decides_and_an_update_keeps_its_place() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = '0'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("Show", &("high", "3", options([("priority", 5u8.into())]))).await;
    peer.call("Show", &("old", "1", options([]))).await;
    peer.call("Show", &("new", "2", options([("priority", 0i64.into())]))).await;
    peer.call("Show", &("old", "11", options([]))).await;
    assert_eq!(peer.layer_ids().await, ["high", "new", "old"]);
    for (hidden, layer, text) in
        [("unknown", "high", "3"), ("high", "new", "2"), ("new", "old", "11"), ("old", "", "0")]
    {
        peer.call("Hide", &hidden).await;
        assert_eq!(
            (peer.get::<String>("VisibleLayer").await, peer.get::<String>("VisibleText").await),
            (layer.into(), text.into())
        );
        peer.chip_shows(&numerals(text)).await;
    }
}

#[tokio::test]
async fn every_option_reaches_the_chip() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let show = async |text, name, value: Variant<'static>| {
        _ = peer.call("Show", &("a", text, options([(name, value)]))).await;
    };
    show("12", "align", "right".into()).await;
    peer.chip_shows(&numerals("      12")).await;
    show("12", "align", "center".into()).await;
    peer.chip_shows(&numerals("   12   ")).await;
    show("0123456789", "scroll_ms", 0.into()).await;
    peer.chip_shows(&numerals("01234567")).await;
    show("01 2 345 67", "scroll_ms", 20.into()).await;
    peer.chip_shows(&numerals("2 345 67")).await;
    show("1", "blink", true.into()).await;
    for phase in ["1", " ", "1"] {
        peer.chip_shows(&numerals(phase)).await;
    }
    show("1", "indicators", vec!["led2"].into()).await;
    peer.chip_shows(&[0x06, 0x100]).await;
    show("1", "segments", vec![1u32, 0x80].into()).await;
    peer.chip_shows(&[1, 0x80]).await;
    show("1", "grids", vec![0x3ffu16, 0x200].into()).await;
    peer.chip_shows(&[0x3ff, 0x200]).await;
    show("1", "brightness", 7.into()).await;
    until_equal(7, async || peer.chip().await.1).await;
    assert_eq!(peer.get::<u32>("Brightness").await, 4);
}

#[tokio::test]
async fn a_layer_ends_by_hide_by_timeout_or_with_its_connection() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.busctl("call", &["Show", "ssa{sv}", "kept", "1", "1", "persist", "b", "true"]).await.ok();
    rig.busctl("call", &["Show", "ssa{sv}", "timed", "2", "1", "timeout_ms", "u", "600000"])
        .await
        .ok();
    rig.busctl("call", &["Show", "ssa{sv}", "tied", "3", "0"]).await.ok();
    until_equal(vec!["timed".to_owned(), "kept".into()], async || peer.layer_ids().await).await;
    rig.busctl("call", &["Show", "ssa{sv}", "timed", "2", "1", "timeout_ms", "u", "30"]).await.ok();
    peer.sees_text("1").await;
    peer.chip_shows(&numerals("1")).await;
    rig.busctl("call", &["Hide", "s", "kept"]).await.ok();
    assert!(peer.layer_ids().await.is_empty());
}

#[tokio::test]
async fn a_client_that_leaves_without_its_reply_leaves_nothing() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut peer) = (rig.daemon().await, rig.listener().await);
    for round in 0..100 {
        let hasty = rig.peer().await;
        // Every second client is known to the daemon already.
        if round % 2 == 0 {
            hasty.call("Hide", &"x").await;
        }
        hasty.post("Show", &(format!("ghost{round}"), "8", options([]))).await;
        hasty.post("GrabKeys", &Vec::<&str>::new()).await;
        hasty.leave(&peer).await;
    }
    assert!(peer.layer_ids().await.is_empty());
    peer.tap("s1").await;
    peer.hears_tap("s1").await;
}

#[tokio::test]
async fn pipelined_calls_and_property_writes_keep_their_order() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let _daemon = rig.daemon().await;
    for round in 0..50 {
        let peer = rig.peer().await;
        peer.post("Show", &("a", "1", options([("persist", true.into())]))).await;
        peer.post("Hide", &"a").await;
        peer.post("Set", &(PANEL, "Text", Variant::from("early"))).await;
        peer.post("SetText", &round.to_string()).await;
        assert_eq!(peer.get::<String>("VisibleText").await, round.to_string());
    }
}

#[tokio::test]
async fn a_layer_taken_over_survives_its_first_connection() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, first, second, witness) =
        (rig.daemon().await, rig.peer().await, rig.peer().await, rig.peer().await);
    first.call("Show", &("a", "1", options([]))).await;
    second.call("Show", &("a", "2", options([]))).await;
    first.leave(&witness).await;
    assert_eq!(witness.get::<String>("VisibleText").await, "2");
    second.leave(&witness).await;
    assert!(witness.layer_ids().await.is_empty());
}

#[tokio::test]
async fn forged_bus_signals_change_nothing() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, owner, forger) = (rig.daemon().await, rig.peer().await, rig.peer().await);
    owner.call("Show", &("a", "1", options([]))).await;
    let name = owner.connection.unique_name().unwrap().as_str();
    let signal = |member| {
        zbus::Message::signal("/org/freedesktop/DBus", "org.freedesktop.DBus", member)
            .destination(NAME)
    };
    forger
        .connection
        .send(&signal("NameOwnerChanged").build(&(name, name, "")).unwrap())
        .await
        .unwrap();
    forger.connection.send(&signal("NameLost").build(&NAME).unwrap()).await.unwrap();
    assert_eq!(forger.layer_ids().await, ["a"]);
}
