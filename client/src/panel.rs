//! One panel's methods.

use std::time::Duration;

use serde::Serialize;
use zbus::DynamicType;

use crate::proxy::{PANEL, panel_path, sendable};
use crate::{
    BoardChanges, Client, Error, IndicatorState, KeyEvents, Layer, Mode, Options, Status,
    StatusWatch,
};

/// One of the daemon's panels.
///
/// The `set_` methods change the base: what shows when no layer covers it. The base stays when
/// this program ends, and returns to the config's values when the daemon restarts, unless the
/// panel has `remember`.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(crate) client: Client,
    pub(crate) name: String,
}

impl Panel {
    /// Its name in the daemon's config.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Sets the base text. [`Mode::Clock`] becomes [`Mode::Text`].
    pub async fn set_text(&self, text: &str) -> Result<(), Error> {
        self.call("SetText", &sendable(text)).await
    }

    /// Sets a mask per digit in place of text. Bit 0 is segment a; the dot follows the last segment.
    pub async fn set_segments(&self, digits: &[u16]) -> Result<(), Error> {
        self.call("SetSegments", &digits).await
    }

    /// Sets the brightness: 0 is dark, and 1 to 8 are the chip's steps.
    pub async fn set_brightness(&self, level: u32) -> Result<(), Error> {
        self.call("SetBrightness", &level).await
    }

    /// Adds to the brightness, and stops at 0 and 8. Steps from several programs all count.
    pub async fn step_brightness(&self, delta: i32) -> Result<(), Error> {
        self.call("StepBrightness", &delta).await
    }

    /// Sets what the base shows.
    pub async fn set_mode(&self, mode: Mode) -> Result<(), Error> {
        self.call("SetMode", &mode.as_str()).await
    }

    /// Sets the datasheet's display mode, one of [`Status::scan_modes`].
    pub async fn set_scan_mode(&self, mode: &str) -> Result<(), Error> {
        self.call("SetScanMode", &sendable(mode)).await
    }

    /// Sets one of [`Status::indicators`].
    pub async fn set_indicator(&self, name: &str, state: IndicatorState) -> Result<(), Error> {
        self.call("SetIndicator", &(sendable(name), state.as_str())).await
    }

    /// Creates this user's layer `id`, or takes it over from an older handle or another program.
    pub async fn show(&self, id: &str, text: &str, options: Options) -> Result<Layer, Error> {
        Layer::create(self, id, text, options).await
    }

    /// Removes this user's layer `id`, whichever program showed it. An unknown id is no error.
    pub async fn hide(&self, id: &str) -> Result<(), Error> {
        self.client.layers.hide(&self.name, id).await
    }

    /// Whether the text shows whole, without scrolling.
    pub async fn fits(&self, text: &str) -> Result<bool, Error> {
        Ok(self.scroll_time(text).await?.is_none())
    }

    /// How long the text takes to scroll through once. It is `None` if the text fits.
    pub async fn scroll_time(&self, text: &str) -> Result<Option<Duration>, Error> {
        let (proxy, path) = (self.client.proxy().await, panel_path(&self.name)?);
        let (fits, scroll_ms): (bool, u32) =
            proxy.call(&path, PANEL, "Measure", &sendable(text)).await?;
        Ok(if fits { None } else { Some(Duration::from_millis(scroll_ms.into())) })
    }

    /// Tells each time that the panel may have other digits, indicators or keys.
    pub async fn board_changes(&self) -> Result<BoardChanges, Error> {
        BoardChanges::listen(&self.client.bus, Some(&self.name)).await
    }

    /// The keys that nobody has grabbed.
    pub async fn keys(&self) -> Result<KeyEvents, Error> {
        KeyEvents::listen(&self.client.bus, Some(&self.name)).await
    }

    /// Takes these keys (none: all) away from everyone else until the stream is dropped. The
    /// newest grab wins, and the earlier one resumes after it.
    pub async fn grab_keys(&self, keys: &[&str]) -> Result<KeyEvents, Error> {
        let proxy = self.client.proxy().await;
        if !proxy.may_start_daemon {
            proxy.to_running_daemon().await?;
        }
        KeyEvents::grab(&self.client.bus, &self.name, keys).await
    }

    /// All the properties, as of one moment.
    pub async fn status(&self) -> Result<Status, Error> {
        Status::fetch(self.client.proxy().await, &self.name).await
    }

    /// The status now, and again after each change.
    pub async fn watch(&self) -> Result<StatusWatch, Error> {
        StatusWatch::start(self).await
    }

    async fn call(
        &self,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<(), Error> {
        self.client.proxy().await.call_panel(&self.name, method, arguments).await
    }
}
