//! How a source reports its players, and its failures.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use frontpanel_support::timer;
use tokio::sync::{Notify, watch};

use crate::media::model::{Model, Observation, Time};

#[derive(Debug, thiserror::Error)]
pub enum SourceError {
    #[error("it cannot be reached ({0}); waiting for it")]
    Absent(#[from] io::Error),
    #[error("something else answers there; check the address and the port")]
    WrongProtocol,
    #[error("it refuses the password, or wants one; write mpd = \"PASSWORD@HOST\"")]
    Password,
    #[error("its reply does not end, so the connection was closed")]
    ReplyTooLong,
    #[error("its reply is malformed, so the connection was closed")]
    Malformed,
    #[error("it accepts a connection, but does not answer")]
    TimedOut,
}

#[derive(Default)]
pub(super) struct Shared {
    model: Mutex<Model>,
    pub changed: Notify,
    /// Whether the panel has an icon that shows which window is open.
    pub wants_window: watch::Sender<bool>,
}

#[derive(Default)]
pub struct Reporter {
    source: &'static str,
    shared: Arc<Shared>,
    wants_position: bool,
    has_reported: bool,
}

impl Shared {
    pub fn model(&self) -> MutexGuard<'_, Model> {
        self.model.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reporter {
    pub(super) fn new(source: &'static str, shared: Arc<Shared>, wants_position: bool) -> Reporter {
        Reporter { source, shared, wants_position, has_reported: false }
    }

    pub(super) fn observe(&mut self, player: &str, seen: Observation) {
        self.has_reported = true;
        self.change(|model| model.observe(&(self.source, player.into()), seen, timer::now()));
    }

    pub(super) fn seek(&self, player: &str, position: Duration) {
        self.change(|model| model.seek(&(self.source, player.into()), position, timer::now()));
    }

    pub(super) fn forget(&self, player: &str) {
        self.change(|model| {
            model.forget(|(source, name)| (*source, name.as_str()) == (self.source, player));
        });
    }

    /// When to poll the player's position, unless it signals a change first.
    pub(super) fn next_check(&self, player: &str) -> Option<Time> {
        self.shared
            .model()
            .next_check(&(self.source, player.into()))
            .filter(|_| self.wants_position)
    }

    pub(super) fn wants_window(&self) -> watch::Receiver<bool> {
        self.shared.wants_window.subscribe()
    }

    /// Forgets the source's players, and returns whether it had reported any.
    pub(super) fn disconnect(&mut self) -> bool {
        self.change(|model| model.forget(|(source, _)| *source == self.source));
        std::mem::take(&mut self.has_reported)
    }

    fn change(&self, change: impl FnOnce(&mut Model)) {
        change(&mut self.shared.model());
        self.shared.changed.notify_one();
    }
}
