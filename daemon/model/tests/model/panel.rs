use std::collections::HashMap;

use frontpanel_model::error::ValueError;
use frontpanel_model::panel::*;
use frontpanel_model::time::millis;
use jiff::tz::TimeZone;

use crate::common::*;

const NUMERALS: [u16; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];
/// A, C, E, F, H and L.
const LETTERS: [u16; 6] = [0x77, 0x39, 0x79, 0x71, 0x76, 0x38];

#[test]
fn still_text_needs_no_timer() {
    assert_eq!(scene(&mut panel("board = 'x96-max'\ntext = '1234'"), 0).next_change, None);
}

#[test]
fn scrolling_pauses_at_both_ends_and_survives_an_identical_update() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "ACEFHL", LayerOptions::default(), 0);
    for (ms, first, next) in [
        (0, 0, 1000),
        (999, 0, 1000),
        (1000, 1, 1300),
        (1300, 2, 2300),
        (2300, 0, 3300),
        (3300, 1, 3600),
    ] {
        show(&mut panel, "ACEFHL", LayerOptions::default(), ms);
        assert_eq!(digits(&mut panel, ms), LETTERS[first..first + 4], "{ms} ms");
        assert_eq!(scene(&mut panel, ms).next_change, Some(millis(next)));
    }
    show(&mut panel, "ACEFHLP", LayerOptions::default(), 3400);
    assert_eq!(digits(&mut panel, 3400), LETTERS[..4]);
    show(
        &mut panel,
        "ACEFHLP",
        LayerOptions { scroll: Some(millis(0)), ..Default::default() },
        5000,
    );
    assert_eq!(digits(&mut panel, 5000), LETTERS[..4]);
    assert_eq!(scene(&mut panel, 5000).next_change, None);
}

#[test]
fn blinking_never_switches_the_display_off() {
    let mut panel = panel("board = 'led-and-key'");
    panel.set_indicator("LED2", "Blink").unwrap();
    show(&mut panel, "1", LayerOptions { blink: true, ..Default::default() }, 200);
    for (ms, expected) in
        [(200, [0x06, 0x100]), (500, [0x06, 0]), (700, [0, 0]), (1000, [0, 0x100])]
    {
        let frame = scene(&mut panel, ms).frame;
        assert_eq!((&frame.grids[..2], frame.brightness), (&expected[..], 4), "{ms} ms");
    }
}

#[test]
fn a_covered_layer_keeps_its_indicators_but_not_its_brightness() {
    let mut panel = panel("board = 'led-and-key'");
    let options =
        LayerOptions { indicators: vec!["LED1".into()], brightness: Some(8), ..Default::default() };
    show(&mut panel, "1", options, 0);
    assert_eq!(scene(&mut panel, 0).frame.brightness, 8);
    panel.show(APP, "top", "2", LayerOptions::default(), millis(0)).unwrap();
    let frame = scene(&mut panel, 0).frame;
    assert_eq!((frame.grids[0], frame.brightness), (0x15b, 4));
    panel
        .show(
            APP,
            "top",
            "2",
            LayerOptions { grids: Some(vec![0, 0xffff]), ..Default::default() },
            millis(0),
        )
        .unwrap();
    assert_eq!(scene(&mut panel, 0).frame.grids[..2], [0, 0x3ff]);
}

#[test]
fn off_and_test_override_layers() {
    let mut panel = panel("chip = 'tm1628'\nscan_mode = '4x13'");
    show(&mut panel, "1", LayerOptions { brightness: Some(8), ..Default::default() }, 0);
    panel.set_mode("off").unwrap();
    assert_eq!(scene(&mut panel, 0).frame.brightness, 0);
    panel.set_mode("test").unwrap();
    assert_eq!(scene(&mut panel, 0).frame.grids[..8], [0x3bff, 0x3bff, 0x3bff, 0x3bff, 0, 0, 0, 0]);
}

