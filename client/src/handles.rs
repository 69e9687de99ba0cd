//! Which handle has each of a client's layers, and the hiding of those whose handles are dropped.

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
    /// Each stays here until a daemon has confirmed its `Hide`, since a daemon restores its layers.
    dropped: Mutex<VecDeque<LayerName>>,
    /// Two tasks must not hide the same layer, or the slower could hide its successor.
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

    /// Has the layer hidden before the client's next call. Returns whether no other was waiting.
    pub fn note_dropped(&self, layer: &LayerName) -> bool {
        self.set_holder(layer, None);
        let mut dropped = lock(&self.dropped);
        dropped.push_back(layer.clone());
        dropped.len() == 1
    }

    /// Fails only if this daemon cannot be reached. It is cancel safe.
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
