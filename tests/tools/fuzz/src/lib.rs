//! What the fuzz targets share.

use std::path::Path;

use frontpanel_files::source::Source;
use frontpanel_model::panel::{Panel, WallClock};
use frontpanel_model::time::millis;

struct Epoch;

impl WallClock for Epoch {
    fn local_time(&mut self) -> jiff::ZonedDateTime {
        jiff::Timestamp::UNIX_EPOCH.to_zoned_datetime(jiff::tz::TimeZone::UTC)
    }

    fn has_been_set(&mut self) -> bool {
        false
    }
}

pub fn source(bytes: &[u8]) -> Option<Source> {
    Source::decode(Path::new("input.toml"), bytes).ok()
}

/// Draws what shows at once, while it scrolls, long after, and at exit.
pub fn draw(panel: &mut Panel) {
    for time in [0, 1100, 2500, 60_000] {
        let scene = panel.scene(millis(time), &mut Epoch);
        panel.board().decode(&scene.frame.grids);
    }
    panel.last_frame();
}