#[test]
fn the_clock_shows_every_hour_in_both_formats() {
    for hour in 0..24 {
        let twelve = (hour + 11) % 12 + 1;
        let unpadded = if twelve < 10 { 0 } else { NUMERALS[1] };
        for (format, hours) in [
            ("%H:%M", [NUMERALS[hour / 10], NUMERALS[hour % 10]]),
            ("%I:%M", [NUMERALS[twelve / 10], NUMERALS[twelve % 10]]),
            ("%l:%M", [unpadded, NUMERALS[twelve % 10]]),
            ("%-I:%M", [unpadded, NUMERALS[twelve % 10]]),
        ] {
            let mut panel =
                panel(&format!("board = 'x96-max'\nmode = 'clock'\nclock_format = '{format}'"));
            for (second, colons) in [("00.2", 1 << 2), ("00.7", 0)] {
                let scene = panel
                    .scene(millis(0), &mut wall(&format!("2026-01-01T{hour:02}:07:{second}Z")));
                let picture = panel.board().decode(&scene.frame.grids);
                assert_eq!(picture.digits, [hours[0], hours[1], 0x3f, 0x07], "{hour} as {format}");
                assert_eq!((picture.colons, scene.next_change), (colons, Some(millis(300))));
            }
        }
    }
}

#[test]
fn the_clock_follows_daylight_saving() {
    let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    let mut panel = panel("board = 'x96-max'\nmode = 'clock'");
    for (utc, local) in [
        ("2026-03-29T00:59:59.9Z", "01:59"),
        ("2026-03-29T01:00Z", "03:00"),
        ("2026-10-25T00:59Z", "02:59"),
        ("2026-10-25T01:00Z", "02:00"),
    ] {
        let mut time = Wall(wall(utc).0.timestamp().to_zoned_datetime(zone.clone()));
        assert_eq!(panel.scene(millis(0), &mut time).text, local);
    }
}

#[test]
fn a_reload_applies_only_what_the_file_changed() {
    let mut panel = panel("board = 'led-and-key'\ntext = 'file'");
    panel.set_text("mine").unwrap();
    panel.set_brightness(7).unwrap();
    panel.reconfigure(configured("board = 'x96-max'\ntext = 'file'\nbrightness = 2"));
    assert_eq!(
        (panel.base().text.as_str(), panel.base().brightness, panel.board().digits.len()),
        ("mine", 2, 4)
    );
}

#[test]
fn the_layer_limit_is_per_user_and_spares_updates() {
    let mut panel = panel("chip = 'tm1628'");
    let mut show = |uid, id: usize| {
        panel.show(Caller { uid, ..APP }, &id.to_string(), "", LayerOptions::default(), millis(0))
    };
    (0..64).for_each(|id| show(1, id).unwrap());
    assert!(matches!(show(1, 64), Err(ValueError::OverLimit(_))));
    assert_eq!((show(1, 0), show(2, 64)), (Ok(()), Ok(())));
}

/// Every picture of digits that shows in the first 20 s, and the longest that it stays. `update`
/// gives the base text every 900 ms.
fn watch(panel: &mut Panel, update: impl Fn(u64) -> String) -> HashMap<Vec<u16>, u64> {
    let mut frames = Vec::new();
    for ms in (0..20_000).step_by(50) {
        if ms % 900 == 0 {
            panel.set_text(&update(ms / 900)).unwrap();
        }
        frames.push(digits(panel, ms));
    }
    let mut longest = HashMap::new();
    for run in frames.chunk_by(|a, b| a == b) {
        let time = longest.entry(run[0].clone()).or_default();
        *time = (50 * run.len() as u64).max(*time);
    }
    longest
}

#[test]
fn a_changing_number_keeps_its_place_in_the_scroll() {
    let seen = watch(&mut panel("board = 'x96-max'"), |count| (12340 + count % 10).to_string());
    assert!(seen.keys().any(|digits| digits[..3] == NUMERALS[2..5]));
    let seen =
        watch(&mut panel("board = 'x96-max'"), |count| format!("1:00:{:02}", 20 + count % 10));
    assert!(seen.keys().any(|digits| digits.contains(&NUMERALS[2])));
    for start in [21.0, 9.5, -0.5] {
        let reading = |count| {
            format!("OUT TEMP {:.1}°C", start + f64::from(u32::try_from(count).unwrap()) / 10.0)
        };
        let seen = watch(&mut panel("board = 'led-and-key'"), reading);
        assert!(seen.keys().any(|digits| digits[6..] == [0x63, 0x39]), "{start}");
    }
}

#[test]
fn scrolling_never_rests_on_a_part_of_a_number() {
    for text in ["-1234", "12345", "12345 A", "A 12345", "1.234", "10^-12", "1:00:00", "AC -1"] {
        let seen = watch(&mut panel("board = 'x96-max'"), |_| text.into());
        assert_eq!(seen.values().max(), Some(&300), "{text}");
        assert!(seen.contains_key(&vec![0; 4]), "{text} does not run out");
    }
    let seen = watch(&mut panel("board = 'x96-max'"), |_| "HELP 123".into());
    assert_eq!(seen[&vec![0, NUMERALS[1], NUMERALS[2], NUMERALS[3]]], 1000);
}

