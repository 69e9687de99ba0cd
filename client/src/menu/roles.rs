//! Which key does what in a menu.

use super::MenuOptions;
use crate::{Action, Error, KeyEvent};

/// The names that say what a key is for, the likeliest first.
const NEXT: &[&str] = &["down", "next", "right", "plus"];
const PREVIOUS: &[&str] = &["up", "previous", "prev", "left", "minus"];
const SELECT: &[&str] = &["ok", "enter", "select"];
const CANCEL: &[&str] = &["back", "cancel", "exit", "esc"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Next,
    Previous,
    Select,
    Cancel,
}

/// Each role with its key. One key may both step on and select, by a click and by a hold.
#[derive(Debug, Default)]
pub struct Roles(Vec<(Role, String)>);

impl Roles {
    /// Gives each role a key: from the options, or else by the keys' names, or else by their order
    /// on the board.
    pub fn choose(board: &[String], options: &MenuOptions) -> Result<Roles, Error> {
        if board.is_empty() {
            return Err(Error::InvalidArgs(
                "this panel has no keys, so nobody could choose".into(),
            ));
        }
        let mut roles = Roles::default();
        for (role, name) in &options.keys {
            roles.give(*role, find_key(board, name)?)?;
        }
        roles.give_named(Role::Next, NEXT, board);
        roles.give_named(Role::Select, SELECT, board);
        let missing = [Role::Next, Role::Select].map(|role| roles.key(role).is_none());
        for (role, names) in [(Role::Previous, PREVIOUS), (Role::Cancel, CANCEL)] {
            // "Previous" and "cancel" are optional, so they get a key only if enough are left for
            // "next" and "select".
            if roles.free(board).count() > missing.iter().filter(|&&lacks| lacks).count() {
                roles.give_named(role, names, board);
            }
        }
        for (role, partner) in [(Role::Next, Role::Select), (Role::Select, Role::Next)] {
            if roles.key(role).is_none() {
                let key = roles.free(board).next().or(roles.key(partner)).cloned();
                let none_left = "no key is left to step through the menu and to select";
                roles.0.push((role, key.ok_or(Error::InvalidArgs(none_left.into()))?));
            }
        }
        Ok(roles)
    }

    pub fn keys(&self) -> Vec<&str> {
        let mut keys: Vec<&str> = self.0.iter().map(|(_, key)| key.as_str()).collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    /// What the event asks for, if anything.
    pub fn of(&self, event: &KeyEvent) -> Option<Role> {
        let has = |role: Role| self.key(role) == Some(&event.key);
        match (has(Role::Next) && has(Role::Select), event.action) {
            (true, Action::Click) => Some(Role::Next),
            (true, Action::Hold) => Some(Role::Select),
            (false, Action::Press) => self.0.iter().map(|&(role, _)| role).find(|&role| has(role)),
            _ => None,
        }
    }

    fn key(&self, role: Role) -> Option<&String> {
        self.0.iter().find(|(own, _)| *own == role).map(|(_, key)| key)
    }

    fn free<'a>(&'a self, board: &'a [String]) -> impl Iterator<Item = &'a String> {
        board.iter().filter(|&key| self.0.iter().all(|(_, taken)| taken != key))
    }

    fn give(&mut self, role: Role, key: &str) -> Result<(), Error> {
        let may_share = |role: Role| matches!(role, Role::Next | Role::Select);
        if self
            .0
            .iter()
            .any(|(other, taken)| taken == key && !(may_share(role) && may_share(*other)))
        {
            return Err(Error::InvalidArgs(format!(
                "the key {key:?} is given twice; only next and select may share a key"
            )));
        }
        self.0.push((role, key.to_owned()));
        Ok(())
    }

    fn give_named(&mut self, role: Role, names: &[&str], board: &[String]) {
        let named = names.iter().find_map(|name| self.free(board).find(|key| key == name)).cloned();
        if self.key(role).is_none() {
            self.0.extend(named.map(|key| (role, key)));
        }
    }
}

fn find_key<'a>(board: &'a [String], name: &str) -> Result<&'a str, Error> {
    let found = board.iter().find(|key| **key == name.trim().to_lowercase());
    found.map(String::as_str).ok_or_else(|| {
        Error::InvalidArgs(format!(
            "unknown key {}; allowed: {}",
            crate::error::quote(name),
            board.join(", ")
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Python package is tested with the same table.
    #[test]
    fn keys_are_picked_as_the_table_says() {
        let table = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/helpers/menu-keys.txt");
        let table = std::fs::read_to_string(table).unwrap();
        let all = [Role::Next, Role::Previous, Role::Select, Role::Cancel];
        for case in table.lines().filter(|line| !line.starts_with('#')) {
            let [board, given, expected] = Vec::from_iter(case.split('|'))[..] else {
                panic!("{case}")
            };
            let board = Vec::from_iter(board.split_whitespace().map(str::to_owned));
            let given =
                all.into_iter().zip(given.split_whitespace()).filter(|(_, key)| *key != "-");
            let keys = given.map(|(role, key)| (role, key.to_owned())).collect();
            match Roles::choose(&board, &MenuOptions { keys, timeout: None }) {
                Ok(roles) => {
                    let chosen = all.map(|role| roles.key(role).map_or("-", String::as_str));
                    assert_eq!(chosen.join(" "), expected.trim(), "{case}");
                }
                Err(error) => {
                    let reason = expected.trim().strip_prefix("refused: ").unwrap();
                    assert!(error.to_string().contains(reason), "{case}: {error}");
                }
            }
        }
    }
}
