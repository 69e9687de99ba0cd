//! The connections that the daemon knows of, and whose they are.

use std::collections::HashMap;

use crate::panels::RunningPanel;

#[derive(Clone, Copy)]
pub struct Credentials {
    pub uid: u32,
    pub pid: Option<u32>,
}

/// Every connection that may own a layer or a grab, by its unique name: those that were on the bus
/// before the daemon started, and those that have called it since.
pub struct Callers(HashMap<String, Option<Credentials>>);

impl Callers {
    pub(super) fn new(connections: impl Iterator<Item = String>) -> Callers {
        Callers(connections.map(|name| (name, None)).collect())
    }

    pub fn is_connected(&self, connection: &str) -> bool {
        self.0.contains_key(connection)
    }

    /// Caches the credentials of restored owners. The bus cannot give them once a program has
    /// exited, and its last call may be a `Hide` that has yet to be read.
    pub fn learn_owners(&mut self, panels: &[RunningPanel]) {
        for (uid, owner) in panels.iter().flat_map(|panel| panel.model().owners()) {
            self.insert(owner.connection.clone(), Credentials { uid, pid: owner.pid });
        }
    }

    pub(super) fn credentials(&self, connection: &str) -> Option<Credentials> {
        *self.0.get(connection)?
    }

    pub(super) fn insert(&mut self, connection: String, credentials: Credentials) {
        self.0.insert(connection, Some(credentials));
    }

    /// Forgets a connection, and returns its name if it was known.
    pub(super) fn remove(&mut self, connection: &str) -> Option<String> {
        self.0.remove_entry(connection).map(|(name, _)| name)
    }
}