#[test]
fn a_layer_that_does_not_cover_only_lights_its_indicators() {
    let mut panel = panel("board = 'led-and-key'\ntext = '1'\nindicators = ['led2']");
    let lamps = LayerOptions {
        cover: false,
        priority: 99,
        indicators: vec!["led1".into()],
        blink_indicators: vec!["led2".into()],
        ..Default::default()
    };
    show(&mut panel, "8", lamps, 0);
    assert_eq!(scene(&mut panel, 0).frame.grids[..2], [0x106, 0x100]);
    assert_eq!(scene(&mut panel, 500).frame.grids[..2], [0x106, 0]);
    assert_eq!(scene(&mut panel, 0).layer, "");
}

#[test]
fn a_layer_over_the_clock_gives_way_to_text() {
    let mut panel = panel("board = 'x96-max'\nmode = 'clock'");
    show(&mut panel, "8", LayerOptions { over_clock: true, ..Default::default() }, 0);
    assert_eq!(scene(&mut panel, 0).text, "8");
    panel.set_text("1").unwrap();
    assert_eq!(scene(&mut panel, 0).text, "1");
}

#[test]
fn once_ends_after_one_pass_or_at_a_later_timeout() {
    // Three steps of 300 ms, and a rest of 700 ms at each end.
    for (text, timeout, end) in [
        ("ACEFHL", None, 2300),
        ("ACEFHL", Some(9000), 9000),
        ("ACEFHL", Some(1), 2300),
        ("HI", None, 2000),
    ] {
        let mut panel = panel("board = 'x96-max'");
        show(
            &mut panel,
            text,
            LayerOptions { once: true, timeout: timeout.map(millis), ..Default::default() },
            0,
        );
        panel.connection_left(APP.connection);
        assert_eq!([0, end - 1, end].map(|ms| scene(&mut panel, ms).layer), ["app", "app", ""]);
    }
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "ACEFHL", LayerOptions { once: true, ..Default::default() }, 0);
    panel
        .show(
            APP,
            "pop-up",
            "1",
            LayerOptions { timeout: Some(millis(2000)), ..Default::default() },
            millis(0),
        )
        .unwrap();
    assert_eq!(
        [0, 2000, 4299, 4300].map(|ms| scene(&mut panel, ms).layer),
        ["pop-up", "app", "app", ""]
    );
}

#[test]
fn keep_stronger_spares_higher_and_longer_layers() {
    let mut panel = panel("board = 'x96-max'");
    for (text, priority, timeout, left) in [
        ("alarm", 90, None, "alarm"),
        ("long", 0, Some(900), "alarm long"),
        ("short", 0, Some(300), "alarm short long"),
        ("longer", 0, Some(999), "alarm longer"),
        ("urgent", 95, Some(300), "urgent alarm longer"),
        ("all", 95, None, "all"),
        ("under", 0, None, "all under"),
    ] {
        let options = LayerOptions {
            keep_stronger: true,
            priority,
            timeout: timeout.map(millis),
            persist: true,
            ..Default::default()
        };
        show(&mut panel, text, options, 0);
        assert_eq!(
            Vec::from_iter(panel.layers().iter().map(|layer| layer.text.as_str())).join(" "),
            left
        );
    }
    for ms in (1..200).rev() {
        show(
            &mut panel,
            "",
            LayerOptions { keep_stronger: true, timeout: Some(millis(ms)), ..Default::default() },
            0,
        );
    }
    panel.show(APP, "app~mine", "", LayerOptions::default(), millis(0)).unwrap();
    panel.hide(APP.uid, "app").unwrap();
    assert_eq!(panel.layers().len(), 1);
}

