//! One panel's methods.

use std::time::Duration;

use crate::handles::LayerName;
use crate::options::timeout_ms;
use crate::proxy::{PanelProxy, panel_path, without_nul};
use crate::{
    BoardChanges, Client, Error, IndicatorState, KeyEvents, Layer, MenuOptions, Mode, Options,
    Status, StatusWatch, menu, question,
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
    /// The panel's name in the daemon's config.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Sets the base text. [`Mode::Clock`] becomes [`Mode::Text`].
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// panel.set_text("21.5°C").await?;
    /// # Ok(()) }
    /// ```
    pub async fn set_text(&self, text: &str) -> Result<(), Error> {
        self.call(|panel| async move { panel.set_text(&without_nul(text)).await }).await
    }

    /// Sets a mask per digit in place of text. Bit 0 is segment a; the dot follows the last segment.
    /// [`COLON`](crate::COLON) lights the colon after a digit, if the board has one there.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// // 12:34
    /// panel.set_segments(&[0x06, 0x5b | frontpanel::COLON, 0x4f, 0x66]).await?;
    /// # Ok(()) }
    /// ```
    pub async fn set_segments(&self, digits: &[u16]) -> Result<(), Error> {
        self.call(|panel| async move { panel.set_segments(digits).await }).await
    }

    /// Sets the brightness: 0 is dark, and 1 to 8 are the chip's steps.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// panel.set_brightness(2).await?;
    /// # Ok(()) }
    /// ```
    pub async fn set_brightness(&self, level: u32) -> Result<(), Error> {
        self.call(|panel| async move { panel.set_brightness(level).await }).await
    }

    /// Adds to the brightness, and stops at 0 and 8. Steps from several programs all count.
    pub async fn step_brightness(&self, delta: i32) -> Result<(), Error> {
        self.call(|panel| async move { panel.step_brightness(delta).await }).await
    }

    /// Sets what the base shows.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// panel.set_mode(frontpanel::Mode::Clock).await?;
    /// # Ok(()) }
    /// ```
    pub async fn set_mode(&self, mode: Mode) -> Result<(), Error> {
        self.call(|panel| async move { panel.set_mode(mode.as_str()).await }).await
    }

    /// Sets the datasheet's display mode, one of [`Status::scan_modes`].
    pub async fn set_scan_mode(&self, mode: &str) -> Result<(), Error> {
        self.call(|panel| async move { panel.set_scan_mode(&without_nul(mode)).await }).await
    }

    /// Sets one of [`Status::indicators`].
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// panel.set_indicator("usb", frontpanel::IndicatorState::Blink).await?;
    /// # Ok(()) }
    /// ```
    pub async fn set_indicator(&self, name: &str, state: IndicatorState) -> Result<(), Error> {
        let (name, state) = (&without_nul(name), state.as_str());
        self.call(|panel| async move { panel.set_indicator(name, state).await }).await
    }

    /// Creates this user's layer `id`, or takes it over from an older handle or another program.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let alarm = panel.show("alarm", "HOT", frontpanel::Options::new().priority(90)).await?;
    /// // The layer shows until `alarm` is dropped.
    /// # Ok(()) }
    /// ```
    pub async fn show(&self, id: &str, text: &str, options: Options) -> Result<Layer, Error> {
        Layer::create(self, id, text, options).await
    }

    /// Removes this user's layer `id`, whichever program showed it. An unknown id is no error.
    pub async fn hide(&self, id: &str) -> Result<(), Error> {
        let layer = &self.layer_name(id)?;
        self.call(|panel| async move { panel.hide(&layer.id).await }).await?;
        self.client.shared.handles.set_holder(layer, None);
        Ok(())
    }

    /// Removes all of this user's layers, or as root everybody's.
    pub async fn clear(&self) -> Result<(), Error> {
        self.call(|panel| async move { panel.clear().await }).await
    }

    /// Shows a message over the usual layers, in place of this user's earlier pop-up. It outlasts
    /// this program. Without a timeout it shows for two seconds, or scrolls through once.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// panel.popup("SAVED", None).await?;
    /// # Ok(()) }
    /// ```
    pub async fn popup(&self, text: &str, timeout: Option<Duration>) -> Result<(), Error> {
        let timeout_ms = timeout_ms(timeout)?;
        self.call(|panel| async move { panel.popup(&without_nul(text), timeout_ms).await }).await
    }

    /// Shows a question, and returns the first of these keys (none: any) that is pressed while it
    /// is visible. Nobody else hears that key. It returns `None` at the timeout, or if the question
    /// is [cleared](Panel::clear). Dropping the future ends the question. This opens a connection.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let ten_seconds = Some(std::time::Duration::from_secs(10));
    /// let is_sure = panel.ask("SURE?", &["s1"], ten_seconds).await?.is_some();
    /// # Ok(()) }
    /// ```
    pub async fn ask(
        &self,
        text: &str,
        keys: &[&str],
        timeout: Option<Duration>,
    ) -> Result<Option<String>, Error> {
        Box::pin(question::ask(self, text, keys, timeout)).await
    }

    /// Shows one item at a time, and returns the index of the chosen one. It returns `None` if the
    /// menu is cancelled, times out or is [cleared](Panel::clear). While it is covered, its keys do
    /// nothing. Dropping the future ends the menu. This opens two connections.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let items = ["TEA", "EGGS"];
    /// if let Some(chosen) = panel.menu(&items, frontpanel::MenuOptions::new()).await? {
    ///     println!("{}", items[chosen]);
    /// }
    /// # Ok(()) }
    /// ```
    pub async fn menu(
        &self,
        items: &[impl AsRef<str>],
        options: MenuOptions,
    ) -> Result<Option<usize>, Error> {
        let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
        Box::pin(menu::run(self, &items, options)).await
    }

    /// Whether the text shows whole, without scrolling.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let text = if panel.fits("21.5°C").await? { "21.5°C" } else { "22°C" };
    /// # Ok(()) }
    /// ```
    pub async fn fits(&self, text: &str) -> Result<bool, Error> {
        Ok(self.scroll_time(text).await?.is_none())
    }

    /// How long the text takes to scroll through once, or `None` if it fits.
    pub async fn scroll_time(&self, text: &str) -> Result<Option<Duration>, Error> {
        let (fits, scroll_ms) =
            self.call(|panel| async move { panel.measure(&without_nul(text)).await }).await?;
        Ok(if fits { None } else { Some(Duration::from_millis(scroll_ms.into())) })
    }

    /// Reports each time that the panel may have other digits, indicators or keys. This opens a connection.
    pub async fn board_changes(&self) -> Result<BoardChanges, Error> {
        BoardChanges::listen(&self.client.bus, Some(&self.name)).await
    }

    /// The keys that nobody has grabbed. This opens a connection.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let mut keys = panel.keys().await?;
    /// while let Some(event) = keys.next().await {
    ///     println!("{} {}", event.key, event.action);
    /// }
    /// # Ok(()) }
    /// ```
    pub async fn keys(&self) -> Result<KeyEvents, Error> {
        KeyEvents::listen(&self.client.bus, Some(&self.name)).await
    }

    /// Takes these keys (none: all) away from everyone else until the stream is dropped. Of several
    /// programs that grab a key, the one with the highest layer gets it, and within a program the
    /// newest grab. This opens a connection.
    ///
    /// If a later board lacks some of the keys, the grab keeps the others, and takes the missing
    /// ones again when they return. [`board_changes`](Panel::board_changes) tells of such a board.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let mut keys = panel.grab_keys(&["s1", "s2"]).await?;
    /// let first = keys.next().await;
    /// # Ok(()) }
    /// ```
    pub async fn grab_keys(&self, keys: &[&str]) -> Result<KeyEvents, Error> {
        KeyEvents::grab(self, keys).await
    }

    /// All the properties, as of one moment.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// println!("{} digits", panel.status().await?.digits);
    /// # Ok(()) }
    /// ```
    pub async fn status(&self) -> Result<Status, Error> {
        Status::fetch(&self.client, &self.name).await
    }

    /// The status now, and again after each change. This opens a connection.
    ///
    /// ```no_run
    /// # async fn example(panel: frontpanel::Panel) -> Result<(), frontpanel::Error> {
    /// let mut watch = panel.watch().await?;
    /// loop {
    ///     println!("{}", watch.next().await?.visible_text);
    /// }
    /// # Ok(()) }
    /// ```
    pub async fn watch(&self) -> Result<StatusWatch, Error> {
        self.watch_properties(&[]).await
    }

    /// Like [`watch`](Panel::watch), but only for changes of these D-Bus properties, such as
    /// `Brightness`. That saves a program from waking for a blinking colon.
    pub async fn watch_properties(&self, names: &[&str]) -> Result<StatusWatch, Error> {
        StatusWatch::start(self, names).await
    }

    pub(crate) fn layer_name(&self, id: &str) -> Result<LayerName, Error> {
        Ok(LayerName { path: panel_path(&self.name)?, id: without_nul(id) })
    }

    pub(crate) async fn call<T, F: Future<Output = zbus::Result<T>>>(
        &self,
        method: impl Fn(PanelProxy<'static>) -> F,
    ) -> Result<T, Error> {
        self.client.call(&panel_path(&self.name)?, method).await
    }
}
