//! Action, dashboard and media files.
#![no_main]

use frontpanel_services::Service;
use frontpanel_services::actions::Actions;
use frontpanel_services::dashboard::Dashboard;
use frontpanel_services::media::Media;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = frontpanel_fuzz::source(bytes) else { return };
    _ = Actions::parse(&source, &mut Vec::new());
    _ = Dashboard::parse(&source, &mut Vec::new());
    _ = Media::parse(&source, &mut Vec::new());
});
