//! Other projects' services that would fight for the panel.

use std::path::{Path, PathBuf};

use frontpanel_files::paths::{OPENVFD_CONFIG, paths};
use frontpanel_linux::sysfs::entries;
use frontpanel_support::failure::Failure;

use super::{files, has_systemd, run, unit_property};

const OPENVFD_UNIT: &str = "openvfd.service";
const OPENVFD_MODULE: &str = "/sys/module/openvfd";
/// Each unit, and whether an owner has reported harm from stopping it.
const KNOWN: [(&str, bool); 5] = [
    (OPENVFD_UNIT, false),
    ("display.service", false),
    ("vfd-clock.service", false),
    ("YAopenvfD.service", false),
    ("tm16xx-display.service", true),
];

pub struct Rival {
    pub unit: &'static str,
    pub is_risky: bool,
}

/// Whether OpenVFD is configured, loaded or running here.
pub fn has_openvfd() -> bool {
    [OPENVFD_CONFIG, OPENVFD_MODULE].iter().any(|path| Path::new(path).exists())
        || Rival { unit: OPENVFD_UNIT, is_risky: false }.is_running()
}

impl Rival {
    pub fn known() -> impl Iterator<Item = Rival> {
        KNOWN.into_iter().map(|(unit, is_risky)| Rival { unit, is_risky })
    }

    pub fn running() -> Vec<Rival> {
        Rival::known().filter(Rival::is_running).collect()
    }

    pub fn description(&self) -> String {
        unit_property(self.unit, "Description")
    }

    /// Whether the rival has a process, or has loaded OpenVFD's module. Its unit's state would
    /// mislead: one that loops in its start stays "activating", and one that has found no panel
    /// stays "active".
    pub fn is_running(&self) -> bool {
        let is_member = |process: &PathBuf| {
            let groups = std::fs::read_to_string(process.join("cgroup")).unwrap_or_default();
            groups.split(['/', '\n']).any(|group| group == self.unit)
        };
        let has_module = || {
            self.unit == OPENVFD_UNIT
                && Path::new(OPENVFD_MODULE).exists()
                && run("systemctl", &["is-active", self.unit]).is_ok()
        };
        has_systemd() && (entries(Path::new("/proc")).iter().any(is_member) || has_module())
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

    /// Keeps the rival from starting, with a drop-in condition. That works on a read-only system,
    /// where disabling does not, and stops applying once this program is removed.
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
