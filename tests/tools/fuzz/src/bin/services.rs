//! Action, dashboard, media and MQTT files. No error about the MQTT file may show the password.
#![no_main]

use frontpanel_files::source::Source;
use frontpanel_services::Service;
use frontpanel_services::actions::Actions;
use frontpanel_services::dashboard::Dashboard;
use frontpanel_services::media::Media;
use frontpanel_services::mqtt::Mqtt;

const PASSWORD: &str = "correct horse battery staple";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = frontpanel_fuzz::source(bytes) else { return };
    _ = Actions::parse(&source, &mut Vec::new());
    _ = Dashboard::parse(&source, &mut Vec::new());
    _ = Media::parse(&source, &mut Vec::new());
    let with_password =
        Source::new("mqtt.toml", &format!("password = '{PASSWORD}'\n{}", source.text));
    if let Err(error) = Mqtt::parse(&with_password, &mut Vec::new()) {
        assert!(source.text.contains(PASSWORD) || !error.to_string().contains(PASSWORD));
    }
    _ = Mqtt::parse(&source, &mut Vec::new());
});
