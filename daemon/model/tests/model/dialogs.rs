use frontpanel_model::keys::Audience;
use frontpanel_model::panel::*;
use frontpanel_model::time::millis;

use crate::common::*;

const OTHER: Caller = Caller { uid: 1001, pid: Some(600), connection: ":1.6" };

fn texts(panel: &Panel) -> Vec<&str> {
    panel.layers().iter().map(|layer| layer.text.as_str()).collect()
}

fn answer(serial: u64, key: Option<&str>) -> Answer {
    Answer { serial, key: key.map(str::to_owned) }
}

fn at(priority: i32) -> LayerOptions {
    LayerOptions { priority, ..Default::default() }
}

#[test]
fn a_pop_up_replaces_only_its_users_earlier_one_and_outlasts_its_caller() {
    let mut panel = panel("board = 'led-and-key'");
    for (id, priority) in [("(popup)", 29), ("popup", 31)] {
        panel
            .show(APP, id, "SHOWN", LayerOptions { persist: true, ..at(priority) }, millis(0))
            .unwrap();
    }
    for (caller, text) in [(APP, "1"), (OTHER, "2"), (APP, "3")] {
        panel.popup(caller, text, Some(millis(5000)), millis(0)).unwrap();
    }
    panel.connection_left(APP.connection);
    scene(&mut panel, 4999);
    assert_eq!(texts(&panel), ["SHOWN", "3", "2", "SHOWN"]);
    scene(&mut panel, 5000);
    assert_eq!(texts(&panel), ["SHOWN", "SHOWN"]);
}

#[test]
fn a_pop_up_without_a_timeout_shows_for_two_seconds_or_scrolls_through_once() {
    // Ten characters on eight digits take three steps of 300 ms, and two rests of 700 ms.
    for (text, lasts) in [("HI", 2000), ("ACEFHLACEF", 2300)] {
        let mut panel = panel("board = 'led-and-key'");
        panel.popup(APP, text, None, millis(0)).unwrap();
        assert_eq!([0, lasts - 1, lasts].map(|ms| scene(&mut panel, ms).text), [text, text, ""]);
    }
}

#[test]
fn a_question_takes_only_its_keys_and_only_while_it_is_visible() {
    let mut panel = panel("board = 'led-and-key'");
    let question = panel.ask(APP, "SURE", &["S1"], None, millis(0)).unwrap();
    assert_eq!(panel.press("s2", millis(0)), Some(Audience::Everyone));
    panel.show(OTHER, "over", "1", at(61), millis(0)).unwrap();
    assert_eq!(panel.press("s1", millis(0)), Some(Audience::Everyone));
    panel.hide(OTHER.uid, "over").unwrap();
    panel.set_mode("off").unwrap();
    assert_eq!(panel.press("s1", millis(0)), Some(Audience::Everyone));
    panel.set_mode("text").unwrap();
    assert_eq!(panel.take_answers(), []);

    // A grab loses to what is visible, however high an icon of its process lies.
    panel.show(OTHER, "icon", "", LayerOptions { cover: false, ..at(99) }, millis(0)).unwrap();
    panel.grab(OTHER, &[]).unwrap();
    assert_eq!(panel.press("s1", millis(0)), None);
    assert_eq!(panel.take_answers(), [answer(question, Some("s1"))]);
}

#[test]
fn a_question_without_a_text_competes_as_a_grab_at_priority_60() {
    for (priority, is_answered) in [(59, true), (61, false)] {
        let mut panel = panel("board = 'led-and-key'");
        panel.ask(APP, "", &[], None, millis(0)).unwrap();
        panel.show(OTHER, "menu", "MENU", at(priority), millis(0)).unwrap();
        panel.grab(OTHER, &["s1"]).unwrap();
        assert_eq!(scene(&mut panel, 0).text, "MENU");
        assert_eq!(panel.press("s1", millis(0)).is_none(), is_answered);
        assert_eq!(panel.press("s2", millis(0)).is_none(), !is_answered);
    }
}

#[test]
fn a_question_ends_unanswered_at_its_timeout_with_its_caller_and_when_it_is_cleared() {
    let endings: [fn(&mut Panel); 5] = [
        |panel| assert_eq!(panel.press("s1", millis(1000)), Some(Audience::Everyone)),
        |panel| _ = scene(panel, 1000),
        |panel| panel.connection_left(APP.connection),
        |panel| panel.clear(APP.uid),
        |panel| panel.clear(0),
    ];
    for end in endings {
        let mut panel = panel("board = 'led-and-key'");
        let question = panel.ask(APP, "SURE", &[], Some(millis(1000)), millis(0)).unwrap();
        panel.clear(OTHER.uid);
        assert_eq!((scene(&mut panel, 999).text, panel.take_answers()), ("SURE".into(), vec![]));
        end(&mut panel);
        assert_eq!((panel.take_answers(), texts(&panel)), (vec![answer(question, None)], vec![]));
    }
}

#[test]
fn questions_and_pop_ups_count_towards_a_users_layers() {
    let mut panel = panel("board = 'led-and-key'");
    for _ in 0..64 {
        panel.ask(APP, "SURE", &[], None, millis(0)).unwrap();
    }
    assert!(panel.ask(APP, "SURE", &[], None, millis(0)).is_err());
    assert!(panel.popup(APP, "HI", None, millis(0)).is_err());
    panel.popup(OTHER, "HI", None, millis(0)).unwrap();
}

#[test]
fn a_press_dismisses_only_the_visible_layer() {
    let mut panel = panel("board = 'led-and-key'");
    for (id, priority, dismiss) in [("low", 0, true), ("middle", 1, false), ("top", 2, true)] {
        panel.show(APP, id, id, LayerOptions { dismiss, ..at(priority) }, millis(0)).unwrap();
    }
    assert_eq!([(); 2].map(|()| panel.press("s8", millis(0))), [None, Some(Audience::Everyone)]);
    assert_eq!(texts(&panel), ["middle", "low"]);
}

#[test]
fn the_lowest_max_brightness_holds_unless_the_visible_layer_has_its_own() {
    let mut panel = panel("board = 'led-and-key'\nbrightness = 5");
    let mut level_with = |id: &str, options: LayerOptions| {
        panel.show(APP, id, "1", options, millis(0)).unwrap();
        scene(&mut panel, 0).frame.brightness
    };
    let limit = |level| LayerOptions { max_brightness: Some(level), cover: false, ..at(0) };
    assert_eq!(level_with("a", limit(7)), 5);
    assert_eq!(level_with("b", limit(2)), 2);
    assert_eq!(level_with("text", at(1)), 2);
    assert_eq!(level_with("a", limit(0)), 0);
    assert_eq!(level_with("text", LayerOptions { brightness: Some(8), ..at(1) }), 8);
}
