//! `take-over`, which `frontpanel-take-over.service` runs as root.

use frontpanel_files::{config, trial};
use frontpanel_linux::take_over::reconcile;
use frontpanel_support::failure::Failure;
use frontpanel_support::stdio::say;

use crate::machine::require_root;

/// Takes lines over as the config says. The config is read here, so the daemon's request carries
/// nothing that has to be trusted.
pub fn run(give_back: bool) -> Result<(), Failure> {
    require_root("take-over")?;
    let panels = if give_back {
        Vec::new()
    } else {
        config::parse(&trial::config_in_force()?, false)?.panels
    };
    for change in reconcile(&panels)? {
        say(&change.to_string())?;
    }
    Ok(())
}
