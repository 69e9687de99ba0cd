//! Debounced keys to the five actions, each addressed to a grab's owner or to everyone.

use core::time::Duration;

use crate::prelude::*;
use crate::time::Time;

/// What a key has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Press,
    Release,
    Click,
    Hold,
    Repeat,
}

/// Who is to hear of a key's event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The broadcast signal and the input device.
    Everyone,
    Connection(String),
}

/// One thing that a key has done, and who is to hear of it.
#[derive(Debug)]
pub struct KeyEvent {
    pub key: String,
    pub action: Action,
    pub time: Time,
    pub audience: Audience,
}

/// How long a key must be down to be held, and how often it then repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GestureTimes {
    pub hold: Duration,
    pub repeat: Duration,
}

/// Turns keys that go down and up into events, and gives each to the grab that owns its key.
pub struct Gestures {
    pub times: GestureTimes,
    presses: Vec<Press>,
    /// Oldest first.
    grabs: Vec<Grab>,
    events: Vec<KeyEvent>,
}

struct Press {
    key: String,
    /// Who saw the press. `None` once they have had their release while the key is still down.
    audience: Option<Audience>,
    held: bool,
    next_action: Time,
}

struct Grab {
    connection: String,
    uid: u32,
    /// Empty for all keys.
    keys: Vec<String>,
}

impl Gestures {
    pub fn new(times: GestureTimes) -> Gestures {
        Gestures { times, presses: Vec::new(), grabs: Vec::new(), events: Vec::new() }
    }

    /// The names of the keys that are down.
    pub fn pressed(&self) -> impl Iterator<Item = &str> {
        self.presses.iter().map(|press| press.key.as_str())
    }

    /// Each grab's user and keys, newest first.
    pub fn grabs(&self) -> impl Iterator<Item = (u32, &[String])> {
        self.grabs.iter().rev().map(|grab| (grab.uid, grab.keys.as_slice()))
    }

    /// The events since the last call, oldest first.
    pub fn take_events(&mut self) -> Vec<KeyEvent> {
        core::mem::take(&mut self.events)
    }

    /// When [`Gestures::tick`] next has a hold or a repeat to send.
    pub fn next_action(&self) -> Option<Time> {
        let reported = self.presses.iter().filter(|press| press.audience.is_some());
        reported.map(|press| press.next_action).min()
    }

    /// Takes the set of keys that are down.
    pub fn update(&mut self, down: &[&str], now: Time) {
        self.tick(now);
        for press in self.presses.extract_if(.., |press| !down.contains(&press.key.as_str())) {
            self.events.extend(press.event(Action::Release, now));
            if !press.held {
                self.events.extend(press.event(Action::Click, now));
            }
        }
        for &key in down {
            if self.pressed().all(|pressed| pressed != key) {
                let audience = Some(audience(&self.grabs, key));
                let next_action = now + self.times.hold;
                let press = Press { key: key.to_owned(), audience, held: false, next_action };
                self.events.extend(press.event(Action::Press, now));
                self.presses.push(press);
            }
        }
    }

    /// Sends the holds and repeats that are due.
    pub fn tick(&mut self, now: Time) {
        for press in self.presses.iter_mut().filter(|press| press.next_action <= now) {
            self.events
                .extend(press.event(if press.held { Action::Repeat } else { Action::Hold }, now));
            press.held = true;
            press.next_action += self.times.repeat;
            // Repeats that were missed are not made up for.
            if press.next_action <= now {
                press.next_action = now + self.times.repeat;
            }
        }
    }

    /// Releases every key without a click. Those still down stay silent until pressed again.
    pub fn interrupt(&mut self, now: Time) {
        for press in &mut self.presses {
            self.events.extend(press.cut_short(now));
        }
    }

    /// Releases every key without a click and forgets it, because the keys can no longer be read.
    pub fn reset(&mut self, now: Time) {
        self.interrupt(now);
        self.presses.clear();
    }

