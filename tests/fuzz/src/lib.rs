//! What the fuzz targets share.

use std::path::Path;

use frontpanel_files::source::Source;
use frontpanel_linux::zone::SystemZone;
use frontpanel_model::panel::Panel;
use frontpanel_model::time::millis;

pub fn source(bytes: &[u8]) -> Option<Source> {
    Source::decode(Path::new("input.toml"), bytes).ok()
}

/// Draws what shows at once, while it scrolls, long after, and at exit.
pub fn draw(panel: &mut Panel) {
    let mut zone = SystemZone::from_environment();
    for time in [0, 1100, 2500, 60_000] {
        let scene = panel.scene(millis(time), &mut zone);
        panel.board().decode(&scene.frame.grids);
    }
    panel.last_frame();
}
