//! OpenVFD's files, device trees, overlays and lists of GPIOs. Each config that comes out is drawn.
#![no_main]

use frontpanel_files::config;
use frontpanel_files::soc::Soc;
use frontpanel_files::source::Source;
use frontpanel_model::panel::Panel;
use frontpanel_setup::import::configs_from_bytes;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let soc = Soc::all().nth(bytes.len() % 16);
    for text in configs_from_bytes("input".as_ref(), bytes, soc).unwrap_or_default() {
        let mut config = config::parse(&Source::new("imported", &text), false).unwrap();
        frontpanel_fuzz::draw(&mut Panel::new(config.panels.remove(0).display));
    }
});
