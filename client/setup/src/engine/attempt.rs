//! The state of setting up one box or module, from its choice until it works or is given up.

use super::module_wiring;
use crate::diagnosis::Diagnosis;
use crate::dialogue::{Remedy, Setback};
use crate::edit::Change;
use crate::hardware::Hardware;
use crate::import::openvfd;

#[derive(Clone)]
pub struct Attempt {
    pub diagnosis: Diagnosis,
    /// The name of the panel that is being set up.
    pub panel: String,
    /// The owner has entered the lines.
    pub is_module: bool,
    pub replaces_openvfd: bool,
    /// The places that the owner has agreed to drive.
    pub consented: Vec<String>,
}

impl Attempt {
    /// The config change for the present hardware.
    pub fn change(&self) -> Change {
        self.change_for(&self.diagnosis.hardware)
    }

    pub fn change_for(&self, hardware: &Hardware) -> Change {
        let asked: &[&'static str] = if self.is_module { &module_wiring::ASKED } else { &[] };
        let mut change = hardware.change(&self.panel).deciding(asked);
        if self.replaces_openvfd {
            change.first_brightness.get_or_insert(openvfd::BRIGHTNESS);
        }
        change
    }

    /// The remedies for a setback, the likeliest first.
    pub fn remedies(&self, setback: &Setback) -> Vec<Remedy> {
        let is_on_lines = self.diagnosis.hardware.lines().is_some();
        let was_seen = matches!(setback, Setback::NoWiring | Setback::NoBoard);
        let remedies = [
            (Remedy::Map, matches!(setback, Setback::NoBoard)),
            (Remedy::SwapLines, matches!(setback, Setback::DarkModule) && is_on_lines),
            (Remedy::OtherLines, self.diagnosis.has_other_lines()),
            (Remedy::Retry, !was_seen),
            (Remedy::Rewire, self.is_module),
            (Remedy::ChooseAgain, true),
            (Remedy::GiveUp, true),
        ];
        remedies.into_iter().filter_map(|(remedy, may_help)| may_help.then_some(remedy)).collect()
    }
}
