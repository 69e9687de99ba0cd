use frontpanel_model::keys::{Action, Audience, Debouncer, GestureTimes, Gestures};
use frontpanel_model::time::millis;

fn gestures() -> Gestures {
    Gestures::new(GestureTimes { hold: millis(600), hold_by_key: Vec::new(), repeat: millis(100) })
}

fn actions(keys: &mut Gestures) -> Vec<Action> {
    keys.take_events().into_iter().map(|event| event.action).collect()
}

#[test]
fn a_change_awaits_a_second_read_unless_the_chip_confirms_a_press() {
    let mut debouncer = Debouncer::new(0b11);
    // The read, whether the chip confirms it, the keys down, and whether a change or a release waits.
    for (read, is_confirmed, expected) in [
        (0b00, false, (0b00, true, true)),
        (0b00, false, (0b00, false, false)),
        (0b01, false, (0b00, true, false)),
        (0b11, true, (0b11, false, false)),
        (0b10, true, (0b11, true, true)),
        (0b10, false, (0b10, false, false)),
    ] {
        debouncer.feed(read);
        if is_confirmed {
            debouncer.accept_presses();
        }
        let found =
            (debouncer.down(), debouncer.awaits_confirmation(), debouncer.suspects_release());
        assert_eq!(found, expected, "{read:#b}");
    }
}

#[test]
fn missed_repeats_are_not_made_up_for() {
    let mut keys = gestures();
    keys.update(&["a"], millis(0), |_| Some(Audience::Everyone));
    for (now, next) in [(630, 700), (5000, 5100), (5200, 5300)] {
        keys.tick(millis(now));
        assert_eq!(keys.next_action(), Some(millis(next)));
    }
    assert_eq!(actions(&mut keys), [Action::Press, Action::Hold, Action::Repeat, Action::Repeat]);
}

#[test]
fn an_interrupted_key_stays_silent_until_it_is_pressed_again() {
    let mut keys = gestures();
    keys.update(&["a"], millis(0), |_| Some(Audience::Everyone));
    keys.interrupt(millis(1));
    keys.update(&["a"], millis(2), |_| Some(Audience::Everyone));
    assert_eq!((Vec::from_iter(keys.pressed()), keys.next_action()), (vec!["a"], None));
    keys.update(&[], millis(3), |_| Some(Audience::Everyone));
    assert_eq!(actions(&mut keys), [Action::Press, Action::Release]);
}
