//! Time on the wire, ours and the peers', all read from the chip's log.

use frontpanel_tests::BenchPanel;

use crate::peers::{max7219, plain_spidev, tm1637_embedded_hal, tmledkey};
use crate::{Samples, led_and_key, pause_micros, report};

/// Each transfer's start and length in ns, and its bytes.
pub type Log = Vec<(u64, u64, Vec<u8>)>;

pub async fn measure() {
    two_wires().await;
    eight_digits_on_a_max7219().await;
    frame_on_spi().await;
    let theirs = tmledkey();
    let panel = led_and_key().await;
    let ours = idle_log(&panel).await;
    compare("Full frame, 16 bytes", frame_time(&ours), "tmledkey", frame_time(&theirs));
    compare("Key read", key_read_time(&ours), "tmledkey", key_read_time(&theirs));
    for (measure, text) in
        [("One digit changes: transfers", "12345679"), ("Same text again: transfers", "12345679")]
    {
        // Just after a refresh, the next one is far off.
        panel.chip.counts("ram_writes", 16).await;
        pause_micros(5000).await;
        panel.chip.control("clear");
        panel.peer.call("SetText", &text).await;
        pause_micros(100_000).await;
        let writes =
            panel.chip.log().into_iter().map(|(.., bytes)| bytes).filter(|bytes| bytes[0] != 0x42);
        report(measure, format!("{:02x?}", writes.collect::<Vec<Vec<u8>>>()));
    }
}

/// The median time of a frame: the data command, the address with RAM, and the display control command.
fn frame_time(log: &Log) -> f64 {
    let frames = log
        .windows(3)
        .filter(|three| three[1].2.len() == 17)
        .map(|three| three[2].0 + three[2].1 - three[0].0);
    Samples(frames.collect()).median()
}

fn key_read_time(log: &Log) -> f64 {
    let reads = log.iter().filter(|(.., bytes)| bytes[0] == 0x42).map(|(_, length, _)| *length);
    Samples(reads.collect()).median()
}

async fn frame_on_spi() {
    let (theirs, violations) = plain_spidev();
    let panel =
        BenchPanel::start("tm1638 bus=spi", "board = 'led-and-key'\ntext = '12345678'").await;
    let ours = idle_log(&panel).await;
    compare("Full frame on SPI", frame_time(&ours), "plain spidev", frame_time(&theirs));
    report("  violations of plain spidev", violations);
}

async fn eight_digits_on_a_max7219() {
    let eight_digits = |log: Log| {
        let is_each_digit = |run: &&[(u64, u64, Vec<u8>)]| {
            run.iter().all(|(.., word)| (1..=8).contains(&word[0]))
                && run[0].2[0].abs_diff(run[7].2[0]) == 7
        };
        Samples(
            log.windows(8)
                .filter(is_each_digit)
                .map(|run| run[7].0 + run[7].1 - run[0].0)
                .collect(),
        )
        .median()
    };
    let theirs = eight_digits(max7219());
    let panel = BenchPanel::start("max7219", "board = 'max7219-8'\ntext = '12345678'").await;
    compare("MAX7219, eight digits", eight_digits(idle_log(&panel).await), "the crate", theirs);
}

async fn two_wires() {
    let six_digits = |log: Log| {
        Samples(
            log.iter()
                .filter(|(.., bytes)| bytes.len() == 7)
                .map(|(_, length, _)| *length)
                .collect(),
        )
        .median()
    };
    for (measure, wiring, delay_us) in [
        ("TM1637, six digits", "tm1637", Some(1)),
        ("The same with 10 nF", "tm1637 rise_ns=120000", None),
    ] {
        let (theirs, violations) = tm1637_embedded_hal(wiring, delay_us);
        let panel = BenchPanel::start(wiring, "chip = 'tm1637'\ntext = '123456'").await;
        compare(measure, six_digits(idle_log(&panel).await), "the crate", six_digits(theirs));
        report("  violations of the crate", violations);
    }
}

/// The transfers of 20 s, with a dozen refreshes among them.
async fn idle_log(panel: &BenchPanel) -> Log {
    let mut log = Log::new();
    for _ in 0..10 {
        pause_micros(2_000_000).await;
        log.extend(panel.chip.log());
    }
    panel.chip.assert_no_violations();
    log.sort();
    log.dedup();
    log
}

fn compare(measure: &str, ours: f64, peer: &str, theirs: f64) {
    report(
        measure,
        format!("{:.0} µs; {peer} {:.0} µs; {:.2} times", ours / 1e3, theirs / 1e3, theirs / ours),
    );
}
