//! Limits, names and times as users give them.

use frontpanel_model::error::ValueError;
use frontpanel_model::limits::*;
use frontpanel_model::names;
use frontpanel_model::panel::{ClockFormat, Night};

#[test]
fn each_limit_includes_its_last_value() {
    let is_over = |outcome| matches!(outcome, Err(ValueError::OverLimit(_)));
    assert!(check_text(&"a".repeat(4096)).is_ok() && is_over(check_text(&"a".repeat(4097))));
    assert!(check_id(&"a".repeat(255)).is_ok() && is_over(check_id(&"a".repeat(256))));
    assert!(check_count("masks", 4, 4).is_ok() && is_over(check_count("masks", 129, 200)));
    for count in [5, 128] {
        assert!(matches!(check_count("masks", count, 4), Err(ValueError::Invalid(_))));
    }
    assert_eq!(
        [-1, 0, 8, 9].map(|level| check_brightness(level).ok()),
        [None, Some(0), Some(8), None]
    );
}

#[test]
fn an_identifier_is_safe_in_a_shell() {
    assert_eq!(names::identifier("key", " Vol+_-9 "), Ok("vol+_-9".into()));
    assert!(names::identifier("key", &"a".repeat(32)).is_ok());
    for name in ["", "a b", "a;b", "é", &"a".repeat(33)] {
        assert!(names::identifier("key", name).is_err(), "{name}");
    }
}

#[test]
fn times_of_day_are_read_in_24_hours() {
    for (text, minutes) in [("0:00", 0), ("24:00", 0), (" 7:05 ", 425), ("23:59:00", 1439)] {
        assert_eq!(Night::parse_time(text), Ok(minutes));
    }
    for text in ["24:01", "7:60", "7", "7:05:30", "7:05 pm"] {
        assert!(Night::parse_time(text).is_err(), "{text}");
    }
    assert!(ClockFormat::new("%H:%").is_err());
}
