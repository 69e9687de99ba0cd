//! Config, board and state files. What is accepted is drawn, and must open again once written.
#![no_main]

use frontpanel_files::source::Source;
use frontpanel_files::{board, config, state};
use frontpanel_fuzz::{draw, source};
use frontpanel_model::panel::Panel;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = source(bytes) else { return };
    let config = config::parse(&source, false).or_else(|_| config::parse(&source, true));
    for panel in config.into_iter().flat_map(|config| config.panels) {
        draw(&mut Panel::new(panel.display));
    }
    if let Ok(board) = board::read(&source, None) {
        board::read(&Source::new("written", &board::to_toml(&board)), None).unwrap();
    }
    if source.text.contains("version") {
        let config = Source::new("config", "panel.main.board = 'led-and-key'");
        let mut panel = Panel::new(config::parse(&config, true).unwrap().panels.remove(0).display);
        if let Ok(saved) = state::parse(&source, panel.base()) {
            _ = saved.memory.map(|memory| panel.restore_base(memory));
            panel.restore_layers_and_grabs(saved.layers, saved.grabs, |_| true);
            draw(&mut panel);
            let runtime = state::runtime_toml(&saved.origin, &panel, true).unwrap();
            for text in [runtime, state::persistent_toml(&panel.memory())] {
                state::parse(&Source::new("written", &text), panel.base()).unwrap();
            }
        }
    }
});
