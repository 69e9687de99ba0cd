//! The layers that a client holds.

use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Waker};
use std::time::Instant;

use zbus::Connection;

use super::{Holdings, Route, Turn, panel_proxy, was_answered};
use crate::proxy::{PanelProxy, panel_path};
use crate::{Error, Options};

/// One `Show`.
#[derive(Clone, Debug)]
pub struct Shown {
    /// It tells a handle from an older one with the same id.
    pub handle: u64,
    pub panel: String,
    pub id: String,
    pub text: String,
    pub options: Options,
    pub at: Instant,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub shown: Shown,
    connection: Connection,
    /// The daemon that has it.
    pub sent_to: Option<String>,
    progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    /// Its own call is still under way.
    Sending,
    /// No daemon was there to take it.
    Waiting,
    Delivered,
}

impl Holdings {
    /// If the daemon cannot be reached, the layer is kept for its return.
    pub async fn show(&self, route: &Route, shown: &Shown) -> Result<(), Error> {
        let path = panel_path(&shown.panel)?;
        let turn = self.turns.lock().await;
        let earlier_handle = self.claim(route, shown);
        let outcome = self.deliver(Some(&turn), route, &path, |panel| shown.send(panel)).await;

        let layers = &mut self.record().layers;
        let Some(place) = layers.iter().position(|entry| entry.shown.is_same_layer(shown)) else {
            return outcome.map(drop);
        };
        let (sent_to, progress) = match (&outcome, earlier_handle) {
            (Ok(((), daemon)), _) => (Some(daemon.clone()), Progress::Delivered),
            (Err(Error::NoDaemon(_) | Error::TimedOut(_)), _) => (None, Progress::Waiting),
            (Err(_), Some(handle)) => {
                layers[place].shown.handle = handle;
                return outcome.map(drop);
            }
            (Err(_), None) => {
                layers.remove(place);
                return outcome.map(drop);
            }
        };
        layers[place] =
            Entry { shown: shown.clone(), connection: route.connection.clone(), sent_to, progress };
        outcome.map(drop)
    }

    pub async fn hide(&self, route: &Route, panel: &str, id: &str) -> Result<(), Error> {
        let path = panel_path(panel)?;
        let turn = self.turns.lock().await;
        let is_it = |entry: &mut Entry| entry.shown.panel == panel && entry.shown.id == id;
        let entry = self.record().layers.extract_if(.., is_it).next();
        let hide = |panel: PanelProxy<'static>| async move { panel.hide(id).await };
        let outcome = self.deliver(Some(&turn), route, &path, hide).await;
        if outcome.is_err() {
            // A panel with `remember` would bring it back.
            self.record().dropped.extend(entry.filter(|entry| entry.shown.options.persist));
        }
        outcome.map(drop)
    }

    pub fn has_layer(&self, handle: u64) -> bool {
        self.record().layers.iter().any(|entry| entry.shown.handle == handle)
    }

    pub fn forget_layer(&self, handle: u64) {
        self.record().layers.retain(|entry| entry.shown.handle != handle);
    }

    /// Hides a layer without waiting.
    pub fn drop_layer(self: &Arc<Holdings>, handle: u64) {
        let mut record = self.record();
        let Some(entry) = record.layers.extract_if(.., |entry| entry.shown.handle == handle).next()
        else {
            return;
        };
        if entry.shown.options.outlives_connection() {
            entry.post_hide();
        }
        if entry.progress != Progress::Waiting
            || record.daemon.is_some()
            || entry.shown.options.persist
        {
            record.dropped.push(entry);
        }
        drop(record);
        let holdings = Arc::clone(self);
        self.runtime.spawn(async move { holdings.restore_in_background().await });
    }

