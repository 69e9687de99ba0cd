//! The questions that a front end has to be able to put.

/// What a question is about, for a front end that answers some by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Whether the lines that were shown may be driven.
    Drive,
    /// Whether the lines may be taken from a kernel driver.
    TakeOver,
    /// One of the offers that follow once the panel works.
    Extra,
    Other,
}

/// One line of a list.
pub struct Entry<T> {
    pub label: String,
    /// What finds it, with its own name first. An entry that has none is always listed.
    pub terms: Vec<String>,
    pub value: T,
}

impl<T> Entry<T> {
    /// An entry that is listed whatever is searched for.
    pub fn fixed(label: impl Into<String>, value: T) -> Entry<T> {
        Entry { label: label.into(), terms: Vec::new(), value }
    }
}
