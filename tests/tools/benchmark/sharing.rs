//! Many clients, and clients that come and go.

use std::time::Duration;

use frontpanel_tests::{Peer, options};
use tokio::task::JoinSet;

use crate::{led_and_key, now_ns, pause_micros, report, time_keys, usage};

const UPDATES: u64 = 50;

pub async fn measure() {
    for clients in [10, 100] {
        steady_clients(clients).await;
    }
}

/// Each updates a layer ten times a second. A user has 64 layers, so past 50 they share them.
async fn steady_clients(clients: u64) {
    let mut panel = led_and_key().await;
    let mut peers: Vec<Peer> = Vec::new();
    for _ in 0..clients {
        peers.push(panel.rig.peer().await);
    }
    let (start, before) = (now_ns(), usage(&panel.daemon).0);
    pause_micros(1_500_000).await;
    let idle_share = (usage(&panel.daemon).0 - before) as f64 / (now_ns() - start) as f64;

    let (start, before) = (now_ns(), usage(&panel.daemon).0);
    let mut apps = JoinSet::new();
    for (peer, number) in peers.into_iter().zip(0..) {
        apps.spawn(async move {
            pause_micros(100_000 * number / clients).await;
            let mut ticks = tokio::time::interval(Duration::from_millis(100));
            for update in 0..UPDATES {
                ticks.tick().await;
                peer.call("Show", &((number % 50).to_string(), update.to_string(), options([])))
                    .await;
            }
        });
    }
    let keys = time_keys(&mut panel, 30).await;
    apps.join_all().await;
    let spent = (usage(&panel.daemon).0 - before) as f64 - idle_share * (now_ns() - start) as f64;
    report(
        &format!("{clients} clients at 10 Hz: CPU per call"),
        format!("{:.0} µs", spent / (clients * UPDATES) as f64 / 1e3),
    );
    report("  40 ms taps meanwhile, none lost", keys.describe());
}

pub async fn churn() {
    let panel = led_and_key().await;
    let visit = async |connections: u32| {
        for _ in 0..connections {
            let peer = panel.rig.peer().await;
            peer.call("GrabKeys", &vec!["s1"]).await;
            for number in 0..98 {
                peer.post("Show", &((number % 8).to_string(), number.to_string(), options([])))
                    .await;
            }
            peer.call("SetText", &"1").await;
            peer.leave(&panel.peer).await;
        }
        panel.peer.sees_text("1").await;
        format!(
            "{} kB of heap and stack, {} descriptors",
            panel.daemon.anonymous_kilobytes(),
            panel.daemon.descriptors()
        )
    };
    report("After 20 connections", visit(20).await);
    report("After 1,000 more, and 100,000 calls", visit(1000).await);
}
