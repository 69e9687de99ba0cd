//! The property values that clients were last told, from which change signals are computed.

use std::collections::BTreeMap;

use frontpanel_model::board::Board;
use frontpanel_model::panel::IndicatorState;
use frontpanel_model::time::Time;
use zbus::Variant;

use super::properties::{self, Values};

/// The announced state of each panel, by the panel's name.
pub type AnnouncedPanels = BTreeMap<String, Announced>;

pub struct Announced {
    pub interfaces: Vec<&'static str>,
    /// The values in the order of [`properties::ALL`]. One that is `None` is announced with the next signal.
    pub values: Vec<Option<Variant<'static>>>,
    pub board: Board,
    pub indicator_states: Vec<IndicatorState>,
    pub next_signal_at: Time,
}

/// Forgets each announced value that differs from what a client has just read, so that a change
/// back to it is still signalled.
pub fn note_read(panels: &mut AnnouncedPanels, panel: &str, read: &Values) {
    if let Some(announced) = panels.get_mut(panel) {
        for (property, known) in properties::ALL.iter().zip(&mut announced.values) {
            known.take_if(|known| read.get(property.name).is_some_and(|read| read != known));
        }
    }
}
