use frontpanel_files::board::{BUILT_IN, read};
use frontpanel_files::config;
use frontpanel_files::source::Source;
use frontpanel_model::board::Board;
use frontpanel_model::chip::Chip;
use frontpanel_model::panel::*;
use frontpanel_model::time::millis;
use jiff::ZonedDateTime;
use jiff::tz::TimeZone;

pub const APP: Caller = Caller { uid: 1000, pid: Some(500), connection: ":1.5" };

pub fn chip(name: &str) -> &'static Chip {
    Chip::named(name).unwrap()
}

pub fn board(text: &str) -> Board {
    read(&Source::new("test", text), None).unwrap()
}

pub fn built_in(name: &str) -> Board {
    board(BUILT_IN.iter().find(|(known, _)| *known == name).unwrap().1)
}

pub struct Wall(pub ZonedDateTime);

impl WallClock for Wall {
    fn local_time(&mut self) -> ZonedDateTime {
        self.0.clone()
    }

    /// A box without a clock battery starts in 1970.
    fn has_been_set(&mut self) -> bool {
        self.0.year() > 1970
    }
}

pub fn wall(time: &str) -> Wall {
    Wall(time.parse::<jiff::Timestamp>().unwrap().to_zoned_datetime(TimeZone::UTC))
}

pub fn configured(settings: &str) -> Settings {
    let source = Source::new("test", &format!("[panel.main]\n{settings}"));
    config::parse(&source, true).unwrap().panels.remove(0).display
}

pub fn panel(settings: &str) -> Panel {
    Panel::new(configured(settings))
}

pub fn scene(panel: &mut Panel, ms: u64) -> Scene {
    panel.scene(millis(ms), &mut wall("2026-01-01T00:00Z"))
}

pub fn digits(panel: &mut Panel, ms: u64) -> Vec<u16> {
    let grids = scene(panel, ms).frame.grids;
    panel.board().decode(&grids).digits
}

pub fn show(panel: &mut Panel, text: &str, options: LayerOptions, ms: u64) {
    panel.show(APP, "app", text, options, millis(ms)).unwrap();
}
