//! Other projects' services that would fight for the panel.

use std::path::Path;

use frontpanel_files::paths::paths;
use frontpanel_support::failure::Failure;

use super::{files, has_systemd, run, unit_property};

/// They are OpenVFD's and tm16xx-display's. Removing the package undoes `keep_stopped` for each.
const UNITS: [&str; 2] = ["openvfd.service", "display.service"];

pub struct Rival {
    pub unit: &'static str,
    pub description: String,
    was_active: bool,
}

impl Rival {
    /// Those that run, or will at the next boot.
    pub fn find() -> Vec<Rival> {
        let rival = |unit: &'static str| {
            let was_active = run("systemctl", &["is-active", unit]).is_ok();
            let is_wanted = unit_property(unit, "LoadState") == "loaded"
                && !unit_property(unit, "WantedBy").is_empty();
            let will_start = is_wanted && !Path::new(&drop_in(unit)).exists();
            (was_active || will_start).then(|| Rival {
                unit,
                description: unit_property(unit, "Description"),
                was_active,
            })
        };
        UNITS.into_iter().filter(|_| has_systemd()).filter_map(rival).collect()
    }

    pub fn stop(&self) -> Result<(), Failure> {
        run("systemctl", &["stop", self.unit]).map(drop)
    }

    pub fn start_again(&self) -> Result<(), Failure> {
        if self.was_active {
            run("systemctl", &["start", "--no-block", self.unit]).map(drop)
        } else {
            Ok(())
        }
    }

    /// A condition works where disabling cannot, as on a read-only system, and lapses with the program.
    pub fn keep_stopped(&self) -> Result<(), Failure> {
        let text = format!(
            "# Written by `frontpanelctl setup`. Delete this file to let the service start again.\n\
             [Unit]\nConditionPathExists=!{}\n",
            std::env::current_exe()?.display()
        );
        files::write_file(Path::new(&drop_in(self.unit)), text.as_bytes())
    }
}

fn drop_in(unit: &str) -> String {
    format!("{}/{unit}.d/frontpanel.conf", paths().unit_folder)
}
