//! How long another client and a key wait while one client floods the daemon with its costliest calls.

use std::collections::HashMap;

use fastrand::Rng;
use frontpanel_tests::{Peer, options};
use zbus::Variant;

use crate::{SEED, Samples, led_and_key, now_ns, pause_micros, report, time_keys, usage};

const SAMPLES: usize = 300;
/// A daemon that falls behind answers ever more slowly, so sampling ends after this long.
const MAX_SAMPLING_NS: u64 = 10_000_000_000;

type Options = HashMap<&'static str, Variant<'static>>;

pub async fn measure() {
    let chinese: String = ('\u{4e00}'..).take(1360).collect();
    let rounded = options([("once", true.into()), ("overflow", "round".into())]);
    let stacking = options([("keep_stronger", true.into()), ("timeout_ms", 60_000.into())]);
    let cases = ["led8", "leD8", "lEd8", "lED8", "Led8", "LeD8", "LEd8", "LED8"];
    let padded = |spaces: usize| {
        cases.map(|name| format!("{}{name}{}", " ".repeat(spaces / 4), " ".repeat(spaces % 4)))
    };
    let spellings: Vec<String> = (0..16).flat_map(padded).collect();
    let lists = ["indicators", "blink_indicators", "dark_indicators"];
    let indicators = options(lists.map(|list| (list, spellings.clone().into())));
    for (name, text, given) in [
        ("a short text", String::new(), options([])),
        ("4 kB of digits", "0".repeat(4088), options([])),
        ("4 kB of Chinese, once", chinese, rounded.clone()),
        ("32 bytes of numbers, once", "1.25 3.75 5.25 7.75 9.25".into(), rounded),
        ("keep_stronger", String::new(), stacking),
        ("a misspelt option", String::new(), options([("blink_indicator", true.into())])),
        ("2,000 grids", String::new(), options([("grids", vec![0u16; 2000].into())])),
        ("16,000 grids", String::new(), options([("grids", vec![0u16; 16_000].into())])),
        ("384 indicators", String::new(), indicators.clone()),
    ] {
        flood(name, text, given, u64::MAX).await;
    }
    flood("the same, 16 at a time", String::new(), indicators, 16).await;
}

/// Measures under one flood. The flooder has its own thread, and waits for the daemon only after
/// each `batch` of calls. No two calls have the same text.
async fn flood(name: &str, text: String, given: Options, batch: u64) {
    let mut panel = led_and_key().await;
    let (address, cpu_before) = (panel.rig.bus.address.clone(), usage(&panel.daemon).0);
    let (stop, mut stopped) = tokio::sync::oneshot::channel::<()>();
    let flooder = std::thread::spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async {
            let (peer, mut calls) = (Peer::connect(&address).await, 0u64);
            while stopped.try_recv().is_err() {
                calls += 1;
                peer.post("Show", &("flood", format!("{text}{calls:08}"), &given)).await;
                if calls % batch == 0 {
                    peer.call("Hide", &"none").await;
                }
            }
            peer.call("Hide", &"flood").await;
            calls
        })
    });
    let keys = time_keys(&mut panel, 20).await;
    let (mut delays, mut random, began) = (Vec::new(), Rng::with_seed(SEED), now_ns());
    while delays.len() < SAMPLES && now_ns() - began < MAX_SAMPLING_NS {
        // Calls in a row would all fall into the same few turns of the scheduler.
        pause_micros(random.u64(..10_000)).await;
        let start = now_ns();
        panel.peer.call("SetText", &"1").await;
        delays.push(now_ns() - start);
    }
    stop.send(()).unwrap();
    let calls = flooder.join().unwrap();
    let micros = (usage(&panel.daemon).0 - cpu_before) / calls / 1000;
    report(&format!("A flood of Show: {name}"), format!("{calls} calls, {micros} µs of CPU each"));
    report("  another's call meanwhile", Samples(delays).describe());
    report("  40 ms taps meanwhile, none lost", keys.describe());
}