#[test]
fn upside_down_dots_land_between_the_right_digits() {
    let mut dotted = panel("board = 'led-and-key'\nrotate = 180\ntext = '1.7'");
    // Upside down, 1 is e and f, and 7 is d, e and f. The dot between them belongs to the 7's digit.
    assert_eq!(scene(&mut dotted, 0).frame.grids[..8], [0, 0, 0, 0, 0, 0, 0xb8, 0x30]);
    dotted.set_segments(vec![0x01]).unwrap();
    assert_eq!(scene(&mut dotted, 0).frame.grids[7], 0x08);
    show(&mut dotted, "", LayerOptions { grids: Some(vec![1]), ..Default::default() }, 0);
    assert_eq!(scene(&mut dotted, 0).frame.grids[0], 1);

    let [mut upright, mut turned] = ["text = '69:00'", "text = '00:69'\nrotate = 180"]
        .map(|settings| panel(&format!("board = 'x96-max'\n{settings}")));
    assert_eq!(scene(&mut upright, 0).frame, scene(&mut turned, 0).frame);
}

#[test]
fn the_base_takes_align_overflow_and_the_panels_own_glyphs() {
    let mut panel = panel(
        "board = 'x96-max'\nalign = 'right'\noverflow = 'round'\ntext = '-12.7'\nglyphs = { 3 = 'a', A = 'b' }",
    );
    assert_eq!(digits(&mut panel, 0), [0, 0x40, 0x06, 0x01]);
    panel.set_text("Aa").unwrap();
    assert_eq!(digits(&mut panel, 0), [0, 0, 0x02, 0x5f]);
}

#[test]
fn a_steady_clock_wakes_only_when_its_text_changes() {
    for (format, wait) in [("%H:%M", 49_300), ("%M:%S", 300)] {
        let mut panel = panel(&format!(
            "board = 'x96-max'\nmode = 'clock'\nclock_colon = 'steady'\nclock_format = '{format}'"
        ));
        let scene = panel.scene(millis(0), &mut wall("2026-01-01T12:34:10.7Z"));
        assert_eq!(
            (panel.board().decode(&scene.frame.grids).colons, scene.next_change),
            (1 << 2, Some(millis(wait)))
        );
    }
}

#[test]
fn night_caps_the_base_across_midnight_but_not_a_layer() {
    let mut panel = panel(
        "board = 'x96-max'\nbrightness = 6\nnight = { from = '22:30', to = '07:00', brightness = 2 }",
    );
    let level = |panel: &mut Panel, time| {
        panel.scene(millis(0), &mut wall(&format!("2026-01-01T{time}Z"))).frame.brightness
    };
    for (time, expected) in
        [("22:29:59", 6), ("22:30", 2), ("00:00", 2), ("06:59:59", 2), ("07:00", 6)]
    {
        assert_eq!(level(&mut panel, time), expected, "{time}");
    }
    assert_eq!(panel.base().brightness, 6);
    show(&mut panel, "1", LayerOptions::default(), 0);
    assert_eq!(level(&mut panel, "23:00"), 2);
    show(&mut panel, "1", LayerOptions { brightness: Some(8), ..LayerOptions::default() }, 0);
    assert_eq!(level(&mut panel, "23:00"), 8);
}

#[test]
fn each_change_of_scene_is_announced_for_its_exact_time() {
    let mut blinking = panel("board = 'x96-max'");
    show(&mut blinking, "1", LayerOptions { blink: true, ..Default::default() }, 100);
    for (ms, next) in [(100, 600), (599, 600), (600, 1100), (1234, 1600)] {
        assert_eq!(scene(&mut blinking, ms).next_change, Some(millis(next)));
    }
    let mut dimmed =
        panel("board = 'x96-max'\nnight = { from = '22:30', to = '07:00', brightness = 2 }");
    let next = dimmed.scene(millis(70_000), &mut wall("2026-01-01T22:29:58Z")).next_change;
    assert_eq!(next, Some(millis(72_000)));
}

#[test]
fn a_dark_panel_neither_scrolls_nor_blinks_its_colon() {
    let mut panel = panel("board = 'x96-max'\nbrightness = 0\nmode = 'clock'");
    assert_eq!(scene(&mut panel, 0).next_change, Some(millis(60_000)));
    panel.set_text("ACEFHL").unwrap();
    assert_eq!(scene(&mut panel, 0).next_change, None);
}

