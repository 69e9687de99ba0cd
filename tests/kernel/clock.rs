//! Clock mode against the kernel's wall clock, which only a guest may set.

use std::time::{SystemTime, UNIX_EPOCH};

use frontpanel_tests::*;
use rustix::time::{ClockId, Timespec, clock_settime};

use crate::within;

#[tokio::test]
async fn the_clock_follows_a_stepped_clock_and_turns_on_the_minute() {
    const A_MIDNIGHT: i64 = 20_000 * 86_400;
    let chip = BenchChip::wire("tm1628");
    let rig =
        Rig::wired(&format!("chip = 'tm1628'\nmode = 'clock'\nclock_format = '%H%M'\n{LINES}"))
            .await;
    let _daemon = rig.daemon_with(&[("TZ", "UTC")]).await;
    for (turn, before, after) in
        [(A_MIDNIGHT + 13 * 3600, "1259", "1300"), (A_MIDNIGHT, "2359", "0000")]
    {
        clock_settime(ClockId::Realtime, Timespec { tv_sec: turn - 3, tv_nsec: 321_000_000 })
            .unwrap();
        within(1, chip.shows(&numerals(before))).await;
        chip.shows(&numerals(after)).await;
        let millis_late =
            SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_millis() as i64 - turn * 1000;
        assert!((0..50).contains(&millis_late), "{millis_late} ms late");
    }
}
