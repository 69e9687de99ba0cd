//! The boxes, and `import` of their OpenVFD settings, light what OpenVFD's driver was seen to light.

use std::collections::BTreeSet;
use std::path::Path;

use frontpanel_files::config::PanelConfig;
use frontpanel_setup::import::configs_from_bytes;

use crate::differences::{DIFFERENCES, Subject};
use crate::{lit, panel_of, panel_of_box, trimmed, words};

/// Every icon that OpenVFD has a name for, with ours.
const ICONS: [(&str, &str); 14] = [
    ("alarm", "alarm"),
    ("apps", "apps"),
    ("b-t", "bt"),
    ("cvbs", "video"),
    ("eth", "lan"),
    ("hdmi", "hdmi"),
    ("pause", "pause"),
    ("play", "play"),
    ("power", "power"),
    ("sd", "sd"),
    ("setup", "setup"),
    ("spdif", "spdif"),
    ("usb", "usb"),
    ("wifi", "wlan"),
];

struct Recording {
    tv_box: &'static str,
    chip: &'static str,
    /// The `vfd.conf` with the recording's settings, on lines that no box has.
    conf: String,
    /// Each text and icon, with the words that it lit.
    cases: Vec<(&'static str, Vec<u16>)>,
}

fn recordings() -> Vec<Recording> {
    let rows = include_str!("openvfd.txt").lines().filter(|row| !row.starts_with('#'));
    let mut entries: Vec<Vec<&str>> = Vec::new();
    for row in rows {
        entries.extend((!row.starts_with(' ')).then(Vec::new));
        entries.last_mut().unwrap().extend(row.split_whitespace());
    }
    let recording = |entry: Vec<&'static str>| {
        let lines = "vfd_gpio_clk=2,1,0\nvfd_gpio_dat=2,2,0\nvfd_gpio_stb=2,3,0";
        let seen = Vec::from_iter(entry[5..].iter().map(|case| case.split_once('=').unwrap()));
        let (texts, icons): (Vec<_>, Vec<_>) =
            seen.into_iter().partition(|(case, _)| crate::is_text(case));
        assert!(icons.iter().all(|(icon, _)| ICONS.iter().any(|(theirs, _)| theirs == icon)));
        let icon = |(theirs, ours): (&str, &'static str)| {
            (ours, icons.iter().find(|(icon, _)| *icon == theirs).map_or("0", |(_, hex)| *hex))
        };
        let cases = texts.into_iter().chain(ICONS.map(icon));
        Recording {
            tv_box: entry[0],
            chip: entry[1],
            conf: format!("{lines}\nvfd_{}", entry[2..5].join("\nvfd_")),
            cases: cases.map(|(case, hex)| (case, words(hex))).collect(),
        }
    };
    entries.into_iter().map(recording).collect()
}

fn import(recording: &Recording) -> PanelConfig {
    let configs = configs_from_bytes(Path::new("vfd.conf"), recording.conf.as_bytes(), None);
    panel_of(&configs.unwrap()[0])
}

/// Fails for a difference that is not listed, and for a listed one that is not there.
fn compare(subject: Subject, panels: &[(Recording, PanelConfig)]) {
    let (mut wrong, mut used) = (Vec::new(), BTreeSet::new());
    let known = || DIFFERENCES.iter().filter(|known| known.subjects.contains(&subject));
    for (Recording { tv_box, chip, cases, .. }, panel) in panels {
        assert_eq!(panel.chip().name, *chip, "{tv_box}");
        for (case, recorded) in cases {
            let (mut theirs, mut ours) = (recorded.clone(), lit(panel, case));
            for difference in known().filter(|known| known.boxes.contains(tv_box)) {
                let before = (theirs.clone(), ours.clone());
                [&mut theirs, &mut ours].into_iter().for_each(|words| words.resize(8, 0));
                (difference.allow)(case, &mut theirs, &mut ours);
                (theirs, ours) = (trimmed(theirs), trimmed(ours));
                used.extend(
                    (before.0 != before.1 && theirs == ours)
                        .then_some((difference.reason, *tv_box)),
                );
            }
            if theirs != ours {
                wrong.push(format!("{tv_box} {case}: {ours:x?}, where OpenVFD has {theirs:x?}"));
            }
        }
    }
    for difference in known() {
        let is_compared = |name: &&&str| panels.iter().any(|(own, _)| own.tv_box == **name);
        let idle = difference.boxes.iter().filter(is_compared);
        let idle = idle.filter(|name| !used.contains(&(difference.reason, **name)));
        wrong.extend(idle.map(|name| format!("{name} does not differ so: {}", difference.reason)));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn each_box_lights_what_was_recorded() {
    let with_box = |recording: Recording| {
        let panel = panel_of_box(recording.tv_box);
        (recording, panel)
    };
    let panels = Vec::from_iter(recordings().into_iter().map(with_box));
    assert_eq!(panels.len(), 86);
    compare(Subject::Box, &panels);
}

#[test]
fn each_import_lights_what_was_recorded_as_brightly() {
    // One file was recorded on two chips, and an import has to choose.
    let chosen = recordings().into_iter().filter(|recording| recording.tv_box != "h9-x3");
    let with_import = |recording: Recording| {
        let panel = import(&recording);
        assert_eq!(panel.display.base.brightness, 8, "{}", recording.tv_box);
        (recording, panel)
    };
    compare(Subject::Import, &Vec::from_iter(chosen.map(with_import)));
}