#[test]
fn the_pm_lamp_follows_a_twelve_hour_clock_until_somebody_sets_it() {
    let lamps = |format: &str, hour: u8, state: Option<&str>| {
        let mut settings = configured(&format!(
            "board = 'led-and-key'\nmode = 'clock'\nclock_format = '{format}'"
        ));
        assert_eq!(settings.clock_format.pattern(), format);
        settings.board.indicators[1].0 = "pm".into();
        let mut panel = Panel::new(settings);
        if let Some(state) = state {
            panel.set_indicator("pm", state).unwrap();
        }
        let scene = panel.scene(millis(0), &mut wall(&format!("2026-01-01T{hour:02}:00Z")));
        panel.board().decode(&scene.frame.grids).indicators
    };
    assert_eq!([0, 11, 12, 23].map(|hour| lamps("%I:%M", hour, None)), [0, 0, 0b10, 0b10]);
    assert_eq!(["%H:%M", "%M:%S"].map(|format| lamps(format, 15, None)), [0, 0]);
    assert_eq!([lamps("%I:%M", 15, Some("off")), lamps("%I:%M", 3, Some("on"))], [0, 0b10]);
}

#[test]
fn the_last_frame_is_dark_or_has_the_stop_text_at_a_level_that_shows() {
    assert_eq!(panel("board = 'x96-max'\ntext = '1'").last_frame().brightness, 0);
    for (configured, set, expected) in [(3, 7, 7), (3, 0, 3), (0, 0, 1)] {
        let mut panel = panel(&format!(
            "board = 'x96-max'\nstop_text = 'HL'\nalign = 'right'\nbrightness = {configured}"
        ));
        panel.set_brightness(set).unwrap();
        let frame = panel.last_frame();
        assert_eq!(panel.board().decode(&frame.grids).digits, [0, 0, 0x76, 0x38]);
        assert_eq!(frame.brightness, expected);
    }
}

#[test]
fn scroll_time_is_one_pass_and_none_for_a_text_that_fits() {
    let mut panel = panel("board = 'x96-max'");
    assert_eq!(panel.scroll_time("ACEF", millis(0)), Ok(None));
    assert_eq!(panel.scroll_time("ACEFHL", millis(0)), Ok(Some(millis(2300))));
}

#[test]
fn a_text_that_begins_to_run_through_keeps_its_place() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "ACEFH 1", LayerOptions::default(), 0);
    assert_eq!([0, 1000].map(|ms| digits(&mut panel, ms)), [&LETTERS[..4], &LETTERS[1..5]]);
    for text in ["ACEFH 12345", "ACEFH 12346", "ACEFH 1"] {
        show(&mut panel, text, LayerOptions::default(), 1100);
        assert_eq!(digits(&mut panel, 1100), LETTERS[1..5], "{text}");
    }
}

#[test]
fn a_number_that_grows_too_long_scrolls_from_its_start() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "9999", LayerOptions::default(), 0);
    scene(&mut panel, 0);
    show(&mut panel, "12345", LayerOptions::default(), 5100);
    assert_eq!(digits(&mut panel, 5100), [0, 0, 0, NUMERALS[1]]);
    assert_eq!(scene(&mut panel, 5100).next_change, Some(millis(5400)));
}

#[test]
fn a_text_that_shrinks_while_it_scrolls_stays_within_its_steps() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "ACEFH 123", LayerOptions::default(), 0);
    assert_eq!([0, 2200].map(|ms| digits(&mut panel, ms)[3]), [LETTERS[3], NUMERALS[3]]);
    show(&mut panel, "ACEFH 1", LayerOptions::default(), 2300);
    assert_eq!(digits(&mut panel, 2300), [LETTERS[3], LETTERS[4], 0, NUMERALS[1]]);
}

#[test]
fn segments_take_the_place_of_a_layers_text() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "ACEFHL", LayerOptions { segments: Some(vec![9]), ..Default::default() }, 0);
    let Scene { text, next_change, .. } = scene(&mut panel, 0);
    assert_eq!((digits(&mut panel, 0), text.as_str(), next_change), (vec![9, 0, 0, 0], "", None));
}

#[test]
fn a_leaving_connection_takes_only_its_own_layers() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "1", LayerOptions::default(), 0);
    let left = [":1.6", APP.connection, APP.connection].map(|name| {
        panel.connection_left(name);
        panel.layers().len()
    });
    assert_eq!(left, [1, 0, 0]);
}

#[test]
fn keep_stronger_replaces_a_layer_of_its_own_connection_but_not_a_lasting_one() {
    for (persist, layers) in [(false, 1), (true, 2)] {
        let mut panel = panel("board = 'x96-max'");
        show(&mut panel, "old", LayerOptions { persist, ..Default::default() }, 0);
        show(&mut panel, "new", LayerOptions { keep_stronger: true, ..Default::default() }, 0);
        assert_eq!(panel.layers().len(), layers);
    }
}

