//! What a panel keeps when the daemon ends.

use super::Panel;
use super::layers::{Caller, LayerOptions};
use super::settings::{Base, Mode};
use crate::error::ValueError;
use crate::prelude::*;
use crate::time::Time;

/// What clients have set on a panel, as `remember` keeps it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory {
    pub base: Base,
    /// The base as the config had it at the time. What the config has changed since then wins.
    pub configured: Base,
    /// The mode to return to after a reboot. A text that replaced the clock is gone by then, so
    /// the clock comes back in its place.
    pub mode_after_reboot: Mode,
    /// The mode before off or test. Files of earlier releases lack it.
    pub shown_mode: Option<Mode>,
    /// The layers that last until they are hidden, oldest first.
    pub layers: Vec<SavedLayer>,
}

/// A `persist` layer, as `remember` keeps it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedLayer {
    pub uid: u32,
    pub id: String,
    pub text: String,
    pub options: LayerOptions,
}

impl Panel {
    /// What there is to remember just now.
    pub fn memory(&self) -> Memory {
        let lasts =
            |options: &LayerOptions| options.persist && options.timeout.is_none() && !options.once;
        let mut layers: Vec<_> =
            self.layers().iter().filter(|layer| lasts(&layer.options)).collect();
        layers.sort_unstable_by_key(|layer| layer.serial);
        let saved = layers.into_iter().map(|layer| SavedLayer {
            uid: layer.uid,
            id: layer.id.clone(),
            text: layer.text.clone(),
            options: layer.options.clone(),
        });
        Memory {
            base: self.base.clone(),
            configured: self.settings.base.clone(),
            mode_after_reboot: self.chosen_mode,
            shown_mode: if self.base.mode.shows_base() { None } else { Some(self.mode_before) },
            layers: saved.collect(),
        }
    }

    /// Returns the reason for each part that no longer suits the board, and so is left out.
    pub fn restore(&mut self, memory: Memory, now: Time) -> Vec<ValueError> {
        let mut refused: Vec<ValueError> = Vec::new();
        self.base = memory.base;
        self.base.follow_config(&memory.configured, &self.settings.base);
        let keeps_mode = memory.configured.mode == self.settings.base.mode;
        self.chosen_mode = if keeps_mode { memory.mode_after_reboot } else { self.base.mode };
        self.note_shown_mode(memory.shown_mode.unwrap_or(self.chosen_mode));
        if let Some(masks) = &self.base.segments
            && let Err(error) = self.check_segments(masks)
        {
            self.base.segments = None;
            refused.push(error);
        }
        for SavedLayer { uid, id, text, options } in memory.layers {
            refused
                .extend(self.show(Caller { uid, connection: "" }, &id, &text, options, now).err());
        }
        refused
    }
}
