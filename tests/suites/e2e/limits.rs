//! No app can hurt another.

use std::collections::HashMap;
use std::time::Instant;

use frontpanel_tests::*;
use zbus::Variant;

use crate::LED_AND_KEY;

#[tokio::test]
async fn past_a_limit_the_answer_is_limits_exceeded() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetText", &"é".repeat(2048)).await;
    for number in 0..64 {
        peer.call("Show", &(format!("{number:255}"), "", options([]))).await;
    }
    let many = |count: u32| {
        (0..count).map(|number| (number.to_string(), Variant::from(1))).collect::<HashMap<_, _>>()
    };
    for (refusal, limit) in [
        (peer.refusal("SetText", &"x".repeat(4097)).await, "4096"),
        (peer.refusal("SetText", &"x".repeat(4_000_000)).await, "4096"),
        (peer.refusal("Hide", &"x".repeat(256)).await, "255"),
        (peer.refusal("Show", &("one more", "", options([]))).await, "64"),
        (peer.refusal("SetSegments", &vec![0u16; 500_000]).await, "128"),
        (peer.refusal("GrabKeys", &vec!["s1"; 129]).await, "128"),
        (
            peer.refusal("Show", &("a", "", options([("indicators", vec!["led1"; 129].into())])))
                .await,
            "128",
        ),
        (peer.refusal("Show", &("a", "", many(33))).await, "33"),
        (peer.refusal("Show", &("a", "", many(50_000))).await, "bytes"),
    ] {
        assert_mentions(&refusal, &["LimitsExceeded: ", limit]);
    }
    // At the limit, the fault is only that these are no options.
    assert_mentions(&peer.refusal("Show", &("a", "", many(32))).await, &["InvalidArgs: "]);
}

#[tokio::test]
async fn a_flood_and_a_deaf_subscriber_stall_nobody_and_signals_coalesce() {
    let (rig, start) = (Rig::simulated(LED_AND_KEY).await, Instant::now());
    let (_daemon, flooder, mut peer) = (rig.daemon().await, rig.peer().await, rig.listener().await);
    peer.subscribe("PropertiesChanged").await;
    let deaf = rig.start_ctl(&["watch"]);
    deaf.prints("main").await;
    deaf.signal(rustix::process::Signal::STOP);

    let calls = std::cell::Cell::new(0u32);
    let flood = async {
        loop {
            for _ in 0..100 {
                flooder
                    .post(
                        "Show",
                        &("flood", calls.replace(calls.get() + 1).to_string(), options([])),
                    )
                    .await;
            }
            flooder.call("Hide", &"none").await;
        }
    };
    let others = async {
        while calls.get() < 5000 {
            peer.call("Show", &("top", "42", options([("priority", 1.into())]))).await;
            peer.chip_shows(&numerals("42")).await;
            peer.tap("s1").await;
            peer.hears_tap("s1").await;
        }
    };
    futures_lite::future::or(others, flood).await;
    peer.next("PropertiesChanged").await;
    // The interface promises 25 ms between signals, which a slow machine only makes easier to keep.
    let more = std::iter::from_fn(|| peer.take("PropertiesChanged")).count() as u128;
    assert!(more <= start.elapsed().as_millis() / 25, "{more} in {:?}", start.elapsed());
}

#[tokio::test]
async fn a_reply_that_is_larger_than_the_socket_arrives_whole() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for id in 0..64 {
        peer.call("Show", &(id.to_string(), "x".repeat(4096), options([]))).await;
    }
    for _ in 0..20 {
        let layers: Vec<(String, u32, String, i32)> = peer.get("Layers").await;
        assert_eq!(layers.iter().map(|layer| layer.2.len()).sum::<usize>(), 64 * 4096);
    }
}