#[test]
fn the_colon_goes_dark_on_the_half_second() {
    let mut panel = panel("board = 'x96-max'\nmode = 'clock'");
    let scene = panel.scene(millis(0), &mut wall("2026-01-01T12:00:00.5Z"));
    assert_eq!(panel.board().decode(&scene.frame.grids).colons, 0);
}

#[test]
fn a_clock_that_scrolls_keeps_its_place_when_its_words_change() {
    let mut panel = panel("board = 'x96-max'\nmode = 'clock'\nclock_format = 'ACEFHL %p'");
    panel.scene(millis(0), &mut wall("2026-01-01T11:59:59Z"));
    let scene = panel.scene(millis(1000), &mut wall("2026-01-01T12:00Z"));
    assert_eq!(panel.board().decode(&scene.frame.grids).digits, LETTERS[1..5]);
}

#[test]
fn a_once_layer_that_is_shown_again_ends_with_the_pass_that_is_under_way() {
    let mut panel = panel("board = 'x96-max'");
    for ms in [0, 1500] {
        show(&mut panel, "ACEFHL", LayerOptions { once: true, ..Default::default() }, ms);
        scene(&mut panel, ms);
    }
    assert_eq!([2299, 2300].map(|ms| scene(&mut panel, ms).layer), ["app", ""]);
}

#[test]
fn a_pop_up_never_pushes_out_a_layer_that_would_outlast_it() {
    let mut panel = panel("board = 'x96-max'");
    let plain = LayerOptions { keep_stronger: true, ..Default::default() };
    show(&mut panel, "DISK", LayerOptions { persist: true, ..plain.clone() }, 0);
    let pop_up =
        |seconds: u64| LayerOptions { timeout: Some(millis(1000 * seconds)), ..plain.clone() };
    for (count, seconds) in (2..).zip((1..=90).rev()) {
        show(&mut panel, &seconds.to_string(), pop_up(seconds), 0);
        assert_eq!(panel.layers().len(), count.min(64));
        // Past the limit of 64 layers, the new pop-up is the one that would end first.
        assert_eq!(scene(&mut panel, 0).text, seconds.max(28).to_string());
    }
    let named = |seconds: u64| LayerOptions { keep_stronger: false, ..pop_up(seconds) };
    let refusal = panel.show(APP, "named", "NO", named(27), millis(0));
    assert!(matches!(refusal, Err(ValueError::OverLimit(_))));
    panel.show(APP, "named", "YES", named(28), millis(0)).unwrap();
    assert_eq!(panel.layers()[1].text, "29");
    assert_eq!(
        [1000, 28_000, 29_000, 89_000, 90_000].map(|ms| scene(&mut panel, ms).text),
        ["YES", "29", "30", "90", "DISK"]
    );
}

#[test]
fn only_a_layer_that_persists_pushes_out_another() {
    let mut panel = panel("board = 'x96-max'");
    let plain = LayerOptions { keep_stronger: true, ..Default::default() };
    for priority in (0..65).rev() {
        show(
            &mut panel,
            &priority.to_string(),
            LayerOptions { persist: true, priority, ..plain.clone() },
            0,
        );
    }
    assert_eq!([62, 63].map(|place| panel.layers()[place].options.priority), [2, 0]);
    let pop_up = LayerOptions { timeout: Some(millis(1)), ..plain };
    assert!(matches!(panel.show(APP, "app", "", pop_up, millis(0)), Err(ValueError::OverLimit(_))));
}

#[test]
fn a_once_layer_ends_although_pop_ups_keep_covering_it() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "ACEFHL", LayerOptions { once: true, ..Default::default() }, 0);
    let mut seen: Vec<String> = Vec::new();
    for ms in [0, 1500, 3000, 4500] {
        seen.push(scene(&mut panel, ms).layer);
        let pop_up = LayerOptions { timeout: Some(millis(500)), ..Default::default() };
        panel.show(APP, "pop-up", "1", pop_up, millis(ms + 1000)).unwrap();
        scene(&mut panel, ms + 1000);
    }
    assert_eq!(seen, ["app", "app", "app", ""]);
}

