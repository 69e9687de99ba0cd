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

/// Who receives a key's event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The broadcast signal and the input device.
    Everyone,
    Connection(String),
}

/// One thing that a key has done, and who receives the event.
#[derive(Debug)]
pub struct KeyEvent {
    pub key: String,
    pub action: Action,
    pub time: Time,
    pub audience: Audience,
}

/// How long a key must be down to be held, and how often it then repeats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GestureTimes {
    pub hold: Duration,
    /// The keymap's exceptions to `hold`. Like the keymap, they do not apply to a grabbed key.
    pub hold_by_key: Vec<(String, Duration)>,
    pub repeat: Duration,
}

/// Turns keys that go down and up into events. All events of one press go to the audience that got its start.
pub struct Gestures {
    pub times: GestureTimes,
    presses: Vec<Press>,
    events: Vec<KeyEvent>,
}

struct Press {
    key: String,
    /// Who got the `press` event. `None` if nobody did, or if they have been sent an early release.
    audience: Option<Audience>,
    held: bool,
    next_action: Time,
}

impl Gestures {
    pub fn new(times: GestureTimes) -> Gestures {
        Gestures { times, presses: Vec::new(), events: Vec::new() }
    }

    /// The names of the keys that are down.
    pub fn pressed(&self) -> impl Iterator<Item = &str> {
        self.presses.iter().map(|press| press.key.as_str())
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

    /// Takes the set of keys that are down. `route` says who receives the events of each new press,
    /// if anyone.
    pub fn update(
        &mut self,
        down: &[&str],
        now: Time,
        mut route: impl FnMut(&str) -> Option<Audience>,
    ) {
        self.tick(now);
        for press in self.presses.extract_if(.., |press| !down.contains(&press.key.as_str())) {
            self.events.extend(press.event(Action::Release, now));
            if !press.held {
                self.events.extend(press.event(Action::Click, now));
            }
        }
        for &key in down {
            if self.pressed().all(|pressed| pressed != key) {
                let audience = route(key);
                let next_action = now + self.times.hold_for(key, audience.as_ref());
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

    /// Releases, without a click, each pressed key whose audience has changed. The new audience
    /// gets nothing of that press.
    pub fn hand_over(&mut self, now: Time, audience: impl Fn(&str) -> Option<Audience>) {
        for press in &mut self.presses {
            if press.audience != audience(&press.key) {
                self.events.extend(press.cut_short(now));
            }
        }
    }
}

impl GestureTimes {
    fn hold_for(&self, key: &str, audience: Option<&Audience>) -> Duration {
        match self.hold_by_key.iter().find(|(name, _)| name == key) {
            Some(&(_, own)) if audience == Some(&Audience::Everyone) => own,
            _ => self.hold,
        }
    }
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
        let hold_by_key = vec![("slow".into(), millis(3000))];
        Gestures::new(GestureTimes { hold: millis(600), hold_by_key, repeat: millis(100) })
    }

    #[expect(clippy::unnecessary_wraps, reason = "it stands in for the panel")]
    fn everyone(_: &str) -> Option<Audience> {
        Some(Audience::Everyone)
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
        keys.update(&["a", "b"], millis(0), everyone);
        keys.update(&["b"], millis(599), everyone);
        for _ in 0..3 {
            keys.tick(keys.next_action().unwrap());
        }
        keys.update(&[], millis(850), everyone);
        assert_eq!(
            events(&mut keys),
            "a:press@0 b:press@0 a:release@599 a:click@599 b:hold@600 b:repeat@700 b:repeat@800 b:release@850"
        );
        assert_eq!(keys.next_action(), None);
    }

    #[test]
    fn a_key_has_its_own_hold_time_unless_it_is_grabbed() {
        let mut keys = gestures();
        keys.update(&["slow"], millis(0), everyone);
        keys.update(&[], millis(2999), everyone);
        keys.update(&["slow"], millis(5000), everyone);
        keys.update(&[], millis(8000), everyone);
        assert_eq!(
            events(&mut keys),
            "slow:press@0 slow:release@2999 slow:click@2999 slow:press@5000 slow:hold@8000 slow:release@8000"
        );
        keys.update(&["slow"], millis(9000), |_| Some(Audience::Connection("menu".into())));
        assert_eq!(keys.next_action(), Some(millis(9600)));
    }

    #[test]
    fn a_key_that_changes_hands_during_a_press_is_not_left_stuck() {
        let menu_has_a = |key: &str| match key {
            "a" => Some(Audience::Connection("menu".into())),
            _ => Some(Audience::Everyone),
        };
        let mut keys = gestures();
        keys.update(&["a", "b"], millis(0), everyone);
        keys.hand_over(millis(1), menu_has_a);
        keys.update(&[], millis(2), menu_has_a);
        keys.update(&["a"], millis(3), menu_has_a);
        keys.hand_over(millis(4), everyone);
        keys.tick(millis(1000));
        keys.update(&[], millis(1001), everyone);
        assert_eq!(
            events(&mut keys),
            "a:press@0 b:press@0 a:release@1 b:release@2 b:click@2 a:press@3>menu a:release@4>menu"
        );
    }
}
