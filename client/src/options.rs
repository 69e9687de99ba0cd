//! The options of a layer.

use std::collections::BTreeMap;
use std::time::Duration;

use zbus::Variant;

use crate::proxy::list_without_nul;
use crate::{Align, Error, Overflow};

/// How a layer shows and when it ends.
///
/// ```
/// # use std::time::Duration;
/// let pop_up = frontpanel::Options::new().priority(50).timeout(Duration::from_secs(2));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) values: BTreeMap<&'static str, Variant<'static>>,
}

impl Options {
    /// The options of a layer that has priority 0, is left-aligned, and lasts as long as its handle.
    pub fn new() -> Options {
        Options::default()
    }

    /// The layer with the highest priority is visible; among equals, the newest.
    pub fn priority(self, priority: i32) -> Options {
        self.with("priority", priority)
    }

    /// Ends the layer this long after its last update. Dropping its handle ends it at once, so
    /// [detach](crate::Layer::detach) the handle to leave a pop-up to its timeout.
    pub fn timeout(self, timeout: Duration) -> Options {
        self.with("timeout_ms", whole_millis(timeout))
    }

    /// Keeps the layer when this program ends, if its handle was [detached](crate::Layer::detach).
    pub fn persist(self, persist: bool) -> Options {
        self.with("persist", persist)
    }

    /// Ends the layer when its text has scrolled through, or at its timeout if that is later. Text
    /// that fits counts as two seconds. [Detach](crate::Layer::detach) the handle to let it finish.
    pub fn once(self, once: bool) -> Options {
        self.with("once", once)
    }

    /// With `false`, the layer only lights its indicators, and hides nothing.
    pub fn cover(self, cover: bool) -> Options {
        self.with("cover", cover)
    }

    /// Lets the layer cover the base only while the panel shows its clock.
    pub fn over_clock(self, over_clock: bool) -> Options {
        self.with("over_clock", over_clock)
    }

    /// Keeps an earlier layer of the same id if it has a higher priority or would last longer.
    /// Hiding the id, also by dropping a handle, removes them all.
    pub fn keep_stronger(self, keep: bool) -> Options {
        self.with("keep_stronger", keep)
    }

    /// Chooses what happens to text that is longer than the panel.
    pub fn overflow(self, overflow: Overflow) -> Options {
        self.with("overflow", overflow.as_str())
    }

    /// Places text that is shorter than the panel.
    pub fn align(self, align: Align) -> Options {
        self.with("align", align.as_str())
    }

    /// Makes the text blink once a second.
    pub fn blink(self, blink: bool) -> Options {
        self.with("blink", blink)
    }

    /// The step for text that is longer than the panel. Zero cuts it off.
    pub fn scroll(self, step: Duration) -> Options {
        self.with("scroll_ms", whole_millis(step))
    }

    /// The brightness while this layer is visible, 0 to 8.
    pub fn brightness(self, level: u32) -> Options {
        self.with("brightness", level)
    }

    /// While the layer exists, visible or not, the panel is no brighter than this, unless the
    /// visible layer has its own [`brightness`](Options::brightness). 0 is dark.
    pub fn max_brightness(self, level: u32) -> Options {
        self.with("max_brightness", level)
    }

    /// While the layer is visible, a press of any key ends it. Nobody else hears that key.
    pub fn dismiss(self, dismiss: bool) -> Options {
        self.with("dismiss", dismiss)
    }

    /// Indicators to light while the layer exists, visible or not.
    pub fn indicators(self, names: &[impl AsRef<str>]) -> Options {
        self.with("indicators", list_without_nul(names))
    }

    /// Indicators to blink while the layer exists, visible or not.
    pub fn blink_indicators(self, names: &[impl AsRef<str>]) -> Options {
        self.with("blink_indicators", list_without_nul(names))
    }

    /// Indicators to keep dark while the layer exists, unless a higher layer names them.
    pub fn dark_indicators(self, names: &[impl AsRef<str>]) -> Options {
        self.with("dark_indicators", list_without_nul(names))
    }

    /// Shows a mask per digit in place of text, as [`Panel::set_segments`](crate::Panel::set_segments) does.
    pub fn segments(self, digits: &[u16]) -> Options {
        self.with("segments", digits.to_vec())
    }

    /// Shows a raw word per GRID in place of everything: bit n is SEG n+1.
    pub fn grids(self, words: &[u16]) -> Options {
        self.with("grids", words.to_vec())
    }

    fn with(mut self, name: &'static str, value: impl Into<Variant<'static>>) -> Options {
        self.values.insert(name, value.into());
        self
    }
}

/// Rounds up, since zero has a meaning of its own. The daemon refuses what is too long.
fn whole_millis(time: Duration) -> u64 {
    time.as_nanos().div_ceil(1_000_000).try_into().unwrap_or(u64::MAX)
}

/// The timeout of a pop-up or a question, for which the daemon takes 0 to mean none.
pub(crate) fn timeout_ms(timeout: Option<Duration>) -> Result<u32, Error> {
    let ms = timeout.map_or(0, |timeout| whole_millis(timeout).max(1));
    ms.try_into().map_err(|_| {
        Error::InvalidArgs(format!("the timeout is {ms} ms; allowed: up to {} ms", u32::MAX))
    })
}