#[test]
fn the_panels_step_serves_the_base_measuring_and_layers_that_name_none() {
    let mut panel = panel("board = 'x96-max'\ntext = 'ACEFHL'\nscroll_ms = 100");
    assert_eq!(scene(&mut panel, 0).next_change, Some(millis(800)));
    assert_eq!(panel.scroll_time("ACEFHL", millis(0)), Ok(Some(millis(1700))));
    for (scroll, first_step) in [(None, 800), (Some(millis(400)), 1100)] {
        show(&mut panel, "ACEFHL", LayerOptions { scroll, ..Default::default() }, 0);
        assert_eq!(scene(&mut panel, 0).next_change, Some(millis(first_step)));
    }
    panel.reconfigure(configured("board = 'x96-max'"));
    assert_eq!(panel.scroll_time("ACEFHL", millis(0)), Ok(Some(millis(2300))));
}

#[test]
fn a_clock_that_needs_sync_shows_dashes_until_the_time_is_set() {
    for (needs_sync, time, text) in [
        (true, "1970-01-01T00:07Z", "--:--"),
        (true, "2026-01-01T00:07Z", "00:07"),
        (false, "1970-01-01T00:07Z", "00:07"),
    ] {
        let mut panel =
            panel(&format!("board = 'x96-max'\nmode = 'clock'\nclock_needs_sync = {needs_sync}"));
        assert_eq!(panel.scene(millis(0), &mut wall(time)).text, text);
    }
}

#[test]
fn the_clock_stands_still_on_every_board_of_four_digits() {
    let boards =
        frontpanel_files::board::BUILT_IN.iter().map(|(name, _)| format!("board = '{name}'"));
    let chips = frontpanel_model::chip::CHIPS.iter().map(|chip| format!("chip = '{}'", chip.name));
    for hardware in boards.chain(chips) {
        let mut panel = panel(&format!("{hardware}\nmode = 'clock'\nclock_colon = 'steady'"));
        if panel.board().digits.len() >= 4 {
            let scene = panel.scene(millis(0), &mut wall("2026-01-01T12:34Z"));
            assert_eq!(scene.next_change, Some(millis(60_000)), "{hardware}");
        }
    }
    let mut panel = panel("chip = 'tm1616'\nmode = 'clock'");
    let grids = panel.scene(millis(0), &mut wall("2026-01-01T12:34Z")).frame.grids;
    assert_eq!(grids[..4], NUMERALS[1..5]);
}

#[test]
fn only_a_flood_of_long_texts_gets_estimates() {
    let mut panel = panel("board = 'x96-max'");
    let mut time = |text: &str, ms: u64| panel.scroll_time(text, millis(ms)).unwrap();
    // Each position on the four digits shows for 300 ms, and the first and the last for 700 ms more.
    let pass = |digits: u64| Some(millis(2 * 700 + 300 * (digits - 3)));
    // ß is spelled with two letters, and a zero-width space with none.
    let (wide, unseen) = ("ß".repeat(2048), format!("{}AB", "\u{200b}".repeat(1000)));
    for _ in 0..16 {
        assert_eq!(time(&wide, 0), pass(4096));
    }
    assert_eq!(time(&wide, 0), pass(2048));
    assert_eq!(time(&unseen, 0), pass(1002));
    assert_eq!(time(&format!("ABCD{}", " ".repeat(4000)), 0), None);
    assert_eq!(time(&"ß".repeat(16), 0), pass(32));
    assert_eq!((time(&wide, 1000), time(&unseen, 1000)), (pass(4096), None));
}

#[test]
fn a_covered_once_layer_lasts_for_its_pass_during_a_flood_too() {
    let once = LayerOptions { once: true, priority: -1, ..Default::default() };
    for (options, ends_at) in [
        (once.clone(), 2 * 700 + 300 * 97),
        (LayerOptions { scroll: Some(millis(1)), ..once.clone() }, 2 * 700 + 20 * 97),
        (LayerOptions { scroll: Some(millis(0)), ..once.clone() }, 2000),
        (LayerOptions { segments: Some(vec![1]), ..once }, 2000),
    ] {
        for flood in [0, 16] {
            let mut panel = panel("board = 'x96-max'");
            panel.show(APP, "cover", "1", LayerOptions::default(), millis(0)).unwrap();
            for _ in 0..flood {
                panel.scroll_time(&"A".repeat(4096), millis(0)).unwrap();
            }
            show(&mut panel, &"A".repeat(100), options.clone(), 0);
            assert_eq!(scene(&mut panel, 0).next_change, Some(millis(ends_at)), "{options:?}");
        }
    }
}
