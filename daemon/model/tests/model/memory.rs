use frontpanel_model::panel::*;
use frontpanel_model::time::millis;

use crate::common::*;

#[test]
fn only_layers_that_last_until_hidden_are_remembered_and_their_order_returns() {
    let mut before = panel("board = 'x96-max'");
    let lasting = LayerOptions { persist: true, ..Default::default() };
    for (id, options) in [
        ("older", lasting.clone()),
        ("tied", LayerOptions::default()),
        ("timed", LayerOptions { timeout: Some(millis(9000)), ..lasting.clone() }),
        ("once", LayerOptions { once: true, ..lasting.clone() }),
        ("newer", lasting),
    ] {
        before.show(APP, id, "1", options, millis(0)).unwrap();
    }
    let mut after = panel("board = 'x96-max'");
    assert!(after.restore(before.memory(), millis(0)).is_empty());
    let ids = after.layers().iter().map(|layer| layer.id.as_str());
    assert_eq!(Vec::from_iter(ids), ["newer", "older"]);
}

#[test]
fn what_the_new_board_cannot_show_is_left_out_with_a_reason() {
    let mut before = panel("board = 'led-and-key'");
    before.set_segments(vec![1; 8]).unwrap();
    before.set_brightness(7).unwrap();
    let lamp =
        LayerOptions { persist: true, indicators: vec!["led1".into()], ..Default::default() };
    show(&mut before, "1", lamp, 0);
    let mut after = panel("board = 'x96-max'");
    assert_eq!(after.restore(before.memory(), millis(0)).len(), 2);
    assert_eq!((&after.base().segments, after.base().brightness), (&None, 7));
    assert!(after.layers().is_empty());
}

#[test]
fn the_clock_returns_after_a_reboot_unless_the_config_has_dropped_it() {
    let mut before = panel("board = 'x96-max'\nmode = 'clock'");
    before.set_text("1").unwrap();
    assert_eq!((before.base().mode, before.memory().mode_after_reboot), (Mode::Text, Mode::Clock));
    for mode in [Mode::Clock, Mode::Text] {
        let settings = format!("board = 'x96-max'\nmode = '{}'", mode.name());
        let mut after = panel(&settings);
        after.restore(before.memory(), millis(0));
        assert_eq!(after.memory().mode_after_reboot, mode);
    }
    before.reconfigure(configured("board = 'x96-max'\nmode = 'clock'"));
    assert_eq!(before.memory().mode_after_reboot, Mode::Clock);
    before.reconfigure(configured("board = 'x96-max'\nmode = 'off'"));
    assert_eq!(before.memory().mode_after_reboot, Mode::Off);
}
