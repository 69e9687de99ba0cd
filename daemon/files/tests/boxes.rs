//! Every known box lights the LEDs that OpenVFD lights on it.

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config;
use frontpanel_files::source::Source;
use frontpanel_files::zone::SystemZone;
use frontpanel_model::panel::Panel;
use frontpanel_model::time::Time;

#[test]
fn the_time_and_each_icon_reach_the_same_ram_as_in_openvfd() {
    let rows: Vec<_> =
        include_str!("boxes.txt").lines().filter(|row| !row.starts_with('#')).collect();
    assert_eq!(rows.len(), TvBox::all().count());
    let mut wrong = Vec::new();
    for (name, cases) in rows.iter().map(|row| row.split_once(' ').unwrap()) {
        for (what, expected) in cases.split(' ').map(|case| case.split_once('=').unwrap()) {
            let setting = if what.starts_with("12") {
                format!("text = '{what}'")
            } else {
                format!("indicators = ['{what}']")
            };
            let source = Source::new("test", &format!("[panel.main]\nbox = '{name}'\n{setting}"));
            let mut panel =
                Panel::new(config::parse(&source, false).unwrap().panels.remove(0).display);
            let mut grids =
                panel.scene(Time::ZERO, &mut SystemZone::from_environment()).frame.grids.to_vec();
            while grids.pop_if(|word| *word == 0).is_some() {}
            let found = Vec::from_iter(grids.iter().map(|word| format!("{word:x}"))).join(",");
            if found != expected {
                wrong.push(format!("{name} {what}: {found}, not {expected}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
