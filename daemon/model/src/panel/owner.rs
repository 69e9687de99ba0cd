//! Who owns a layer or a grab.

use crate::prelude::*;

/// The user, the process and the connection that a call comes from.
#[derive(Clone, Copy, Debug)]
pub struct Caller<'a> {
    pub uid: u32,
    /// `None` if the process is outside the bus's PID namespace.
    pub pid: Option<u32>,
    pub connection: &'a str,
}

/// The connection that holds a layer or a grab, and its process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Owner {
    pub connection: String,
    pub pid: Option<u32>,
}

impl Caller<'_> {
    pub(super) fn owner(self) -> Owner {
        Owner { connection: self.connection.to_owned(), pid: self.pid }
    }
}

impl Owner {
    /// A connection whose process is unknown counts as a process of its own.
    pub(super) fn is_same_process(&self, other: &Owner) -> bool {
        self.pid.map_or_else(|| self.connection == other.connection, |pid| other.pid == Some(pid))
    }
}