    /// Replaces the connection's grab, and makes it the newest.
    pub fn grab(&mut self, connection: &str, uid: u32, keys: Vec<String>, now: Time) {
        self.grabs.retain(|grab| grab.connection != connection);
        self.grabs.push(Grab { connection: connection.to_owned(), uid, keys });
        self.hand_over(now);
    }

    /// Ends that connection's grab, if it has one.
    pub fn ungrab(&mut self, connection: &str, now: Time) {
        self.grabs.retain(|grab| grab.connection != connection);
        self.hand_over(now);
    }

    /// A press whose key changes hands ends for the old owner, and never starts for the new one.
    fn hand_over(&mut self, now: Time) {
        for press in &mut self.presses {
            if press.audience != Some(audience(&self.grabs, &press.key)) {
                self.events.extend(press.cut_short(now));
            }
        }
    }
}

fn audience(grabs: &[Grab], key: &str) -> Audience {
    let covers = |grab: &&Grab| grab.keys.is_empty() || grab.keys.iter().any(|name| name == key);
    let newest = grabs.iter().rfind(covers);
    newest.map_or(Audience::Everyone, |grab| Audience::Connection(grab.connection.clone()))
}

impl Press {
    fn event(&self, action: Action, time: Time) -> Option<KeyEvent> {
        let audience = self.audience.clone()?;
        Some(KeyEvent { key: self.key.clone(), action, time, audience })
    }

    fn cut_short(&mut self, now: Time) -> Option<KeyEvent> {
        let release = self.event(Action::Release, now);
        self.audience = None;
        release
    }
}

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Action::Press => "press",
            Action::Release => "release",
            Action::Click => "click",
            Action::Hold => "hold",
            Action::Repeat => "repeat",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::millis;

    fn gestures() -> Gestures {
        Gestures::new(GestureTimes { hold: millis(600), repeat: millis(100) })
    }

    fn events(gestures: &mut Gestures) -> String {
        let describe = |event: KeyEvent| {
            let to = match event.audience {
                Audience::Everyone => String::new(),
                Audience::Connection(name) => format!(">{name}"),
            };
            format!("{}:{}@{}{to}", event.key, event.action.name(), event.time.as_millis())
        };
        gestures.take_events().into_iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn short_presses_click_and_long_ones_hold_and_repeat() {
        let mut keys = gestures();
        keys.update(&["a", "b"], millis(0));
        keys.update(&["b"], millis(599));
        for _ in 0..3 {
            keys.tick(keys.next_action().unwrap());
        }
        keys.update(&[], millis(850));
        assert_eq!(
            events(&mut keys),
            "a:press@0 b:press@0 a:release@599 a:click@599 b:hold@600 b:repeat@700 b:repeat@800 b:release@850"
        );
        assert_eq!(keys.next_action(), None);
    }

    #[test]
    fn a_grab_during_a_press_leaves_no_key_stuck() {
        let mut keys = gestures();
        keys.update(&["a", "b"], millis(0));
        keys.grab("menu", 0, vec!["a".into()], millis(1));
        keys.update(&[], millis(2));
        keys.update(&["a"], millis(3));
        keys.ungrab("menu", millis(4));
        keys.tick(millis(1000));
        keys.update(&[], millis(1001));
        assert_eq!(
            events(&mut keys),
            "a:press@0 b:press@0 a:release@1 b:release@2 b:click@2 a:press@3>menu a:release@4>menu"
        );
    }

    #[test]
    fn the_newest_grab_wins_and_the_earlier_one_resumes() {
        let mut keys = gestures();
        keys.grab("old", 0, vec![], millis(0));
        keys.grab("new", 0, vec!["a".into()], millis(0));
        keys.update(&["a", "b"], millis(1));
        keys.reset(millis(2));
        keys.ungrab("new", millis(3));
        keys.update(&["a"], millis(4));
        assert_eq!(
            events(&mut keys),
            "a:press@1>new b:press@1>old a:release@2>new b:release@2>old a:press@4>old"
        );
    }
}
