//! What installing and removing do to the rest of the machine, for both the deb and the tarball.
//!
//! Either step can be interrupted, and run again.

use std::path::PathBuf;

use frontpanel_files::config;
use frontpanel_files::paths::paths;
use frontpanel_linux::take_over;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::warn;

use super::rivals::Rival;
use super::{files, grant, has_systemd, require_root, run};

/// Puts back in force what an earlier `setup` had arranged: the rivals stop, and the devices are granted.
pub fn claim() -> Result<(), Failure> {
    require_root("internal claim")?;
    let released = released_rivals();
    released.iter().try_for_each(Rival::keep_stopped)?;
    if has_systemd() && !released.is_empty() {
        run("systemctl", &["daemon-reload"])?;
    }
    files::remove_file(&record())?;
    for rival in Rival::known().filter(|rival| rival.is_kept_stopped() && rival.is_running()) {
        rival.stop()?;
    }
    match files::read_config(&paths().config()).and_then(|source| config::parse(&source, false)) {
        Ok(config) => grant::renew(&config)?,
        Err(error) => warn(&format!("warning: no device is granted: {error}")),
    }
    Ok(())
}

/// Gives the lines and the panel back to whoever had them. The daemon must have stopped.
pub fn release() -> Result<(), Failure> {
    require_root("internal release")?;
    let mut rivals = released_rivals();
    rivals.retain(|rival| !rival.is_kept_stopped());
    rivals.extend(Rival::known().filter(Rival::is_kept_stopped));
    if !rivals.is_empty() {
        let lines: String = rivals.iter().flat_map(|rival| [rival.unit, "\n"]).collect();
        files::write_file(&record(), lines.as_bytes())?;
    }
    let given_back = take_over::reconcile(&[]);
    rivals.iter().try_for_each(Rival::allow_to_start)?;
    if has_systemd() && !rivals.is_empty() {
        run("systemctl", &["daemon-reload"])?;
        // A rival may have been removed since, which must not keep the others from starting.
        for failure in rivals.iter().filter_map(|rival| rival.start().err()) {
            warn(&format!("warning: {failure}"));
        }
    }
    Ok(given_back.map(drop)?)
}

/// While frontpanel is removed, this file names the services to stop if it returns, one on each line.
fn record() -> PathBuf {
    paths().user_file("stopped-services")
}

fn released_rivals() -> Vec<Rival> {
    let record = std::fs::read_to_string(record()).unwrap_or_default();
    Rival::known().filter(|rival| record.lines().any(|line| line.trim() == rival.unit)).collect()
}
