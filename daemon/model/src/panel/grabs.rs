//! Grabs, and who gets a key.

use core::cmp::Reverse;

use super::Panel;
use super::layers::Layer;
use super::owner::{Caller, Owner};
use crate::error::ValueError;
use crate::keys::Audience;
use crate::prelude::*;

/// A connection's claim to hear some keys alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grab {
    pub uid: u32,
    pub owner: Owner,
    /// Empty for all keys. A key that a new board lacks stays listed, in case it returns.
    pub keys: Vec<String>,
    /// The order of creation, counted together with that of the layers.
    pub serial: u64,
}

impl Panel {
    /// Replaces the connection's grab, as the D-Bus method `GrabKeys` does.
    pub fn grab(&mut self, caller: Caller<'_>, keys: &[&str]) -> Result<(), ValueError> {
        let keys = self.key_names(keys)?;
        self.release_keys(caller.connection);
        let serial = self.layers.next_serial();
        self.grabs.push(Grab { uid: caller.uid, owner: caller.owner(), keys, serial });
        self.grab_changes += 1;
        Ok(())
    }

    /// Ends the connection's grab, if it has one.
    pub fn release_keys(&mut self, connection: &str) {
        for _ in self.grabs.extract_if(.., |grab| grab.owner.connection == connection) {
            self.grab_changes += 1;
        }
    }

    /// Every grab, in the order in which they are offered a key.
    pub fn grabs(&self) -> Vec<&Grab> {
        let mut grabs: Vec<&Grab> = self.grabs.iter().collect();
        grabs.sort_by_key(|grab| Reverse(self.rank(&grab.owner, grab.serial)));
        grabs
    }

    /// The grab that would get this key now. Without one, everyone does.
    pub fn recipient(&self, key: &str) -> Option<&Grab> {
        let claims = self.grabs.iter().filter(|grab| names_key(&grab.keys, key));
        claims.max_by_key(|grab| self.rank(&grab.owner, grab.serial))
    }

    /// Who is to hear of this key's events.
    pub fn audience(&self, key: &str) -> Audience {
        let owner = |grab: &Grab| Audience::Connection(grab.owner.connection.clone());
        self.recipient(key).map_or(Audience::Everyone, owner)
    }

    fn key_names(&self, keys: &[&str]) -> Result<Vec<String>, ValueError> {
        keys.iter().map(|key| self.board.key_name(key)).collect()
    }

    /// A grab ranks as the highest layer of its process does, and within that process by its age.
    fn rank(&self, owner: &Owner, serial: u64) -> ((i32, u64), u64) {
        let is_own =
            |layer: &&Layer| layer.owner.as_ref().is_some_and(|own| own.is_same_process(owner));
        (self.layers().iter().find(is_own).map_or((0, serial), Layer::rank), serial)
    }
}

fn names_key(keys: &[String], key: &str) -> bool {
    keys.is_empty() || keys.iter().any(|name| name == key)
}
