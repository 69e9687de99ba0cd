//! Decides whether new hardware replaces one of the config's panels, or joins them.

use frontpanel_files::config::PanelConfig;
use frontpanel_files::paths::paths;
use frontpanel_linux::lookup::AccessError;

use crate::dialogue::{Choice, Dialogue, Notice, Question, Stop};
use crate::hardware::Hardware;
use crate::machine::files;
use crate::session;

/// Returns the name of the panel that the hardware is to be. Only names that can work are offered.
pub async fn choose(
    dialogue: &mut Dialogue,
    configured: &[PanelConfig],
    hardware: &Hardware,
    is_module: bool,
) -> Result<String, Stop> {
    let free = free_name(configured);
    let mut choices =
        Vec::from_iter(configured.iter().map(|old| (Choice::Replace(old), old.name.clone())));
    // A machine has only one panel built in.
    if is_module {
        choices.insert(0, (Choice::Add(&free), free.clone()));
    }
    if choices.iter().any(|(_, name)| !clashes(hardware, name)) {
        choices.retain(|(_, name)| !clashes(hardware, name));
    }
    if let [(_, only)] = &choices[..] {
        dialogue.tell(&Notice::Replaces(only));
        return Ok(only.clone());
    }
    dialogue.choose(Question::PanelName, choices, Some(0)).await
}

fn free_name(configured: &[PanelConfig]) -> String {
    let numbered = (4..).map(|number: u32| format!("panel{number}"));
    let mut names = ["second".to_owned(), "third".to_owned()].into_iter().chain(numbered);
    names.find(|name| configured.iter().all(|panel| panel.name != *name)).unwrap_or_default()
}

/// Whether another panel would be left on the same lines, or at the same address.
fn clashes(hardware: &Hardware, name: &str) -> bool {
    match files::read_config(&paths().config()).and_then(|old| hardware.change(name).apply(&old)) {
        Ok(edited) => matches!(session::locate(&edited), Err(AccessError::Misconfigured(_))),
        Err(_) => true,
    }
}
