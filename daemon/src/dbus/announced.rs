//! What clients have been told of each panel.

use std::collections::BTreeMap;

use frontpanel_model::board::Board;
use frontpanel_model::panel::IndicatorState;
use frontpanel_model::time::Time;

use super::properties::Values;

/// The key is the panel's name.
pub type AnnouncedPanels = BTreeMap<String, Announced>;

pub struct Announced {
    pub interfaces: Vec<&'static str>,
    /// A property that is missing here is announced with the next signal, whatever its value.
    pub values: Values,
    pub board: Board,
    pub indicator_states: Vec<IndicatorState>,
    pub quiet_until: Time,
}

/// A client that has read a value between two signals must hear if it changes back.
pub fn note_read(panels: &mut AnnouncedPanels, panel: &str, read: &Values) {
    if let Some(announced) = panels.get_mut(panel) {
        announced.values.retain(|name, value| read.get(name).is_none_or(|read| read == value));
    }
}
