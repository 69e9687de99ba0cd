use frontpanel_model::panel::*;
use frontpanel_model::time::millis;

use crate::common::*;

fn restarted(before: &Panel, board: &str, connected: &[&str]) -> Panel {
    let mut after = panel(&format!("board = '{board}'"));
    let grabs = before.grabs().into_iter().cloned().collect();
    after.restore_layers_and_grabs(before.layers().to_vec(), grabs, |name| {
        connected.contains(&name)
    });
    after
}

fn ids(panel: &Panel) -> Vec<&str> {
    panel.layers().iter().map(|layer| layer.id.as_str()).collect()
}

#[test]
fn a_restart_keeps_the_order_and_the_deadlines_and_drops_what_lived_by_a_lost_connection() {
    let mut before = panel("board = 'led-and-key'");
    let lasting = LayerOptions { persist: true, ..Default::default() };
    for (id, options) in [
        ("older", lasting.clone()),
        ("tied", LayerOptions::default()),
        ("timed", LayerOptions { timeout: Some(millis(9000)), ..Default::default() }),
        ("newer", lasting),
    ] {
        before.show(APP, id, "1", options, millis(0)).unwrap();
    }
    before.grab(APP, &[]).unwrap();

    let mut after = restarted(&before, "led-and-key", &[APP.connection]);
    show(&mut after, "1", LayerOptions::default(), 1);
    assert_eq!(ids(&after), ["app", "newer", "timed", "tied", "older"]);
    assert_eq!(after.grabs().len(), 1);

    let mut after = restarted(&before, "led-and-key", &[]);
    scene(&mut after, 8999);
    assert_eq!((ids(&after), after.grabs().len()), (vec!["newer", "timed", "older"], 0));
    scene(&mut after, 9000);
    assert_eq!(ids(&after), ["newer", "older"]);
}

#[test]
fn a_new_board_keeps_every_layer_but_not_base_segments_that_it_cannot_show() {
    let mut before = panel("board = 'led-and-key'");
    before.set_segments(vec![1; 8]).unwrap();
    before.set_brightness(7).unwrap();
    let (indicators, segments) = (vec!["led1".into()], Some(vec![1; 8]));
    show(&mut before, "", LayerOptions { indicators, segments, ..Default::default() }, 0);
    let mut after = restarted(&before, "x96-max", &[APP.connection]);
    assert!(after.restore_base(before.memory()).is_err());
    assert_eq!((&after.base().segments, after.base().brightness), (&None, 7));
    assert_eq!(digits(&mut after, 0), [1; 4]);
}

#[test]
fn the_clock_returns_after_a_reboot_unless_the_config_has_dropped_it() {
    let mut before = panel("board = 'x96-max'\nmode = 'clock'");
    before.set_text("1").unwrap();
    assert_eq!((before.base().mode, before.memory().mode_after_reboot), (Mode::Text, Mode::Clock));
    for mode in [Mode::Clock, Mode::Text] {
        let settings = format!("board = 'x96-max'\nmode = '{}'", mode.name());
        let mut after = panel(&settings);
        after.restore_base(before.memory()).unwrap();
        assert_eq!(after.memory().mode_after_reboot, mode);
    }
    before.reconfigure(configured("board = 'x96-max'\nmode = 'clock'"));
    assert_eq!(before.memory().mode_after_reboot, Mode::Clock);
    before.reconfigure(configured("board = 'x96-max'\nmode = 'off'"));
    assert_eq!(before.memory().mode_after_reboot, Mode::Off);
}
