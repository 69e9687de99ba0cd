//! What passes between the panel's side and the broker's side.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use frontpanel::{IndicatorState, KeyEvent, Mode};
use frontpanel_support::log::log_fault;
use tokio::sync::{Mutex, broadcast, watch};

use super::command::Command;

const MAX_QUEUED_KEY_EVENTS: usize = 64;
/// Only steps, toggles and commands for different indicators can pile up. Any other command
/// replaces the queued one of its kind.
const MAX_QUEUED_COMMANDS: usize = 256;

pub struct Bridge {
    /// The panel as it was last seen, or `None` if it has not been seen yet.
    pub panel: watch::Sender<Option<PanelState>>,
    /// Key events. Only a connected session subscribes, so none is queued while the broker is away.
    pub keys: broadcast::Sender<KeyEvent>,
    pub commands: watch::Sender<VecDeque<Command>>,
    /// The discovery topics that the broker may retain for this bridge, also from earlier settings.
    pub announced: Mutex<BTreeSet<String>>,
}

#[derive(Clone, PartialEq)]
pub struct PanelState {
    pub name: String,
    pub chip: String,
    pub keys: Vec<String>,
    pub indicators: BTreeMap<String, IndicatorState>,
    pub brightness: u32,
    pub max_brightness: u32,
    pub mode: Mode,
    /// The text of the bridge's own layer.
    pub text: String,
    /// The daemon serves the panel, and its chip answers.
    pub is_online: bool,
}

impl Default for Bridge {
    fn default() -> Bridge {
        Bridge {
            panel: watch::Sender::default(),
            keys: broadcast::Sender::new(MAX_QUEUED_KEY_EVENTS),
            commands: watch::Sender::default(),
            announced: Mutex::default(),
        }
    }
}

impl Bridge {
    pub fn note_panel(&self, state: Option<PanelState>) {
        self.panel.send_if_modified(|old| std::mem::replace(old, state) != *old);
    }

    pub fn note_panel_absent(&self) {
        let last_seen = self.panel.borrow().clone();
        self.note_panel(last_seen.map(|state| PanelState { is_online: false, ..state }));
    }

    pub fn forget_panel(&self) {
        self.note_panel(None);
        self.commands.send_replace(VecDeque::new());
    }

    /// Queues a command. A notice, a step or a toggle is dropped while the panel is offline, since
    /// it would be wrong later.
    pub fn enqueue(&self, command: Command) {
        if !command.is_idempotent() && !self.panel.borrow().as_ref().is_some_and(|it| it.is_online)
        {
            return;
        }
        self.commands.send_modify(|queue| {
            queue.retain(|earlier| !command.replaces(earlier));
            if queue.len() < MAX_QUEUED_COMMANDS || command.is_unique_in_queue() {
                queue.push_back(command);
            } else {
                log_fault("commands come faster than the panel takes them, so some are dropped");
            }
        });
    }

    pub fn dequeue(&self) -> Option<Command> {
        let mut first = None;
        self.commands.send_modify(|queue| first = queue.pop_front());
        first
    }
}
