//! The terminal's words for what needs no answer.

use frontpanel::DEFAULT_PANEL;
use frontpanel_files::host;
use frontpanel_files::paths::printable;
use frontpanel_linux::lookup::adapter_name;
use frontpanel_model::names::{list, quote};
use frontpanel_support::stdio;

use super::words;
use crate::dialogue::question::{Notice, Origin, Rejection};
use crate::hardware::{Hardware, board_label};

/// Prints a notice. `is_asking` is false when flags answer the questions.
pub fn tell(notice: &Notice<'_>, is_asking: bool) {
    if is_asking || !matches!(notice, Notice::Begun | Notice::Done(_)) {
        stdio::tell(&text(notice));
    }
}

pub fn reject(rejection: &Rejection) {
    let reason = match rejection {
        Rejection::Invalid(error) => error.to_string(),
        Rejection::Unavailable(error) => error.to_string(),
        Rejection::BareNumber(name) => {
            format!("Write {name}, if that is the GPIO's number and not the header pin's.")
        }
        Rejection::NoSuchController => "This machine has no such controller.".into(),
        Rejection::LineNamedTwice => "That line has been named already.".into(),
        Rejection::NoSuchDevice(device) => format!("{} is none of those.", quote(device)),
        Rejection::NoDevice(bus) => format!(
            "This machine has no {} device; {}, and then reboot.",
            bus.name, bus.how_to_enable
        ),
        Rejection::ModuleCount => "That is no number of modules with 16 digits or fewer.".into(),
    };
    stdio::tell(&format!("  {reason}"));
}

fn text(notice: &Notice<'_>) -> String {
    match notice {
        Notice::Begun => "This sets up the front panel. Ctrl-C at any point leaves everything as it was.\n\
            To go back a question, answer back, or press Esc in a list.".into(),
        Notice::Unusable(Origin::Openvfd, error) => format!("OpenVFD's config cannot be used: {error}"),
        Notice::Unusable(_, error) => format!("The device tree's panel cannot be used: {}", error.reason),
        Notice::SharedTree => "The device tree serves many boxes, so its panel may not be yours. It comes last in the list.".into(),
        Notice::SeveralTreePanels => "The device tree describes several panels, and none is likelier than the others.".into(),
        Notice::Devices(bus, devices) => {
            let rows = devices.iter().map(|device| format!("\n  {} {}", device.display(), adapter_name(device)));
            format!("This machine has these {} devices:{}", bus.name, Vec::from_iter(rows).concat())
        }
        Notice::Controllers(labels) => format!(
            "Name each line as `gpioinfo` does: by its name, or as controller:number.\nThe controllers are: {}",
            list(labels)
        ),
        Notice::Replaces(panel) => format!("This takes the place of the panel {panel}."),
        Notice::Rival { unit, is_stopped: true } => format!("{unit} is stopped."),
        Notice::Rival { unit, .. } => format!("{unit} is left alone."),
        Notice::OpenvfdUnloaded(None) => "If a start script such as /etc/custom_service/start_service.sh loads it, take it out there.".into(),
        Notice::OpenvfdUnloaded(Some(failure)) => format!(
            "{failure}. Stop the program that uses it, as with {}.",
            host::as_root("pkill -i vfdservice")
        ),
        Notice::UsesAdapter(device) => format!(
            "The panel's lines belong to {device}, which carries more than the display. So the panel will use its adapter."
        ),
        Notice::Named(hardware) => notes(hardware),
        Notice::Trying(hardware) => format!("Now trying: {}", board_label(&hardware.board)),
        Notice::OneModuleOnly => "Look at the rightmost module only.".into(),
        Notice::Untried => "The daemon is not running, so the panel has not been tried.".into(),
        Notice::Limitation(problem) => format!("Note: {}.", problem.message),
        Notice::WorksSilently => "The chip works without answering, so the config gets acknowledge = \"ignore\".".into(),
        Notice::MapBegun => "Type undo at any time to take back an answer, or quit to stop.".into(),
        Notice::NoKeyPressed => "  no key was pressed".into(),
        Notice::MappedBoardSaved(path) => format!(
            "If you stop now, your answers stay in {}, and the next setup offers that board.",
            path.display()
        ),
        Notice::Warnings(edited) => words::warnings(edited).join("\n"),
        Notice::BrokenConfigKept(path) => format!("The config with the mistake is kept as {}.", path.display()),
        Notice::Written(path, edited) if edited.dropped.is_empty() => format!("Wrote {}.", printable(path)),
        Notice::Written(path, edited) => format!(
            "Wrote {}.\nThese settings were for the old hardware, and are left out: {}.",
            printable(path),
            list(&edited.dropped)
        ),
        Notice::SettingRaised(key, new) => format!("The config's {key} left the panel dark, and is now {new}."),
        Notice::ModeWas(mode) => format!("The mode was {mode} with nothing to show, and is now clock."),
        Notice::BrightnessRaised(level) => format!("The brightness was 0, and is now {level}."),
        Notice::StillDark => "The panel is dark just now; `frontpanelctl status` says why.".into(),
        Notice::SettingsSetAside(path) => format!("Your settings are kept as {}.", path.display()),
        Notice::Joined(user) => format!("{user} may control the panel from the next login on."),
        Notice::Done(panel) => format!("Done. Try: {}", first_command(panel)),
    }
}

fn notes(hardware: &Hardware) -> String {
    let is_unconfirmed = hardware.tv_box.is_some_and(|tv_box| !tv_box.confirmed);
    let doubt =
        is_unconfirmed.then_some("No owner has yet confirmed this entry on a mainline kernel.");
    Vec::from_iter(doubt.into_iter().chain(hardware.notes.iter().map(String::as_str))).join("\n")
}

/// A first command to try. It is written to work at once, since a new group and a new PATH need a new login.
fn first_command(panel: &str) -> String {
    let sudo = if std::env::var_os("SUDO_USER").is_some() { "sudo " } else { "" };
    let program = match std::env::current_exe() {
        Ok(own) if !host::has_program("frontpanelctl") => own.display().to_string(),
        _ => "frontpanelctl".into(),
    };
    let panel = if panel == DEFAULT_PANEL { String::new() } else { format!(" --panel {panel}") };
    format!("{sudo}{program}{panel} show --timeout 5s HELLO")
}
