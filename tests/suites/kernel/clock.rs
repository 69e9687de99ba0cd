//! Clock mode against the kernel's wall clock, which only a guest may set.

use std::time::{SystemTime, UNIX_EPOCH};

use frontpanel_tests::*;
use rustix::time::{ClockId, Timespec, clock_settime};

use crate::{pause, within};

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
            i64::try_from(SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_millis())
                .unwrap()
                - turn * 1000;
        assert!((0..50).contains(&millis_late), "{millis_late} ms late");
    }
}

#[tokio::test]
async fn night_follows_a_stepped_clock_summer_time_and_a_new_zone() {
    // At this moment, 29 March 2026, clocks in Berlin go from 02:00 to 03:00.
    const SUMMER_TIME: i64 = 1_774_746_000;
    let step_to =
        |tv_sec| clock_settime(ClockId::Realtime, Timespec { tv_sec, tv_nsec: 0 }).unwrap();
    let chip = BenchChip::wire("tm1628");
    let night = "brightness = 6\nnight = { from = '22:00', to = '02:30', brightness = 1 }";
    let rig = Rig::wired(&format!("chip = 'tm1628'\n{night}\n{LINES}")).await;
    let move_to = |zone: &str| {
        rig.write("localtime", std::fs::read(format!("/usr/share/zoneinfo/{zone}")).unwrap())
    };
    let level = async || chip.get("duty") + 1;
    move_to("Europe/Berlin");
    step_to(SUMMER_TIME - 12 * 3600);
    let _daemon = rig.daemon_with(&[("TZ", rig.path("localtime").to_str().unwrap())]).await;
    until_equal(6, level).await;
    step_to(SUMMER_TIME - 3);
    within(1, until_equal(1, level)).await;
    pause(2000).await;
    assert_eq!(level().await, 1);
    // There is no 02:30 on this day.
    within(2, until_equal(6, level)).await;
    move_to("Europe/London");
    within(1, until_equal(1, level)).await;
}
