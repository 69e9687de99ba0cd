//! Why a value from a user or an app is refused.

use crate::prelude::*;
use crate::wording::{escape, list, quote, suggestion};

/// Each message names the value and what is allowed, and is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ValueError {
    /// The costly suggestion is computed only when the message is formatted, since a flood of calls
    /// may want no replies.
    #[error("unknown {what} {}{}; allowed: {}", quote(name), suggestion(name, allowed), escape(&list(allowed)))]
    UnknownName { what: String, name: String, allowed: Vec<String> },
    #[error("{what} is {number}; allowed: {allowed}")]
    OutOfRange { what: String, number: i128, allowed: String },
    /// The value is malformed, or does not suit this chip or board.
    #[error("{0}")]
    Invalid(String),
    /// The value is too large for any panel.
    #[error("{0}")]
    OverLimit(String),
}

/// Makes a [`ValueError::Invalid`] from a format string.
#[macro_export]
macro_rules! invalid {
    ($($message:tt)*) => {
        $crate::error::ValueError::Invalid($crate::__format!($($message)*))
    };
}
