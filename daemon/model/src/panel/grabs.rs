//! Grabs, and who gets a key.

use core::cmp::Reverse;

use super::Panel;
use super::layers::{Kind, Layer};
use super::owner::{Caller, Owner};
use super::settings::Mode;
use crate::error::ValueError;
use crate::keys::Audience;
use crate::prelude::*;
use crate::time::Time;

/// A connection's exclusive claim to the events of some keys.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grab {
    pub uid: u32,
    pub owner: Owner,
    /// Empty for all keys. A key that a new board lacks stays listed, in case it returns.
    pub keys: Vec<String>,
    /// The order of creation, counted together with that of the layers.
    pub serial: u64,
}

/// The layer or the grab that receives a key exclusively.
#[derive(Clone, Copy, Debug)]
pub enum Recipient<'a> {
    /// The press answers this question, or dismisses this layer.
    Layer(&'a Layer),
    Grab(&'a Grab),
}

impl<'a> Recipient<'a> {
    pub fn uid(self) -> u32 {
        match self {
            Recipient::Layer(layer) => layer.uid,
            Recipient::Grab(grab) => grab.uid,
        }
    }

    pub fn owner(self) -> Option<&'a Owner> {
        match self {
            Recipient::Layer(layer) => layer.owner.as_ref(),
            Recipient::Grab(grab) => Some(&grab.owner),
        }
    }

    fn serial(self) -> u64 {
        match self {
            Recipient::Layer(layer) => layer.serial,
            Recipient::Grab(grab) => grab.serial,
        }
    }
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

    /// The layer or the grab that would receive this key now. Without one, the key's events are broadcast.
    pub fn recipient(&self, key: &str) -> Option<Recipient<'_>> {
        let is_asked =
            |layer: &Layer| matches!(&layer.kind, Kind::Question { keys } if names_key(keys, key));
        let mode = self.base.mode;
        let visible = self.layers.visible(mode == Mode::Clock).filter(|_| mode.shows_base());
        if let Some(layer) = visible.filter(|layer| layer.options.dismiss || is_asked(layer)) {
            return Some(Recipient::Layer(layer));
        }
        let grabs = self.grabs.iter().filter(|grab| names_key(&grab.keys, key));
        // A question without a text is never visible, and competes as a grab does.
        let questions =
            self.layers().iter().filter(|layer| !layer.options.cover && is_asked(layer));
        let claims = grabs.map(Recipient::Grab).chain(questions.map(Recipient::Layer));
        claims.max_by_key(|claim| claim.owner().map(|owner| self.rank(owner, claim.serial())))
    }

    /// Who receives this key's events. Nobody does if a layer would consume the key.
    pub fn audience(&self, key: &str) -> Option<Audience> {
        match self.recipient(key) {
            None => Some(Audience::Everyone),
            Some(Recipient::Grab(grab)) => {
                Some(Audience::Connection(grab.owner.connection.clone()))
            }
            Some(Recipient::Layer(_)) => None,
        }
    }

    /// Handles a press. If it answers or dismisses a layer, that layer ends. Otherwise this returns
    /// who receives the key's events.
    pub fn press(&mut self, key: &str, now: Time) -> Option<Audience> {
        self.layers.expire(now);
        let Some(Recipient::Layer(&Layer { serial, .. })) = self.recipient(key) else {
            return self.audience(key);
        };
        self.layers.remove_by_key(Some(key), |layer| layer.serial == serial);
        None
    }

    pub(super) fn key_names(&self, keys: &[&str]) -> Result<Vec<String>, ValueError> {
        keys.iter().map(|key| self.board.key_name(key)).collect()
    }

    /// Orders grabs: by the rank of the highest layer of the grab's process, and within one process
    /// the newest wins.
    fn rank(&self, owner: &Owner, serial: u64) -> ((i32, u64), u64) {
        let is_own =
            |layer: &&Layer| layer.owner.as_ref().is_some_and(|own| own.is_same_process(owner));
        (self.layers().iter().find(is_own).map_or((0, serial), Layer::rank), serial)
    }
}

fn names_key(keys: &[String], key: &str) -> bool {
    keys.is_empty() || keys.iter().any(|name| name == key)
}
