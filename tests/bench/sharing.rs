//! Many clients, a flooding client, and clients that come and go.

use std::time::Duration;

use fastrand::Rng;
use frontpanel_tests::{Peer, options};
use tokio::task::JoinSet;

use crate::{SEED, Samples, led_and_key, now_ns, pause_micros, report, time_keys, usage};

const UPDATES: u64 = 50;

pub async fn measure() {
    for clients in [10, 100] {
        steady_clients(clients).await;
    }
    for length in [8, 4096] {
        flood(length).await;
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

/// The flooder has a thread of its own, and never waits for a reply.
async fn flood(length: usize) {
    let mut panel = led_and_key().await;
    let address = panel.rig.bus.address.clone();
    let (stop, mut stopped) = tokio::sync::oneshot::channel::<()>();
    let flooder = std::thread::spawn(move || {
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(
            async {
                let (peer, start, mut calls) = (Peer::connect(&address).await, now_ns(), 0u64);
                while stopped.try_recv().is_err() {
                    calls += 1;
                    peer.post("Show", &("flood", format!("{calls:0length$}"), options([]))).await;
                }
                calls * 1_000_000_000 / (now_ns() - start)
            },
        )
    });
    let keys = time_keys(&mut panel, 20).await;
    let (mut delays, mut random) = (Vec::new(), Rng::with_seed(SEED));
    for _ in 0..300 {
        // Calls in a row would all fall into the same few turns of the scheduler.
        pause_micros(random.u64(..10_000)).await;
        let start = now_ns();
        panel.peer.call("SetText", &"1").await;
        delays.push(now_ns() - start);
    }
    stop.send(()).unwrap();
    report(
        &format!("One client floods Show, {length} characters"),
        format!("{} calls/s", flooder.join().unwrap()),
    );
    report("  another's call meanwhile", Samples(delays).describe());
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
            panel.daemon.kilobytes("RssAnon"),
            panel.daemon.descriptors()
        )
    };
    report("After 20 connections", visit(20).await);
    report("After 1,000 more, and 100,000 calls", visit(1000).await);
}
