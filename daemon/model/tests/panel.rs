use frontpanel_files::config;
use frontpanel_files::source::Source;
use frontpanel_model::error::ValueError;
use frontpanel_model::panel::*;
use frontpanel_model::time::millis;
use jiff::ZonedDateTime;
use jiff::tz::TimeZone;

const NUMERALS: [u16; 10] = [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f];
const APP: Caller = Caller { uid: 1000, connection: ":1.5" };

struct Wall(ZonedDateTime);

impl WallClock for Wall {
    fn local_time(&mut self) -> ZonedDateTime {
        self.0.clone()
    }
}

fn wall(time: &str) -> Wall {
    Wall(time.parse::<jiff::Timestamp>().unwrap().to_zoned_datetime(TimeZone::UTC))
}

fn configured(settings: &str) -> Settings {
    let source = Source::new("test", &format!("[panel.main]\n{settings}"));
    config::parse(&source, true).unwrap().panels.remove(0).display
}

fn panel(settings: &str) -> Panel {
    Panel::new(configured(settings))
}

fn scene(panel: &mut Panel, ms: u64) -> Scene {
    panel.scene(millis(ms), &mut wall("2026-01-01T00:00Z"))
}

fn digits(panel: &mut Panel, ms: u64) -> Vec<u16> {
    let grids = scene(panel, ms).frame.grids;
    panel.board().decode(&grids).digits
}

fn show(panel: &mut Panel, text: &str, options: LayerOptions, ms: u64) {
    panel.show(APP, "app", text, options, millis(ms)).unwrap();
}

#[test]
fn still_text_needs_no_timer() {
    assert_eq!(scene(&mut panel("board = 'x96-max'\ntext = '1234'"), 0).next_change, None);
}

#[test]
fn scrolling_pauses_at_both_ends_and_survives_an_identical_update() {
    let mut panel = panel("board = 'x96-max'");
    show(&mut panel, "012345", LayerOptions::default(), 0);
    for (ms, first, next) in [
        (0, 0, 1000),
        (999, 0, 1000),
        (1000, 1, 1300),
        (1300, 2, 2300),
        (2300, 0, 3300),
        (3300, 1, 3600),
    ] {
        show(&mut panel, "012345", LayerOptions::default(), ms);
        assert_eq!(digits(&mut panel, ms), NUMERALS[first..first + 4], "{ms} ms");
        assert_eq!(scene(&mut panel, ms).next_change, Some(millis(next)));
    }
    show(&mut panel, "0123456", LayerOptions::default(), 3400);
    assert_eq!(digits(&mut panel, 3400), NUMERALS[..4]);
    show(
        &mut panel,
        "0123456",
        LayerOptions { scroll: Some(millis(0)), ..Default::default() },
        5000,
    );
    assert_eq!(digits(&mut panel, 5000), NUMERALS[..4]);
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
    assert_eq!((panel.text(), panel.brightness(), panel.board().digits.len()), ("mine", 2, 4));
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
