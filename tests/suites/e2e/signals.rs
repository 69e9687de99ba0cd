//! What is announced, for clients that never ask.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use frontpanel_tests::*;
use zbus::OwnedVariant;

use crate::LED_AND_KEY;

/// Waits for the next signal that has this property, and returns all that it has.
async fn change_of(peer: &mut Peer, property: &str) -> HashMap<String, OwnedVariant> {
    loop {
        let signal = peer.next("PropertiesChanged").await;
        let (_, changed, _): (String, HashMap<String, OwnedVariant>, Vec<String>) =
            signal.body().deserialize().unwrap();
        if changed.contains_key(property) {
            return changed;
        }
    }
}

#[tokio::test]
async fn the_end_of_a_grab_or_of_a_connection_is_announced_and_nothing_else_with_it() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, app, mut watcher) = (rig.daemon().await, rig.peer().await, rig.peer().await);
    watcher.subscribe("PropertiesChanged").await;
    watcher.subscribe("BoardChanged").await;
    app.call("Show", &("a", "1", options([]))).await;
    change_of(&mut watcher, "Layers").await;
    app.call("GrabKeys", &vec!["s1"]).await;
    change_of(&mut watcher, "Grabs").await;
    app.call("ReleaseKeys", &()).await;
    let changed = BTreeSet::from_iter(change_of(&mut watcher, "Grabs").await.into_keys());
    assert_eq!(Vec::from_iter(changed), ["GrabPids", "Grabs", "KeyRecipients"]);
    drop(app);
    let changed = change_of(&mut watcher, "VisibleText").await;
    assert_eq!(changed["VisibleText"].downcast_ref::<&str>().unwrap(), "");
    assert!(watcher.take("BoardChanged").is_none());
}

#[tokio::test]
async fn a_large_signal_is_followed_by_a_longer_pause() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut peer) = (rig.daemon().await, rig.peer().await);
    for id in 0..32 {
        peer.call("Show", &(id.to_string(), "x".repeat(4096), options([("scroll_ms", 0.into())])))
            .await;
    }
    let start = Instant::now();
    peer.subscribe("PropertiesChanged").await;
    peer.call("Hide", &"0").await;
    change_of(&mut peer, "Layers").await;
    peer.call("Hide", &"1").await;
    change_of(&mut peer, "Layers").await;
    // The interface promises 4 ms for each kB, which a slow machine only makes easier to keep.
    assert!(start.elapsed() >= Duration::from_millis(4 * 31 * 4));
}
