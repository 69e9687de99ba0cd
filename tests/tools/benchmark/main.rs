//! The benchmark. `tests/tools/benchmark/run` runs it inside the test bench; `docs/performance.md` explains
//! each figure.

#![expect(
    clippy::cast_precision_loss,
    clippy::cast_possible_truncation,
    reason = "figures are printed to three digits"
)]

mod daemon;
mod flood;
mod idle;
mod lcdd;
mod peers;
mod sharing;
mod start;
mod wire;

use std::time::Duration;

use fastrand::Rng;
use frontpanel_tests::{BenchPanel, Process, numerals};
use rustix::time::{ClockId, clock_gettime};

const SEED: u64 = 1628;

/// Times in ns.
struct Samples(Vec<u64>);

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let runs = |part: &str| wanted.is_empty() || wanted.iter().any(|name| name == part);
    if runs("wire") {
        wire::measure().await;
    }
    if runs("daemon") {
        daemon::measure().await;
    }
    if runs("idle") {
        idle::measure().await;
        lcdd::measure().await;
    }
    if runs("services") {
        idle::measure_services().await;
    }
    if runs("start") {
        start::measure().await;
    }
    if runs("sharing") {
        sharing::measure().await;
    }
    if runs("flood") {
        flood::measure().await;
    }
    if runs("churn") {
        sharing::churn().await;
    }
}

async fn led_and_key() -> BenchPanel {
    BenchPanel::start("tm1638", "board = 'led-and-key'\ntext = '12345678'").await
}

/// From sending the call to the last LED's change.
async fn time_text(panel: &BenchPanel, text: &str) -> u64 {
    time_text_as(panel, text, &numerals(text)).await
}

async fn time_text_as(panel: &BenchPanel, text: &str, grids: &[u16]) -> u64 {
    let start = now_ns();
    panel.peer.call("SetText", &text).await;
    // Reading the chip takes the one CPU, so the benchmark first waits until the frame must be out.
    pause_micros(10_000).await;
    panel.chip.shows(grids).await;
    panel.chip.get("changed_at") - start
}

/// From the contact closing to the signal's arrival, for a 40 ms tap.
async fn time_key(panel: &mut BenchPanel) -> u64 {
    time_tap(panel, "1 3", "s1", 40_000).await
}

async fn time_tap(panel: &mut BenchPanel, pins: &str, name: &str, micros: u64) -> u64 {
    let chip = panel.chip;
    chip.control(&format!("press {pins}"));
    let pressed_at = chip.get("key_at");
    let release = async {
        pause_micros(micros).await;
        chip.control(&format!("release {pins}"));
    };
    let hear = async {
        panel.peer.hears(&[&format!("{name} press")]).await;
        now_ns() - pressed_at
    };
    let ((), delay) = tokio::join!(release, hear);
    panel.peer.hears(&[&format!("{name} release"), &format!("{name} click")]).await;
    delay
}

/// [`time_key`], at random moments.
async fn time_keys(panel: &mut BenchPanel, count: u32) -> Samples {
    let (mut delays, mut random) = (Vec::new(), Rng::with_seed(SEED));
    for _ in 0..count {
        pause_micros(random.u64(30_000..60_000)).await;
        delays.push(time_key(panel).await);
    }
    Samples(delays)
}

impl Samples {
    fn median(&self) -> f64 {
        let mut sorted = self.0.clone();
        sorted.sort_unstable();
        sorted[sorted.len() / 2] as f64
    }

    fn describe(&self) -> String {
        let worst = *self.0.iter().max().unwrap() as f64;
        format!(
            "median {:.2} ms, worst {:.2} ms of {}",
            self.median() / 1e6,
            worst / 1e6,
            self.0.len()
        )
    }
}

fn report(measure: &str, figure: impl std::fmt::Display) {
    println!("{measure:<46}{figure}");
}

fn now_ns() -> u64 {
    Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap().as_nanos() as u64
}

async fn pause_micros(micros: u64) {
    tokio::time::sleep(Duration::from_micros(micros)).await;
}

/// The time that all threads have spent on a CPU, and how often they have gone to sleep.
fn usage(process: &Process) -> (u64, u64) {
    let total = |file: &str, label: &str| {
        let figure = |text: &String| {
            text.split_once(label)?.1.split_whitespace().next()?.parse::<u64>().ok()
        };
        process.per_thread(file).iter().map(|text| figure(text).unwrap()).sum()
    };
    (total("schedstat", ""), total("status", "\nvoluntary_ctxt_switches:"))
}

async fn idle_cost(process: &Process) -> String {
    const SECONDS: u64 = 30;
    pause_micros(1_000_000).await;
    let before = usage(process);
    pause_micros(SECONDS * 1_000_000).await;
    let after = usage(process);
    let per_second = |count: u64| count as f64 / SECONDS as f64;
    format!(
        "{:.3}% CPU, {:.2} wake-ups/s",
        per_second(after.0 - before.0) / 1e7,
        per_second(after.1 - before.1)
    )
}

fn resident(process: &Process) -> String {
    let [all, private] = [process.resident_kilobytes(), process.anonymous_kilobytes()]
        .map(|size| size as f64 * 1024.0 / 1e6);
    format!("{all:.2} MB, of which {private:.2} MB private")
}
