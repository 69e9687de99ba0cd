//! The handle of a layer.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::holdings::Shown;
use crate::proxy::sendable;
use crate::{Client, Error, Options, Panel};

/// A layer of text on a panel, which [`Panel::show`] makes.
///
/// The layer hides when this handle is dropped, even if it has a timeout or persists; use
/// [`detach`](Layer::detach) to leave it. While the handle lives, the layer shows again when the
/// daemon restarts, unless it has ended by itself.
#[derive(Debug)]
#[must_use = "the layer hides when its handle is dropped; call `detach` to leave it to its timeout"]
pub struct Layer {
    client: Client,
    shown: Mutex<Shown>,
}

impl Layer {
    pub(crate) async fn create(
        panel: &Panel,
        id: &str,
        text: &str,
        options: Options,
    ) -> Result<Layer, Error> {
        let client = panel.client.clone();
        let handle = client.holdings.new_handle(&client.bus).await?;
        let (panel, id) = (panel.name.clone(), sendable(id));
        let shown = Shown { handle, panel, id, text: String::new(), options, at: Instant::now() };
        // The handle is made first, so that a cancelled or failed call drops it and leaves nothing behind.
        let layer = Layer { client, shown: Mutex::new(shown) };
        layer.set_text(text).await?;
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
        let options = self.shown().options.clone();
        self.update(text, options).await
    }

    /// Replaces the layer's text and its options.
    ///
    /// After [`Error::NoDaemon`] or [`Error::TimedOut`] the update is kept, and shows when the
    /// daemon is back.
    ///
    /// ```no_run
    /// # async fn example(layer: frontpanel::Layer) -> Result<(), frontpanel::Error> {
    /// layer.update("HOT", frontpanel::Options::new().priority(90).blink(true)).await?;
    /// # Ok(()) }
    /// ```
    pub async fn update(&self, text: &str, options: Options) -> Result<(), Error> {
        let shown =
            Shown { text: sendable(text), options, at: Instant::now(), ..self.shown().clone() };
        let outcome = self.client.holdings.show(&self.client.route, &shown).await;
        if matches!(outcome, Ok(()) | Err(Error::NoDaemon(_) | Error::TimedOut(_))) {
            *self.shown() = shown;
        }
        outcome
    }

    /// Hides the layer, and waits until the daemon has. Dropping the handle does not wait.
    pub async fn hide(self) -> Result<(), Error> {
        let Shown { handle, panel, id, .. } = self.shown().clone();
        if !self.client.holdings.has_layer(handle) {
            return Ok(());
        }
        self.client.holdings.hide(&self.client.route, &panel, &id).await
    }

    /// Gives up the handle, and leaves the layer to its timeout, to `persist`, or else to the end
    /// of the [`Client`]. The layer is no longer restored.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let two_seconds = frontpanel::Options::new().timeout(std::time::Duration::from_secs(2));
    /// panel.show("door", "OPEN", two_seconds).await?.detach();
    /// # Ok(()) }
    /// ```
    pub fn detach(self) {
        let handle = self.shown().handle;
        self.client.holdings.forget_layer(handle);
    }

    fn shown(&self) -> MutexGuard<'_, Shown> {
        self.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Layer {
    fn drop(&mut self) {
        let handle = self.shown().handle;
        self.client.holdings.drop_layer(handle);
    }
}
