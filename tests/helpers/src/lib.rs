//! What the end-to-end tests, the kernel suite and the benchmark share.

mod bus;
mod chip;
mod mosquitto;
mod notifications;
mod panel;
mod peer;
mod players;
mod process;
mod rig;

use std::fmt::Debug;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub use bus::TestBus;
pub use chip::{BenchChip, LINES, TWO_LINES};
pub use mosquitto::Mosquitto;
pub use notifications::Notifications;
pub use panel::BenchPanel;
pub use peer::{NAME, PANEL, Peer, options};
pub use players::{MprisPlayer, Track, serve_mpd, serve_on_loopback};
pub use process::{Finished, Process, program};
pub use rig::{NOBODY, Rig};

/// The timeout of every wait, which only a failing test reaches.
static TEST_TIMEOUT: LazyLock<Duration> = LazyLock::new(|| {
    // Mutation testing shortens the timeout, since most of its runs are meant to fail.
    let seconds =
        std::env::var("FRONTPANEL_TEST_TIMEOUT_SECONDS").map_or(40, |text| text.parse().unwrap());
    Duration::from_secs(seconds)
});

/// The numerals 0 to 9, from the datasheets.
pub const NUMERALS: [u16; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];

/// The masks of a string of numerals; anything else is dark.
pub fn numerals(text: &str) -> Vec<u16> {
    text.chars().map(|c| c.to_digit(10).map_or(0, |digit| NUMERALS[digit as usize])).collect()
}

/// Waits until what `look` sees passes `test`, and returns it.
pub async fn until<T: Debug>(
    what: &str,
    mut look: impl AsyncFnMut() -> T,
    test: impl Fn(&T) -> bool,
) -> T {
    let start = Instant::now();
    loop {
        let seen = look().await;
        if test(&seen) {
            return seen;
        }
        assert!(start.elapsed() < *TEST_TIMEOUT, "gave up waiting for {what}; last saw {seen:?}");
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

pub async fn until_equal<T: Debug + PartialEq>(wanted: T, look: impl AsyncFnMut() -> T) {
    until(&format!("{wanted:?}"), look, |seen| *seen == wanted).await;
}

/// Applies the timeout to a future. A failure names the caller's line, which an `async fn` could not do.
#[track_caller]
pub fn with_timeout<T>(work: impl Future<Output = T>) -> impl Future<Output = T> {
    let caller = std::panic::Location::caller();
    async move {
        let outcome = tokio::time::timeout(*TEST_TIMEOUT, work).await;
        outcome.unwrap_or_else(|_| panic!("gave up waiting at {caller}"))
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}

/// A file of this repository.
pub fn source_path(relative: &str) -> String {
    format!("{}/../{relative}", env!("CARGO_MANIFEST_DIR"))
}

/// The text of a file in `tests/formats`.
pub fn sample(name: &str) -> String {
    std::fs::read_to_string(source_path(&format!("tests/formats/{name}"))).unwrap()
}
