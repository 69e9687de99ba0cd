//! Every known box has the lines that its source says. One that was not recorded has its LEDs too.

use frontpanel_files::boxes::TvBox;
use frontpanel_files::config::LineSpec;

use crate::{lit, panel_of_box, words};

#[test]
fn the_lines_the_time_and_each_icon_are_the_sources() {
    let rows =
        Vec::from_iter(include_str!("sources.txt").lines().filter(|row| !row.starts_with('#')));
    assert_eq!(rows.len(), TvBox::all().count());
    assert!(rows.iter().all(|row| row.contains("lines=")));
    for (name, cases) in rows.iter().map(|row| row.split_once(' ').unwrap()) {
        for (what, expected) in cases.split(' ').map(|case| case.split_once('=').unwrap()) {
            let Some(numbering) = what.strip_suffix("lines") else {
                assert_eq!(lit(&panel_of_box(name), what), words(expected), "{name} {what}");
                continue;
            };
            let tv_box = TvBox::named(name).unwrap();
            let lines = tv_box.lines.iter().map(|(_, line)| match line {
                LineSpec::OnSoc { label, offset, .. }
                    if numbering == "vendor-" && label == "periphs-banks" =>
                {
                    format!("{label}:{}", offset + 1)
                }
                line => line.spelling(),
            });
            assert_eq!(Vec::from_iter(lines).join(","), expected, "{name}");
        }
    }
}
