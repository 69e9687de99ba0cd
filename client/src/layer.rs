//! Layer handles, and the record from which their layers are hidden and restored.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use tokio::runtime::Handle;
use tokio::sync::OnceCell;

use crate::proxy::{Proxy, sendable};
use crate::signals::{Signal, Signals, Task};
use crate::{Bus, Error, Options, Panel};

/// A layer on a panel. It hides when dropped, and shows again when the daemon restarts.
#[derive(Debug)]
#[must_use = "the layer hides when its handle is dropped; call `detach` to leave it to its timeout"]
pub struct Layer {
    layers: Arc<Layers>,
    shown: Mutex<Shown>,
}

#[derive(Clone, Debug)]
struct Shown {
    /// It tells a handle from an older one with the same id.
    handle: u64,
    panel: String,
    id: String,
    text: String,
    options: Options,
    at: Instant,
}

/// A client's layers.
#[derive(Debug)]
pub(crate) struct Layers {
    proxy: Proxy,
    runtime: Handle,
    handles_made: AtomicU64,
    record: Mutex<Record>,
    /// It is held across each call about a layer, so that restoring never undoes a later change.
    turn: tokio::sync::Mutex<()>,
    restorer: OnceCell<Task>,
}

#[derive(Debug, Default)]
struct Record {
    /// The oldest comes first, which is how the daemon ranks equals.
    live: Vec<Shown>,
    dropped: Vec<Shown>,
}

impl Layer {
    pub(crate) async fn create(
        panel: &Panel,
        id: &str,
        text: &str,
        options: Options,
    ) -> Result<Layer, Error> {
        let layers = Arc::clone(&panel.client.layers);
        layers.restorer.get_or_try_init(|| layers.start_restorer(&panel.client.bus)).await?;
        let handle = layers.handles_made.fetch_add(1, Ordering::Relaxed);
        let (panel, id) = (panel.name.clone(), sendable(id));
        let shown = Shown { handle, panel, id, text: String::new(), options, at: Instant::now() };
        // The handle is made first, so that a cancelled or failed call drops it and leaves nothing behind.
        let layer = Layer { layers, shown: Mutex::new(shown) };
        layer.set_text(text).await?;
        Ok(layer)
    }

    /// Changes the text, keeps the options, and restarts the timeout.
    pub async fn set_text(&self, text: &str) -> Result<(), Error> {
        let options = lock(&self.shown).options.clone();
        self.update(text, options).await
    }

    /// Replaces the text and the options.
    ///
    /// After [`Error::NoDaemon`] or [`Error::TimedOut`] the update is kept, and shows when the
    /// daemon is back.
    pub async fn update(&self, text: &str, options: Options) -> Result<(), Error> {
        let shown = Shown {
            text: sendable(text),
            options,
            at: Instant::now(),
            ..lock(&self.shown).clone()
        };
        self.layers.hide_dropped().await;
        let _turn = self.layers.turn.lock().await;
        let replaced = lock(&self.layers.record).put(shown.clone());
        let outcome = shown.send(&self.layers.proxy).await;
        match (&outcome, replaced) {
            (Ok(()) | Err(Error::NoDaemon(_) | Error::TimedOut(_)), _) => {
                *lock(&self.shown) = shown;
            }
            (Err(_), Some(replaced)) => _ = lock(&self.layers.record).put(replaced),
            (Err(_), None) => _ = lock(&self.layers.record).take(shown.handle),
        }
        outcome
    }

    /// Hides the layer now. Dropping it does the same in the background.
    pub async fn hide(self) -> Result<(), Error> {
        let shown = lock(&self.layers.record).take(lock(&self.shown).handle);
        match shown {
            Some(shown) => self.layers.hide(&shown.panel, &shown.id).await,
            None => Ok(()),
        }
    }

    /// Gives up the handle and leaves the layer to its timeout, to `persist`, or else to the end
    /// of the [`Client`](crate::Client). It is no longer restored.
    pub fn detach(self) {
        lock(&self.layers.record).take(lock(&self.shown).handle);
    }
}