    /// Gives the layer's entry to this handle, so that a cancelled call leaves nothing behind.
    /// Returns the handle that had it.
    fn claim(&self, route: &Route, shown: &Shown) -> Option<u64> {
        let layers = &mut self.record().layers;
        // The daemon takes a layer that has ended for a new one.
        layers.retain(|entry| !entry.shown.is_same_layer(shown) || entry.what_is_left().is_some());
        if let Some(entry) = layers.iter_mut().find(|entry| entry.shown.is_same_layer(shown)) {
            return Some(std::mem::replace(&mut entry.shown.handle, shown.handle));
        }
        let (shown, connection) = (shown.clone(), route.connection.clone());
        layers.push(Entry { shown, connection, sent_to: None, progress: Progress::Sending });
        None
    }

    pub(super) async fn hide_dropped(&self, _: &Turn<'_>, daemon: &str) -> Result<(), Error> {
        // Each stays on the list until it is hidden, in case this future is cancelled.
        loop {
            let Some(entry) = self.record().dropped.first().cloned() else { return Ok(()) };
            let panel = panel_proxy(&entry.connection, daemon, &entry.shown.panel).await?;
            _ = was_answered(panel.hide(&entry.shown.id).await)?;
            self.record().dropped.remove(0);
        }
    }

    pub(super) async fn restore_layers(&self, _: &Turn<'_>, daemon: &str) -> Result<(), Error> {
        let is_lacking = |entry: &&Entry| {
            entry.progress != Progress::Sending && entry.sent_to.as_deref() != Some(daemon)
        };
        let lacking: Vec<Entry> = self.record().layers.iter().filter(is_lacking).cloned().collect();
        let mut panels_done: Vec<&str> = Vec::new();
        for entry in &lacking {
            let Some(shown) = entry.what_is_left() else { continue };
            let panel = panel_proxy(&entry.connection, daemon, &shown.panel).await?;
            let may_be_remembered = shown.options.persist && !shown.options.keep_stronger;
            if may_be_remembered && panels_done.contains(&shown.panel.as_str()) {
                // The daemon's own copy lies under the older layers that have just returned.
                _ = was_answered(panel.hide(&shown.id).await)?;
            }
            let answer = was_answered(shown.send(panel).await)?;
            // A new config may refuse it, and the handle's next update will say why.
            if !matches!(answer, Err(Error::NoSuchPanel(_))) {
                panels_done.push(&entry.shown.panel);
                for own in
                    self.record().layers.iter_mut().filter(|own| own.shown.is_same_layer(&shown))
                {
                    (own.sent_to, own.progress) = (Some(daemon.to_owned()), Progress::Delivered);
                }
            }
        }
        Ok(())
    }
}

impl Entry {
    /// The layer with the rest of its timeout. It is `None` if the layer has ended.
    fn what_is_left(&self) -> Option<Shown> {
        let mut shown = self.shown.clone();
        match shown.options.timeout {
            Some(timeout) => {
                let left =
                    timeout.checked_sub(shown.at.elapsed()).filter(|left| !left.is_zero())?;
                shown.options = shown.options.timeout(left);
            }
            // Its one pass has most likely been seen.
            None if shown.options.once && self.progress == Progress::Delivered => return None,
            None => {}
        }
        Some(shown)
    }

    /// Writes the call before returning, since no task will run if `main` is about to end.
    fn post_hide(&self) {
        let Some(daemon) = &self.sent_to else { return };
        let sending = pin!(tokio::task::unconstrained(async {
            let panel = panel_proxy(&self.connection, daemon, &self.shown.panel).await.ok()?;
            panel.hide_without_reply(&self.shown.id).await.ok()
        }));
        // If the socket is full, the call from the background does the work.
        _ = sending.poll(&mut Context::from_waker(Waker::noop()));
    }
}

impl Shown {
    async fn send(&self, panel: PanelProxy<'static>) -> zbus::Result<()> {
        panel.show(&self.id, &self.text, &self.options.values).await
    }

    fn is_same_layer(&self, other: &Shown) -> bool {
        self.panel == other.panel && self.id == other.id
    }
}
