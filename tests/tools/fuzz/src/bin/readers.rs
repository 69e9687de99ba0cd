//! Temperatures, percentages, durations and titles, as sensors, tools and players write them.
#![no_main]

use frontpanel_services::media::model::{is_name_of, without_kodi_markup};
use frontpanel_support::readers::{celsius, duration, percent_in_line};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(degrees) = celsius(text, "temp".as_ref(), None) {
        assert!((-273.15..=2000.0).contains(&degrees));
    }
    assert!(percent_in_line(text).is_none_or(|percent| (0.0..=100.0).contains(&percent)));
    assert_eq!(duration(text).ok(), duration(&format!(" {text} ")).ok());
    assert!(without_kodi_markup(text).len() <= text.len());
    is_name_of(text, text);
});
