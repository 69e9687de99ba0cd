//! The arrays, variants and dictionaries in a call's arguments, read only as far as they can be valid.
//!
//! zbus's `Variant` builds every item that it is sent, so a flood of oversized arrays would keep other
//! clients waiting for seconds; `docs/performance.md` has the figures. Reading one of these types
//! stops at the first item that is sure to be refused. The rest of the message is then unread, so each
//! of them must be a call's last argument.

mod deserialize;

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;
use frontpanel_model::limits::{MAX_ARRAY_ITEMS, too_many_items};

pub const MAX_DICTIONARY_ENTRIES: usize = 32;

/// An array, read up to its first item past the limit.
pub struct Array<T>(Vec<T>);

/// An `a{sv}` in the caller's order, read up to its first entry past [`MAX_DICTIONARY_ENTRIES`].
pub struct Dictionary<'a>(pub Vec<(&'a str, Value<'a>)>);

/// What a variant or an item of its array holds.
pub struct Value<'a> {
    signature: &'a str,
    content: Content<'a>,
}

enum Content<'a> {
    Boolean(bool),
    Integer(i128),
    String(&'a str),
    Array(Array<Value<'a>>),
    /// A type that no option or property has, so the value was not read.
    Unsupported,
}

impl<T> Array<T> {
    /// The items, or an error about the argument `what` if there are too many.
    pub fn items(&self, what: &str) -> Result<&[T], ValueError> {
        if self.is_too_long() { Err(too_many_items(what)) } else { Ok(&self.0) }
    }

    fn is_too_long(&self) -> bool {
        self.0.len() > MAX_ARRAY_ITEMS
    }
}

/// Each conversion takes the name of the option or property, for its error.
impl<'a> Value<'a> {
    pub fn boolean(&self, name: &str) -> Result<bool, ValueError> {
        match self.content {
            Content::Boolean(flag) => Ok(flag),
            _ => Err(self.wrong_type(name, "a boolean (b)")),
        }
    }

    pub fn integer(&self, name: &str) -> Result<i128, ValueError> {
        match self.content {
            Content::Integer(number) => Ok(number),
            _ => Err(self.wrong_type(name, "any integer type")),
        }
    }

    pub fn string(&self, name: &str) -> Result<&'a str, ValueError> {
        match self.content {
            Content::String(text) => Ok(text),
            _ => Err(self.wrong_type(name, "a string (s)")),
        }
    }

    pub fn items(&self, name: &str) -> Result<&[Value<'a>], ValueError> {
        match &self.content {
            Content::Array(array) => array.items(name),
            _ => Err(self.wrong_type(name, "an array")),
        }
    }

    fn wrong_type(&self, name: &str, allowed: &str) -> ValueError {
        invalid!("{name} has the type {}; allowed: {allowed}", self.signature)
    }
}
