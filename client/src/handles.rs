//! Tracks which handle owns each of a client's layers, and hides the layers whose handles are dropped.

use std::collections::{HashMap, VecDeque};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use zbus::Connection;

use crate::error::explain;
use crate::proxy::{self, PanelProxy};
use crate::{Error, lock};

/// A layer's id, and the object path of its panel.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LayerName {
    pub path: String,
    pub id: String,
}

#[derive(Debug, Default)]
pub struct Handles {
    made: AtomicU64,
    /// The handle that showed each layer last, which alone may hide it.
    holders: Mutex<HashMap<LayerName, u64>>,
    /// The layers to hide. Each stays queued until a daemon has confirmed its `Hide`, because a
    /// restarted daemon would restore it.
    dropped: Mutex<VecDeque<LayerName>>,
    /// Serialises hiding: if two tasks hid the same layer, the slower could hide a new layer with that id.
    hiding: tokio::sync::Mutex<()>,
}

impl Handles {
    pub fn new_handle(&self) -> u64 {
        self.made.fetch_add(1, Ordering::Relaxed)
    }

    pub fn holds(&self, layer: &LayerName, handle: u64) -> bool {
        lock(&self.holders).get(layer) == Some(&handle)
    }

    /// Gives the layer to this handle or to none, and returns the handle that had it.
    pub fn set_holder(&self, layer: &LayerName, handle: Option<u64>) -> Option<u64> {
        let mut holders = lock(&self.holders);
        match handle {
            Some(handle) => holders.insert(layer.clone(), handle),
            None => holders.remove(layer),
        }
    }

    /// Queues the layer to be hidden before the client's next call. Returns true if the queue was empty.
    pub fn note_dropped(&self, layer: &LayerName) -> bool {
        self.set_holder(layer, None);
        let mut dropped = lock(&self.dropped);
        dropped.push_back(layer.clone());
        dropped.len() == 1
    }

    /// Hides the queued layers. Fails only if this daemon cannot be reached. Cancel safe.
    pub async fn hide_dropped(&self, connection: &Connection, daemon: &str) -> zbus::Result<()> {
        let _turn = self.hiding.lock().await;
        loop {
            let Some(layer) = lock(&self.dropped).front().cloned() else { return Ok(()) };
            let panel: PanelProxy<'_> = proxy::at(connection, daemon, &layer.path).await?;
            if let Err(error) = panel.hide(&layer.id).await
                && let Error::NoBus(_) | Error::NoDaemon(_) | Error::TimedOut(_) =
                    explain(error.clone())
            {
                return Err(error);
            }
            lock(&self.dropped).pop_front();
        }
    }
}
