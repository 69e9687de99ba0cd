//! `setup`'s editor, which must lose no other panel, and no comment.
#![no_main]

use frontpanel_files::config;
use frontpanel_files::source::comments;
use frontpanel_setup::edit::Change;

const CHANGES: [&[(&str, &str)]; 2] =
    [&[("box", "hk1-box")], &[("board", "led-and-key"), ("spi", "/dev/spidev0.1")]];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = frontpanel_fuzz::source(bytes) else { return };
    let settings =
        CHANGES[bytes.len() % 2].iter().map(|&(key, text)| (key, toml_edit::value(text)));
    let change = Change {
        panel: "main".into(),
        settings: settings.collect(),
        decided: Vec::new(),
        first_brightness: None,
    };
    if let (Ok(edited), Ok(old)) = (change.apply(&source), config::parse(&source, false)) {
        assert_eq!(
            comments(&edited.text).count(),
            comments(&source.text).count(),
            "{}",
            edited.text
        );
        for panel in old.panels.iter().filter(|panel| panel.name != "main") {
            assert!(edited.config.panels.contains(panel), "{}", edited.text);
        }
    }
});
