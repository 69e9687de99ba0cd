//! Times the holds of actions that have their own `hold_ms`. The time is an argument, so tests never wait.

use std::time::Duration;

use super::clicks::Key;

/// For each key's latest press, a timer per action with its own `hold_ms`. An action is identified
/// by its index.
#[derive(Default)]
pub struct Holds(Vec<Hold>);

struct Hold {
    key: Key,
    action: usize,
    /// `None` once the key has been held for long enough.
    deadline: Option<Duration>,
}

impl Holds {
    /// Starts the timers of a new press, given each action and the time at which it is due.
    pub fn press(&mut self, key: &Key, deadlines: impl Iterator<Item = (usize, Duration)>) {
        self.0.retain(|hold| hold.key != *key);
        let hold = |(action, time)| Hold { key: key.clone(), action, deadline: Some(time) };
        self.0.extend(deadlines.map(hold));
    }

    pub fn release(&mut self, key: &Key) {
        self.0.retain(|hold| hold.key != *key || hold.deadline.is_none());
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.0.iter().filter_map(|hold| hold.deadline).min()
    }

    /// The keys that [`Holds::take_due`] would return.
    pub fn due_keys(&self, now: Duration) -> impl Iterator<Item = &Key> {
        self.0.iter().filter(move |hold| hold.is_due(now)).map(|hold| &hold.key)
    }

    /// The actions whose keys have just been held for long enough.
    pub fn take_due(&mut self, now: Duration) -> Vec<(usize, Key)> {
        let take = |hold: &mut Hold| {
            hold.deadline = None;
            (hold.action, hold.key.clone())
        };
        self.0.iter_mut().filter(|hold| hold.is_due(now)).map(take).collect()
    }

    /// The actions for which the key's latest press has been long enough.
    pub fn reached(&self, key: &Key) -> impl Iterator<Item = usize> {
        let reached = self.0.iter().filter(|hold| hold.key == *key && hold.deadline.is_none());
        reached.map(|hold| hold.action)
    }
}

impl Hold {
    fn is_due(&self, now: Duration) -> bool {
        self.deadline.is_some_and(|deadline| deadline <= now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_action_is_due_once_unless_the_key_is_released_first() {
        let (mut holds, key, ms) = (Holds::default(), Key::default(), Duration::from_millis);
        holds.press(&key, [(0, ms(1000)), (1, ms(3000))].into_iter());
        assert_eq!((holds.take_due(ms(999)), holds.next_deadline()), (vec![], Some(ms(1000))));
        assert_eq!(holds.take_due(ms(1000)), [(0, key.clone())]);
        assert_eq!(holds.take_due(ms(2999)), []);
        holds.release(&key);
        assert_eq!((holds.take_due(ms(9000)), holds.next_deadline()), (vec![], None));
        assert_eq!(Vec::from_iter(holds.reached(&key)), [0]);
        holds.press(&key, [(0, ms(11_000))].into_iter());
        assert_eq!(holds.reached(&key).count(), 0);
    }
}
