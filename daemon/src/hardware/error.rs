//! Why a chip cannot be reached.

use frontpanel_linux::lookup::AccessError;

/// Each message tells the user what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error("the chip does not answer; check its cable, its power and the config's lines")]
    NoAnswer,
    #[error(
        "the chip does not answer. Some of its kind never do, so it is written to all the same: \
         if the digits are right, set acknowledge = \"ignore\", and if not, check its cable, its \
         power and the config's lines"
    )]
    Unacknowledged,
    #[error(
        "the chip does not answer, and this I²C adapter cannot go on without that. If the chip is \
         one that never acknowledges, name its GPIO lines as clk and dio in place of i2c, with \
         acknowledge = \"ignore\"; otherwise check its cable and its power"
    )]
    AdapterNeedsAcknowledge,
    #[error(
        "the data line stays low, so the chip cannot answer; check its cable and its power, and \
         that DIO has a pull-up resistor"
    )]
    NoPullUp,
    /// The display works, but nothing can be read.
    #[error("its keys cannot be read: {0}")]
    NoKeys(&'static str),
    #[error(transparent)]
    Access(#[from] AccessError),
}

impl LinkError {
    /// Whether the link itself works, but the chip does not answer.
    pub fn is_silence(&self) -> bool {
        !matches!(self, LinkError::NoKeys(_) | LinkError::Access(_))
    }

    /// The error as the D-Bus property `Problem` names it.
    pub fn kind(&self) -> &'static str {
        match self {
            LinkError::NoAnswer | LinkError::AdapterNeedsAcknowledge => "no-answer",
            LinkError::Unacknowledged => "unacknowledged",
            LinkError::NoPullUp => "no-pull-up",
            LinkError::NoKeys(_) => "no-keys",
            LinkError::Access(AccessError::Absent(_)) => "waiting",
            LinkError::Access(_) => "unavailable",
        }
    }
}
