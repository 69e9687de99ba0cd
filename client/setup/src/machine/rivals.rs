//! Other projects' services that would fight for the panel.

use std::path::{Path, PathBuf};

use frontpanel_files::paths::{OPENVFD_CONFIG, paths};
use frontpanel_support::failure::Failure;

use super::{files, has_systemd, run, unit_property};

const OPENVFD_UNIT: &str = "openvfd.service";
/// Each unit, and what its owner should know before it is stopped.
const KNOWN: [(&str, Option<&str>); 5] = [
    (OPENVFD_UNIT, None),
    ("display.service", None),
    ("vfd-clock.service", None),
    ("YAopenvfD.service", None),
    ("tm16xx-display.service", Some("One owner reports that stopping it took the whole box down.")),
];

pub struct Rival {
    pub unit: &'static str,
    pub warning: Option<&'static str>,
}

/// Whether OpenVFD is configured, loaded or running here.
pub fn has_openvfd() -> bool {
    [OPENVFD_CONFIG, "/sys/module/openvfd"].iter().any(|path| Path::new(path).exists())
        || Rival { unit: OPENVFD_UNIT, warning: None }.is_active()
}

impl Rival {
    pub fn known() -> impl Iterator<Item = Rival> {
        KNOWN.into_iter().map(|(unit, warning)| Rival { unit, warning })
    }

    /// Those that run, or will at the next boot.
    pub fn find() -> Vec<Rival> {
        let will_start = |rival: &Rival| {
            unit_property(rival.unit, "LoadState") == "loaded"
                && !unit_property(rival.unit, "WantedBy").is_empty()
                && !rival.is_kept_stopped()
        };
        Rival::known()
            .filter(|rival| rival.is_active() || (has_systemd() && will_start(rival)))
            .collect()
    }

    pub fn description(&self) -> String {
        unit_property(self.unit, "Description")
    }

    pub fn is_active(&self) -> bool {
        has_systemd() && run("systemctl", &["is-active", self.unit]).is_ok()
    }

    pub fn stop(&self) -> Result<(), Failure> {
        run("systemctl", &["stop", self.unit]).map(drop)
    }

    pub fn start(&self) -> Result<(), Failure> {
        run("systemctl", &["start", "--no-block", self.unit]).map(drop)
    }

    pub fn is_kept_stopped(&self) -> bool {
        self.drop_in().exists()
    }

    /// A condition works where disabling cannot, as on a read-only system, and lapses with the program.
    pub fn keep_stopped(&self) -> Result<(), Failure> {
        let text = format!(
            "# Written by `frontpanelctl setup`. Delete this file to let the service start again.\n\
             [Unit]\nConditionPathExists=!{}\n",
            std::env::current_exe()?.display()
        );
        files::write_file(&self.drop_in(), text.as_bytes())
    }

    pub fn allow_to_start(&self) -> Result<(), Failure> {
        files::remove_file(&self.drop_in())?;
        // The folder stays if it holds somebody else's settings.
        _ = self.drop_in().parent().map(std::fs::remove_dir);
        Ok(())
    }

    fn drop_in(&self) -> PathBuf {
        format!("{}/{}.d/frontpanel.conf", paths().unit_folder, self.unit).into()
    }
}
