//! OpenVFD's files and device trees. The config that comes out is drawn.
#![no_main]

use frontpanel_files::config;
use frontpanel_files::source::Source;
use frontpanel_model::panel::Panel;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(text) = frontpanel_setup::import::config_from_bytes("input".as_ref(), bytes) {
        let mut config = config::parse(&Source::new("imported", &text), false).unwrap();
        frontpanel_fuzz::draw(&mut Panel::new(config.panels.remove(0).display));
    }
});
