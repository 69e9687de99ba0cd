//! The interface's fixed words, as enums.

use std::fmt;
use std::str::FromStr;

use crate::Error;

macro_rules! words {
    ($(#[$doc:meta])* $name:ident, $what:literal: $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
            /// Added by a daemon that is newer than this crate.
            Unknown,
        }

        impl $name {
            /// The word that D-Bus uses.
            pub fn as_str(self) -> &'static str {
                match self {
                    $($name::$variant => $word,)*
                    $name::Unknown => "unknown",
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        /// Ignores letter case and surrounding spaces.
        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<$name, Error> {
                let found = [$($name::$variant),*].into_iter().find(|known| known.as_str().eq_ignore_ascii_case(word.trim()));
                found.ok_or_else(|| Error::InvalidArgs(format!("unknown {} {}; allowed: {}", $what, crate::error::quote(word), [$($word),*].join(", "))))
            }
        }
    };
}

words! {
    /// What the base shows.
    Mode, "mode":
    /// The base text or segments.
    Text = "text",
    /// The local time.
    Clock = "clock",
    /// Nothing, whatever the layers hold.
    Off = "off",
    /// Every LED, whatever the layers hold.
    Test = "test",
}

words! {
    /// The state of a named LED.
    IndicatorState, "state":
    /// The LED is lit.
    On = "on",
    /// The LED is dark.
    Off = "off",
    /// The LED is lit for half of each second.
    Blink = "blink",
}

words! {
    /// What a key did.
    Action, "action":
    /// The key went down.
    Press = "press",
    /// The key came up, or can no longer be heard. Every press has one.
    Release = "release",
    /// The key was released before `Hold`. This follows its `Release`.
    Click = "click",
    /// The key has been down for 600 ms, by default. This comes once.
    Hold = "hold",
    /// The key is still down: every 100 ms after `Hold`, by default.
    Repeat = "repeat",
}

words! {
    /// Where text shorter than the panel sits.
    Align, "align":
    /// The text starts on the first digit.
    Left = "left",
    /// The text ends on the last digit.
    Right = "right",
    /// The text is in the middle.
    Center = "center",
}

words! {
    /// What happens to text that is longer than the panel.
    Overflow, "overflow":
    /// The text scrolls.
    Scroll = "scroll",
    /// The text's numbers lose decimals until it fits. If it still does not fit, it scrolls whole.
    Round = "round",
}

words! {
    /// What keeps a panel from working fully.
    ProblemKind, "problem":
    /// The chip does not answer.
    NoAnswer = "no-answer",
    /// The chip does not answer, but some of its kind never do, so it may be working.
    Unacknowledged = "unacknowledged",
    /// The data line stays low.
    NoPullUp = "no-pull-up",
    /// The display works, but its keys cannot be read.
    NoKeys = "no-keys",
    /// A line or a device is not there yet.
    Waiting = "waiting",
    /// A line or a device cannot be used.
    Unavailable = "unavailable",
}

words! {
    /// Why the digits are dark even if the chip works.
    DarknessKind, "reason":
    /// The mode is off.
    ModeOff = "mode-off",
    /// The base brightness is 0.
    Brightness = "brightness",
    /// The config's night has brightness 0, and is in effect.
    Night = "night",
    /// A layer's `brightness` or `max_brightness` is 0.
    LayerLimit = "layer-limit",
    /// The visible layer, or else the base, has nothing to show.
    EmptyText = "empty-text",
}
