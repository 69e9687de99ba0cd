use frontpanel_model::keys::Audience;
use frontpanel_model::panel::*;
use frontpanel_model::time::millis;

use crate::common::*;

const ALARM: Caller = Caller { uid: 0, pid: Some(1), connection: "alarm" };
const MENU: Caller = Caller { uid: 0, pid: Some(2), connection: "menu" };

fn show_at(panel: &mut Panel, caller: Caller, priority: i32) {
    let options = LayerOptions { priority, persist: true, ..Default::default() };
    panel.show(caller, caller.connection, "1", options, millis(0)).unwrap();
}

fn gets(panel: &Panel, key: &str) -> String {
    match panel.audience(key).unwrap() {
        Audience::Connection(name) => name,
        Audience::Everyone => "everyone".into(),
    }
}

#[test]
fn a_key_goes_to_the_process_with_the_highest_layer_whichever_connection_shows_it() {
    let mut panel = panel("board = 'led-and-key'");
    show_at(&mut panel, Caller { connection: "alarm's text", ..ALARM }, 90);
    panel.grab(ALARM, &["s1"]).unwrap();
    show_at(&mut panel, MENU, 70);
    panel.grab(MENU, &["s1", "s2"]).unwrap();
    assert_eq!(["s1", "s2", "s3"].map(|key| gets(&panel, key)), ["alarm", "menu", "everyone"]);
    panel.hide(0, "alarm's text").unwrap();
    assert_eq!(gets(&panel, "s1"), "menu");
}

#[test]
fn a_process_without_a_layer_counts_as_priority_0_and_as_old_as_its_grab() {
    for (priority, shows_last, winner) in
        [(0, false, "menu"), (0, true, "alarm"), (1, false, "alarm"), (-1, true, "menu")]
    {
        let mut panel = panel("board = 'led-and-key'");
        if !shows_last {
            show_at(&mut panel, ALARM, priority);
        }
        panel.grab(MENU, &[]).unwrap();
        panel.grab(ALARM, &[]).unwrap();
        show_at(&mut panel, ALARM, priority);
        assert_eq!(gets(&panel, "s1"), winner, "{priority} {shows_last}");
        assert_eq!(panel.grabs()[0].owner.connection, winner);
    }
}

#[test]
fn within_a_process_the_newest_grab_wins_and_a_connection_has_one_grab() {
    let mut panel = panel("board = 'led-and-key'");
    show_at(&mut panel, MENU, 70);
    panel.grab(MENU, &["s1", "s2"]).unwrap();
    panel.grab(Caller { connection: "submenu", ..MENU }, &["s1"]).unwrap();
    assert_eq!(gets(&panel, "s1"), "submenu");
    panel.grab(MENU, &["s1"]).unwrap();
    assert_eq!(["s1", "s2"].map(|key| gets(&panel, key)), ["menu", "everyone"]);
}

#[test]
fn a_layer_counts_for_its_process_while_that_is_connected_and_never_for_a_reused_id() {
    let mut panel = panel("board = 'led-and-key'");
    let keys = Caller { connection: "alarm's keys", ..ALARM };
    show_at(&mut panel, ALARM, 90);
    panel.grab(keys, &[]).unwrap();
    show_at(&mut panel, MENU, 70);
    panel.grab(MENU, &[]).unwrap();
    panel.connection_left(ALARM.connection);
    assert_eq!(gets(&panel, "s1"), keys.connection);
    panel.connection_left(keys.connection);
    panel.grab(Caller { connection: "a later process", ..ALARM }, &[]).unwrap();
    assert_eq!(gets(&panel, "s1"), "menu");
}

#[test]
fn connections_whose_processes_are_unknown_share_no_layer() {
    let mut panel = panel("board = 'led-and-key'");
    let [alarm, menu] = [ALARM, MENU].map(|caller| Caller { pid: None, ..caller });
    show_at(&mut panel, alarm, 90);
    panel.grab(alarm, &[]).unwrap();
    panel.grab(menu, &[]).unwrap();
    assert_eq!(gets(&panel, "s1"), "alarm");
}
