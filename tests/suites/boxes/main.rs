//! The built-in boxes and `import`, held to what other projects' drivers and sources say.

mod differences;
mod openvfd;
mod sources;

use frontpanel_files::config::{self, PanelConfig};
use frontpanel_files::source::Source;
use frontpanel_model::panel::{Panel, WallClock};
use frontpanel_model::time::Time;

struct NoClock;

impl WallClock for NoClock {
    fn local_time(&mut self) -> jiff::ZonedDateTime {
        unreachable!("these panels show text")
    }

    fn has_been_set(&mut self) -> bool {
        false
    }
}

fn panel_of(config: &str) -> PanelConfig {
    config::parse(&Source::new("test", config), false).unwrap().panels.remove(0)
}

fn panel_of_box(name: &str) -> PanelConfig {
    panel_of(&format!("[panel.main]\nbox = '{name}'"))
}

fn is_text(case: &str) -> bool {
    case.starts_with(|c: char| c.is_ascii_digit())
}

/// The GRIDs' words for a text or an icon. An icon that the board lacks lights nothing.
fn lit(config: &PanelConfig, case: &str) -> Vec<u16> {
    let mut panel = Panel::new(config.display.clone());
    panel.set_text(if is_text(case) { case } else { "" }).unwrap();
    if !is_text(case) {
        _ = panel.set_indicator(case, "on");
    }
    trimmed(panel.scene(Time::ZERO, &mut NoClock).frame.grids.to_vec())
}

fn words(hex: &str) -> Vec<u16> {
    trimmed(hex.split(',').map(|word| u16::from_str_radix(word, 16).unwrap()).collect())
}

fn trimmed(mut words: Vec<u16>) -> Vec<u16> {
    while words.pop_if(|word| *word == 0).is_some() {}
    words
}
