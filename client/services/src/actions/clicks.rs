//! Tells double clicks from single ones. The time is an argument, so tests never wait.

use std::time::Duration;

use frontpanel::Action;
use frontpanel_support::{ValueError, names};

/// The second press must come within this long of the first click.
const DOUBLE_CLICK_WINDOW: Duration = Duration::from_millis(400);

/// What an action can run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Key(Action),
    Double,
}

/// A panel's name, and its key's.
pub type Key = (String, String);

/// The clicks that wait for a second one, each with its deadline. The deadline is `None` while the
/// key is down again.
#[derive(Default)]
pub struct Clicks(Vec<(Key, Option<Duration>)>);

impl Trigger {
    pub fn named(word: &str) -> Result<Trigger, ValueError> {
        let actions = [Action::Press, Action::Release, Action::Click, Action::Hold, Action::Repeat];
        let all = actions.into_iter().map(Trigger::Key).chain([Trigger::Double]);
        names::choose("action", word, all.map(|trigger| (trigger.name(), trigger)))
    }

    pub fn name(self) -> &'static str {
        match self {
            Trigger::Key(action) => action.as_str(),
            Trigger::Double => "double",
        }
    }
}

impl Clicks {
    /// Takes an event of a key that has an action for a double click, and returns what is due now.
    pub fn feed(&mut self, key: &Key, action: Action, now: Duration) -> Vec<Trigger> {
        let was_held_back = self.0.extract_if(.., |(held, _)| held == key).count() > 0;
        match (action, was_held_back) {
            (Action::Click, true) => return vec![Trigger::Double],
            (Action::Click, false) => {
                self.0.push((key.clone(), Some(now + DOUBLE_CLICK_WINDOW)));
                return Vec::new();
            }
            (Action::Press, true) => self.0.push((key.clone(), None)),
            // A release is not always followed by a click, so the first click gets a deadline again.
            (Action::Release, true) => self.0.push((key.clone(), Some(now + DOUBLE_CLICK_WINDOW))),
            (_, true) => return vec![Trigger::Key(Action::Click), Trigger::Key(action)],
            (_, false) => {}
        }
        vec![Trigger::Key(action)]
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.0.iter().filter_map(|(_, deadline)| *deadline).min()
    }

    /// The keys whose clicks have turned out to be single.
    pub fn take_singles(&mut self, now: Duration) -> Vec<Key> {
        let due =
            self.0.extract_if(.., |(_, deadline)| deadline.is_some_and(|deadline| deadline <= now));
        due.map(|(key, _)| key).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_is_single_unless_a_second_follows_in_time() {
        for (events, expected) in [
            ("0 click", "click"),
            ("0 click 399 press 900 release 900 click", "press release double"),
            ("0 click 400 press 450 release 450 click", "click press release click"),
            ("0 click 100 press 700 hold 800 release", "press click hold release"),
            ("0 click 100 press 200 release", "press release click"),
            ("0 click 100 click 200 click", "double click"),
        ] {
            let (mut clicks, key, mut seen) = (Clicks::default(), Key::default(), Vec::new());
            for pair in Vec::from_iter(events.split(' ')).chunks(2) {
                let now = Duration::from_millis(pair[0].parse().unwrap());
                seen.extend(clicks.take_singles(now).iter().map(|_| "click"));
                seen.extend(
                    clicks.feed(&key, pair[1].parse().unwrap(), now).into_iter().map(Trigger::name),
                );
            }
            let last = clicks.next_deadline().unwrap_or_default();
            seen.extend(clicks.take_singles(last).iter().map(|_| "click"));
            assert_eq!(seen.join(" "), expected, "{events}");
        }
    }
}
