//! The daemon's delays.

use fastrand::Rng;
use frontpanel_tests::{BenchPanel, numerals, options};
use rustix::process::Signal;

use crate::{
    SEED, Samples, idle_cost, led_and_key, now_ns, pause_micros, report, resident, time_key,
    time_keys, time_tap, time_text, time_text_as,
};

pub async fn measure() {
    let mut panel = led_and_key().await;
    for (measure, texts) in [
        ("SetText to LEDs, one digit", ["12345670", "12345671"]),
        ("SetText to LEDs, eight digits", ["23456789", "34567890"]),
    ] {
        report(measure, time_texts(&panel, texts).await.describe());
    }
    report("Key down to KeyEvent", time_keys(&mut panel, 200).await.describe());
    report("Idle, with keys", idle_cost(&panel.daemon).await);
    report("Resident memory", resident(&panel.daemon));
    let mut listener = panel.rig.listener().await;
    let event = async || while listener.next_key().await != "s1 press" {};
    report("Evenly spread presses to KeyEvent", time_presses(&panel, event).await.describe());
    drop(listener);
    let answer = async || drop(panel.peer.call("Ask", &("SURE", vec!["s1"], 0u32)).await);
    report("The same to the answer of Ask", time_presses(&panel, answer).await.describe());
    let mut asker = panel.rig.start_ctl(&["ask", "SURE", "--timeout", "1h"]);
    panel.peer.sees_text("SURE").await;
    report("Idle, while a question waits", idle_cost(&panel.daemon).await);
    asker.stop(Signal::TERM).await;
    report("Show to LEDs, one digit", time_layers(&panel).await.describe());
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

    for (bus, wiring, settings, texts) in [
        ("SPI", "tm1638 bus=spi", "board = 'led-and-key'", ["12345670", "12345671"]),
        ("TM1637", "tm1637", "chip = 'tm1637'", ["123450", "123451"]),
    ] {
        let panel = BenchPanel::start(wiring, settings).await;
        report(
            &format!("SetText to LEDs, one digit, {bus}"),
            time_texts(&panel, texts).await.describe(),
        );
        panel.chip.assert_no_violations();
    }
    report("SetText to LEDs, one digit, MAX7219 on SPI", one_digit_on_a_max7219().await.describe());
    for chip in ["tm1637", "tm1650", "ht16k33"] {
        let wiring = if chip == "ht16k33" { "ht16k33 bus=i2c" } else { chip };
        let mut panel = BenchPanel::start(wiring, &format!("chip = '{chip}'")).await;
        let (mut delays, mut random) = (Vec::new(), Rng::with_seed(SEED));
        for _ in 0..100 {
            pause_micros(random.u64(150_000..200_000)).await;
            delays.push(time_tap(&mut panel, "1 1", "ks1-k1", 150_000).await);
        }
        report(&format!("Key down to KeyEvent, {chip}"), Samples(delays).describe());
        panel.chip.assert_no_violations();
    }
}

/// From the contact closing until `heard` ends, at any moment between two readings of the keys.
async fn time_presses(panel: &BenchPanel, mut heard: impl AsyncFnMut()) -> Samples {
    let (mut delays, mut random) = (Vec::new(), Rng::with_seed(SEED));
    for _ in 0..200 {
        let hear = async {
            heard().await;
            now_ns()
        };
        let tap = async {
            pause_micros(random.u64(60_000..100_000)).await;
            panel.chip.control("press 1 3");
            let pressed_at = panel.chip.get("key_at");
            pause_micros(40_000).await;
            panel.chip.control("release 1 3");
            pressed_at
        };
        let (heard_at, pressed_at) = tokio::join!(hear, tap);
        delays.push(heard_at - pressed_at);
    }
    Samples(delays)
}

/// Like [`time_texts`], with a layer, which the daemon also has to save.
async fn time_layers(panel: &BenchPanel) -> Samples {
    let (mut delays, mut random) = (Vec::new(), Rng::with_seed(SEED));
    for text in ["12345670", "12345671"].iter().cycle().take(301) {
        pause_micros(random.u64(30_000..60_000)).await;
        let start = now_ns();
        panel.peer.call("Show", &("a", text, options([]))).await;
        pause_micros(10_000).await;
        panel.chip.shows(&numerals(text)).await;
        delays.push(panel.chip.get("changed_at") - start);
    }
    Samples(delays.split_off(1))
}

async fn one_digit_on_a_max7219() -> Samples {
    let panel = BenchPanel::start("max7219 bus=spi", "board = 'max7219-8-reversed'").await;
    let (mut delays, mut random) = (Vec::new(), Rng::with_seed(SEED));
    for (text, register) in [("1", 0x30), ("7", 0x70)].repeat(150) {
        pause_micros(random.u64(30_000..60_000)).await;
        delays.push(time_text_as(&panel, text, &[register]).await);
    }
    panel.chip.assert_no_violations();
    Samples(delays)
}

/// Sets two texts in turn, at random moments.
async fn time_texts(panel: &BenchPanel, texts: [&str; 2]) -> Samples {
    let (mut delays, mut random) = (Vec::new(), Rng::with_seed(SEED));
    for text in texts.iter().cycle().take(301) {
        pause_micros(random.u64(30_000..60_000)).await;
        delays.push(time_text(panel, text).await);
    }
    // The first call changes every digit.
    Samples(delays.split_off(1))
}
