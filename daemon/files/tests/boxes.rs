//! Every known box has the lines, and lights the LEDs, that its source says.

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::{self, LineSpec};
use frontpanel_files::source::Source;
use frontpanel_model::panel::Panel;
use frontpanel_model::time::Time;

struct NoClock;

impl frontpanel_model::panel::WallClock for NoClock {
    fn local_time(&mut self) -> jiff::ZonedDateTime {
        unreachable!("these panels show text")
    }

    fn has_been_set(&mut self) -> bool {
        false
    }
}

#[test]
fn the_lines_the_time_and_each_icon_are_the_sources() {
    let rows: Vec<_> =
        include_str!("boxes.txt").lines().filter(|row| !row.starts_with('#')).collect();
    assert_eq!(rows.len(), TvBox::all().count());
    assert!(rows.iter().all(|row| row.contains("lines=")));
    let mut wrong = Vec::new();
    for (name, cases) in rows.iter().map(|row| row.split_once(' ').unwrap()) {
        for (what, expected) in cases.split(' ').map(|case| case.split_once('=').unwrap()) {
            let tv_box = TvBox::named(name).unwrap();
            assert!(
                !what.starts_with('!') || tv_box.note.is_some(),
                "{name} departs without a note"
            );
            let what = what.trim_start_matches('!');
            if let Some(numbering) = what.strip_suffix("lines") {
                let lines = tv_box.lines.iter().map(|(_, line)| match line {
                    LineSpec::OnSoc { label, offset, .. }
                        if numbering == "vendor-" && label == "periphs-banks" =>
                    {
                        format!("{label}:{}", offset + 1)
                    }
                    line => line.spelling(),
                });
                assert_eq!(Vec::from_iter(lines).join(","), expected, "{name}");
                continue;
            }
            let setting = if what.starts_with("12") {
                format!("text = '{what}'")
            } else {
                format!("indicators = ['{what}']")
            };
            let source = Source::new("test", &format!("[panel.main]\nbox = '{name}'\n{setting}"));
            let mut panel =
                Panel::new(config::parse(&source, false).unwrap().panels.remove(0).display);
            let mut grids = panel.scene(Time::ZERO, &mut NoClock).frame.grids.to_vec();
            while grids.pop_if(|word| *word == 0).is_some() {}
            let found = Vec::from_iter(grids.iter().map(|word| format!("{word:x}"))).join(",");
            if found != expected {
                wrong.push(format!("{name} {what}: {found}, not {expected}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
