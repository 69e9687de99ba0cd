//! What a panel keeps when the daemon ends.

use super::Panel;
use super::grabs::Grab;
use super::layers::{Layer, Stack};
use super::settings::{Base, Mode};
use crate::error::ValueError;
use crate::prelude::*;

/// What clients have set on a panel's base, as `remember` keeps it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RememberedState {
    pub base: Base,
    /// The configured base at the time of saving. A setting that the config has changed since then
    /// overrides the remembered one.
    pub configured: Base,
    /// The mode to return to after a reboot. A text that replaced the clock is gone by then, so
    /// the clock comes back in its place.
    pub mode_after_reboot: Mode,
    /// The mode before off or test. Files of earlier releases lack it.
    pub shown_mode: Option<Mode>,
}

impl Panel {
    /// The state that `remember` would save now.
    pub fn memory(&self) -> RememberedState {
        RememberedState {
            base: self.base.clone(),
            configured: self.settings.base.clone(),
            mode_after_reboot: self.chosen_mode,
            shown_mode: if self.base.mode.shows_base() { None } else { Some(self.mode_before) },
        }
    }

    /// Restores the base. Segments that no longer suit the board are left out, with the reason.
    pub fn restore_base(&mut self, memory: RememberedState) -> Result<(), ValueError> {
        self.base = memory.base;
        self.base.follow_config(&memory.configured, &self.settings.base);
        let keeps_mode = memory.configured.mode == self.settings.base.mode;
        self.chosen_mode = if keeps_mode { memory.mode_after_reboot } else { self.base.mode };
        self.note_shown_mode(memory.shown_mode.unwrap_or(self.chosen_mode));
        if let Some(masks) = self.base.segments.take() {
            self.check_segments(&masks)?;
            self.base.segments = Some(masks);
        }
        Ok(())
    }

    /// A number that changes whenever a layer or a grab does.
    pub fn revision(&self) -> u64 {
        self.layers.changes + self.grab_changes
    }

    /// Restores the layers and grabs of an earlier daemon, except those whose connection has
    /// closed. As on a reload, they are kept even if the board has changed.
    pub fn restore_layers_and_grabs(
        &mut self,
        layers: Vec<Layer>,
        grabs: Vec<Grab>,
        is_connected: impl Fn(&str) -> bool,
    ) {
        let last_grab = grabs.iter().map(|grab| grab.serial).max().unwrap_or_default();
        (self.layers, self.grabs) = (Stack::restored(layers, last_grab), grabs);
        self.end_lost_connections(is_connected);
    }

    /// Does what [`Panel::connection_left`] does, for each owner that is no longer connected.
    pub fn end_lost_connections(&mut self, is_connected: impl Fn(&str) -> bool) {
        let connections = self.owners().map(|(_, owner)| &owner.connection);
        let gone: Vec<String> = connections.filter(|name| !is_connected(name)).cloned().collect();
        for connection in gone {
            self.connection_left(&connection);
        }
    }
}
