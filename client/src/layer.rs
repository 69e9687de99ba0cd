//! The handle of a layer.

use std::pin::pin;
use std::sync::Mutex;
use std::task::{Context, Waker};

use crate::call::IfAbsent;
use crate::error::explain;
use crate::handles::{Handles, LayerName};
use crate::proxy::{self, PanelProxy, without_nul};
use crate::{Client, Error, Options, Panel, lock};

/// A layer of text on a panel, which [`Panel::show`] makes.
///
/// The layer hides when this handle is dropped, even if it has a timeout or persists; use
/// [`detach`](Layer::detach) to leave it. The daemon keeps the layer across its own restarts.
#[derive(Debug)]
#[must_use = "the layer hides when its handle is dropped; call `detach` to leave it to its timeout"]
pub struct Layer {
    panel: Panel,
    name: LayerName,
    handle: u64,
    options: Mutex<Options>,
}

impl Layer {
    pub(crate) async fn create(
        panel: &Panel,
        id: &str,
        text: &str,
        options: Options,
    ) -> Result<Layer, Error> {
        let (name, handle) = (panel.layer_name(id)?, panel.client.shared.handles.new_handle());
        // The handle is made first, so that a cancelled call drops it and leaves nothing behind.
        let layer = Layer { panel: panel.clone(), name, handle, options: Mutex::default() };
        layer.update(text, options).await?;
        Ok(layer)
    }

    /// Changes the layer's text, keeps its options, and restarts its timeout.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let layer = panel.show("count", "0", frontpanel::Options::new()).await?;
    /// layer.set_text("1").await?;
    /// # Ok(()) }
    /// ```
    pub async fn set_text(&self, text: &str) -> Result<(), Error> {
        let options = lock(&self.options).clone();
        self.update(text, options).await
    }

    /// Replaces the layer's text and its options.
    ///
    /// ```no_run
    /// # async fn example(layer: frontpanel::Layer) -> Result<(), frontpanel::Error> {
    /// layer.update("HOT", frontpanel::Options::new().priority(90).blink(true)).await?;
    /// # Ok(()) }
    /// ```
    pub async fn update(&self, text: &str, options: Options) -> Result<(), Error> {
        let earlier_holder = self.handles().set_holder(&self.name, Some(self.handle));
        let (id, text, values) = (&self.name.id, &without_nul(text), &options.values);
        let outcome =
            self.panel.call(|panel| async move { panel.show(id, text, values).await }).await;
        if matches!(outcome, Ok(()) | Err(Error::TimedOut(_))) {
            *lock(&self.options) = options;
        } else {
            self.handles().set_holder(&self.name, earlier_holder);
        }
        outcome
    }

    /// Hides the layer, and waits until the daemon has. Dropping the handle does not wait.
    pub async fn hide(self) -> Result<(), Error> {
        if self.has_layer() { self.panel.hide(&self.name.id).await } else { Ok(()) }
    }

    /// Gives up the handle, and leaves the layer to its timeout, to `persist`, or else to the end
    /// of the [`Client`].
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let two_seconds = frontpanel::Options::new().timeout(std::time::Duration::from_secs(2));
    /// panel.show("door", "OPEN", two_seconds).await?.detach();
    /// # Ok(()) }
    /// ```
    pub fn detach(self) {
        if self.has_layer() {
            self.handles().set_holder(&self.name, None);
        }
    }

    fn handles(&self) -> &Handles {
        &self.panel.client.shared.handles
    }

    /// Whether no other handle has taken the layer over, and this client has not hidden it.
    fn has_layer(&self) -> bool {
        self.handles().holds(&self.name, self.handle)
    }

    /// Writes a `Hide` to the socket before returning, since no task will run if `main` is about to end.
    fn post_hide(&self) {
        let (connection, LayerName { path, id }) = (&self.panel.client.connection, &self.name);
        let sending = pin!(tokio::task::unconstrained(async {
            let panel: PanelProxy<'_> = proxy::at(connection, proxy::NAME, path).await?;
            panel.hide_without_reply(id).await
        }));
        _ = sending.poll(&mut Context::from_waker(Waker::noop()));
    }
}

impl Drop for Layer {
    fn drop(&mut self) {
        if !self.has_layer() {
            return;
        }
        self.post_hide();
        if self.handles().note_dropped(&self.name) {
            let client = self.panel.client.clone().with(IfAbsent::Wait);
            self.panel.client.shared.runtime.spawn(confirm_hiding(client));
        }
    }
}

/// Repeats the `Hide` until a daemon confirms it. The first is lost if the daemon is down, and the
/// next daemon would restore the layer.
async fn confirm_hiding(client: Client) {
    while let Ok(daemon) = client.wait_for_daemon().await {
        let hidden = client.shared.handles.hide_dropped(&client.connection, &daemon).await;
        if !matches!(hidden.map_err(explain), Err(Error::NoDaemon(_) | Error::TimedOut(_))) {
            return;
        }
    }
}
