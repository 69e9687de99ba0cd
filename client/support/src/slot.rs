//! A layer that a service shows and hides as needed, and that ends with this program.

use std::time::Duration;

use frontpanel::{Error, Layer, Options, Panel};
use tokio::runtime::Handle;

/// A service starts over after a reload or a restart of the daemon. Its old layers stay this long
/// for the new run to take over, so that they neither flicker nor lose their place among layers of
/// equal priority.
const HANDOVER_DELAY: Duration = Duration::from_millis(500);

pub struct Slot<'a> {
    panel: &'a Panel,
    id: String,
    layer: Option<Layer>,
}

impl<'a> Slot<'a> {
    pub fn new(panel: &'a Panel, id: &str) -> Self {
        Slot { panel, id: id.to_owned(), layer: None }
    }

    pub async fn show(&mut self, text: &str, options: Options) -> Result<(), Error> {
        match &self.layer {
            Some(layer) => layer.update(text, options).await?,
            None => self.layer = Some(self.panel.show(&self.id, text, options).await?),
        }
        Ok(())
    }

    /// Lights indicators under every other layer, and covers nothing.
    pub async fn light(&mut self, lit: &[&str], blinking: &[&str]) -> Result<(), Error> {
        if lit.is_empty() && blinking.is_empty() {
            return self.hide().await;
        }
        let options = Options::new().priority(i32::MIN).cover(false);
        self.show("", options.indicators(lit).blink_indicators(blinking)).await
    }

    /// Gives up the layer without hiding it.
    pub fn detach(&mut self) {
        if let Some(layer) = self.layer.take() {
            layer.detach();
        }
    }

    pub async fn hide(&mut self) -> Result<(), Error> {
        match self.layer.take() {
            Some(layer) => layer.hide().await,
            None => Ok(()),
        }
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        if let (Some(layer), Ok(runtime)) = (self.layer.take(), Handle::try_current()) {
            runtime.spawn(async move {
                tokio::time::sleep(HANDOVER_DELAY).await;
                drop(layer);
            });
        }
    }
}