impl Drop for Layer {
    fn drop(&mut self) {
        let mut record = lock(&self.layers.record);
        if let Some(shown) = record.take(lock(&self.shown).handle) {
            record.dropped.push(shown);
            let layers = Arc::clone(&self.layers);
            self.layers.runtime.spawn(async move { _ = layers.hide_dropped().await });
        }
    }
}

impl Layers {
    pub(crate) fn new(proxy: Proxy) -> Arc<Layers> {
        Arc::new(Layers {
            proxy,
            runtime: Handle::current(),
            handles_made: AtomicU64::new(0),
            record: Mutex::default(),
            turn: tokio::sync::Mutex::default(),
            restorer: OnceCell::new(),
        })
    }

    pub(crate) async fn hide(&self, panel: &str, id: &str) -> Result<(), Error> {
        let (_turn, id) = (self.turn.lock().await, sendable(id));
        lock(&self.record).live.retain(|shown| !shown.is(panel, &id));
        self.proxy.call_panel(panel, "Hide", &id).await
    }

    pub(crate) async fn hide_dropped(&self) -> &Proxy {
        let _turn = self.turn.lock().await;
        // Each stays on the list until it is hidden, in case this future is cancelled.
        while let Some(shown) = self.first_dropped() {
            let shown_anew =
                lock(&self.record).live.iter().any(|live| live.is(&shown.panel, &shown.id));
            if !shown_anew && let Ok(proxy) = self.proxy.to_running_daemon().await {
                // If this fails the daemon is gone, and the layer with it.
                _ = proxy.call_panel(&shown.panel, "Hide", &shown.id).await;
            }
            lock(&self.record).dropped.remove(0);
        }
        &self.proxy
    }

    fn first_dropped(&self) -> Option<Shown> {
        lock(&self.record).dropped.first().cloned()
    }

    async fn start_restorer(self: &Arc<Layers>, bus: &Bus) -> Result<Task, Error> {
        let mut signals = Signals::subscribe(bus, None).await?;
        let layers = Arc::downgrade(self);
        Ok(Task::spawn(async move {
            while let Some(signal) = signals.next().await {
                if let (Signal::PanelAdded(panel), Some(layers)) = (signal, layers.upgrade()) {
                    layers.restore(&panel).await;
                }
            }
        }))
    }

    async fn restore(&self, panel: &str) {
        let _turn = self.turn.lock().await;
        let Ok(proxy) = self.proxy.to_running_daemon().await else { return };
        let live = lock(&self.record).live.clone();
        for mut shown in live.into_iter().filter(|shown| shown.panel == panel) {
            match shown.options.timeout.map(|timeout| timeout.checked_sub(shown.at.elapsed())) {
                Some(None) => continue,
                Some(Some(left)) => shown.options = shown.options.timeout(left),
                // Its one pass has most likely been seen.
                None if shown.options.once => continue,
                None => {}
            }
            // A new config may refuse it; the handle's next update will say why.
            _ = shown.send(&proxy).await;
        }
    }
}

impl Record {
    /// Returns what it replaces.
    fn put(&mut self, new: Shown) -> Option<Shown> {
        if let Some(shown) = self.live.iter_mut().find(|shown| shown.is(&new.panel, &new.id)) {
            Some(std::mem::replace(shown, new))
        } else {
            self.live.push(new);
            None
        }
    }

    fn take(&mut self, handle: u64) -> Option<Shown> {
        let place = self.live.iter().position(|shown| shown.handle == handle)?;
        Some(self.live.remove(place))
    }
}

impl Shown {
    async fn send(&self, proxy: &Proxy) -> Result<(), Error> {
        proxy.call_panel(&self.panel, "Show", &(&self.id, &self.text, &self.options.values)).await
    }

    fn is(&self, panel: &str, id: &str) -> bool {
        self.panel == panel && self.id == id
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
