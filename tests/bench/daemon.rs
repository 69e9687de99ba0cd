//! The daemon's delays, and its cost when idle.

use fastrand::Rng;
use frontpanel_tests::{BenchPanel, program};

use crate::{
    SEED, Samples, idle_cost, led_and_key, pause_micros, report, resident, time_key, time_keys,
    time_text,
};

pub async fn measure() {
    let mut panel = led_and_key().await;
    let mut random = Rng::with_seed(SEED);
    for (measure, texts) in [
        ("SetText to LEDs, one digit", ["12345670", "12345671"]),
        ("SetText to LEDs, eight digits", ["23456789", "34567890"]),
    ] {
        let mut delays: Vec<u64> = Vec::new();
        for text in texts.iter().cycle().take(300) {
            pause_micros(random.u64(30_000..60_000)).await;
            delays.push(time_text(&panel, text).await);
        }
        report(measure, Samples(delays).describe());
    }
    report("Key down to KeyEvent", time_keys(&mut panel, 200).await.describe());
    report("Idle, with keys", idle_cost(&panel.daemon).await);
    report("Resident memory", resident(&panel.daemon));
    report("Violations", panel.chip.get("violations"));
    drop(panel);

    let mut panel =
        BenchPanel::start("tm1638 slowdown=50", "board = 'led-and-key'\nclock_khz = 20").await;
    for text in ["12345678", "87654321"].repeat(10) {
        time_text(&panel, text).await;
        time_key(&mut panel).await;
    }
    report("Violations, slowdown=50 at 20 kHz", panel.chip.get("violations"));
    drop(panel);

    let panel = BenchPanel::start("tm1628", "board = 'x96-max'\ntext = '1234'").await;
    report("Idle, no keys, still text", idle_cost(&panel.daemon).await);
    panel.peer.call("SetMode", &"clock").await;
    report("Idle, no keys, clock", idle_cost(&panel.daemon).await);
    report(
        "Stripped daemon",
        format!("{:.2} MB", program("frontpaneld").metadata().unwrap().len() as f64 / 1e6),
    );
}
