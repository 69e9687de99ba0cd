//! The options of a layer.

use std::collections::BTreeMap;
use std::time::Duration;

use zbus::Variant;

use crate::Align;
use crate::link::sendable;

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
    pub(crate) timeout: Option<Duration>,
}

impl Options {
    /// Priority 0, left-aligned, lasting as long as its handle.
    pub fn new() -> Options {
        Options::default()
    }

    /// The layer with the highest priority is visible; among equals, the newest.
    pub fn priority(self, priority: i32) -> Options {
        self.with("priority", priority)
    }

    /// Ends the layer this long after its last update.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self.with("timeout_ms", whole_millis(timeout)) }
    }

    /// Keeps the layer when this program ends, if its handle was [detached](crate::Layer::detach).
    pub fn persist(self, persist: bool) -> Options {
        self.with("persist", persist)
    }

    /// Places text that is shorter than the panel.
    pub fn align(self, align: Align) -> Options {
        self.with("align", align.as_str())
    }

    /// Blinks once a second.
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

    /// Indicators to light while the layer exists, visible or not.
    pub fn indicators(self, names: &[impl AsRef<str>]) -> Options {
        self.with(
            "indicators",
            names.iter().map(|name| sendable(name.as_ref())).collect::<Vec<String>>(),
        )
    }

    /// A mask per digit, in place of text.
    pub fn segments(self, digits: &[u16]) -> Options {
        self.with("segments", digits.to_vec())
    }

    /// A raw word per GRID, in place of everything: bit n is SEG n+1.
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
