//! What clients set on the base, and what a reload does to it.

use frontpanel_model::panel::*;
use frontpanel_model::time::millis;

use crate::common::*;

fn lit(panel: &Panel) -> Vec<&str> {
    let lit = panel.indicators().filter(|(_, state)| *state != IndicatorState::Off);
    lit.map(|(name, _)| name).collect()
}

#[test]
fn off_and_test_keep_in_mind_what_showed_before() {
    assert_eq!(panel("board = 'x96-max'\nmode = 'off'").shown_mode(), Mode::Text);
    let mut panel = panel("board = 'x96-max'\nmode = 'clock'");
    for (mode, shown) in [
        ("off", Mode::Clock),
        ("test", Mode::Clock),
        ("text", Mode::Text),
        ("off", Mode::Text),
        ("clock", Mode::Clock),
    ] {
        panel.set_mode(mode).unwrap();
        assert_eq!((panel.base().mode.name(), panel.shown_mode()), (mode, shown));
    }
    panel.reconfigure(configured("board = 'x96-max'\nmode = 'off'"));
    assert_eq!((panel.base().mode, panel.shown_mode()), (Mode::Off, Mode::Clock));
}

#[test]
fn a_scan_mode_that_a_client_set_stays_until_the_file_changes_it_or_the_board() {
    for (file, digits) in [
        ("chip = 'tm1628'\nscan_mode = '7x10'", 4),
        ("chip = 'tm1628'\nscan_mode = '7x10'\nglyphs = { x = 'a' }", 4),
        ("chip = 'tm1628'\nscan_mode = '6x11'", 6),
        ("chip = 'tc1628s'\nscan_mode = '7x10'", 7),
    ] {
        let mut panel = panel("chip = 'tm1628'\nscan_mode = '7x10'");
        panel.set_scan_mode("4x13").unwrap();
        panel.reconfigure(configured(file));
        assert_eq!((panel.scan_mode().grids, panel.board().digits.len()), (digits, digits.into()));
    }
}

#[test]
fn a_new_scan_mode_lays_the_text_out_again() {
    let mut panel = panel("chip = 'tm1628'\nalign = 'right'\ntext = '1'");
    assert_eq!(digits(&mut panel, 0), [0, 0, 0, 0, 0, 0, 0x06]);
    panel.set_scan_mode("4x13").unwrap();
    assert_eq!(digits(&mut panel, 0), [0, 0, 0, 0x06]);
}

#[test]
fn a_reload_changes_only_the_indicators_that_the_file_changed() {
    let mut panel = panel("board = 'led-and-key'\nindicators = ['led1', 'led2']");
    panel.set_indicator("led2", "off").unwrap();
    panel.set_indicator("led5", "on").unwrap();
    panel.reconfigure(configured("board = 'led-and-key'\nindicators = ['led2', 'led3']"));
    assert_eq!(lit(&panel), ["led3", "led5"]);
}

#[test]
fn an_icon_in_two_parts_is_on_only_if_both_are() {
    let mut settings = configured("board = 'led-and-key'");
    settings.board.indicators[0].0 = "wlan-hi".into();
    settings.board.indicators[1].0 = "wlan-lo".into();
    let mut panel = Panel::new(settings);
    panel.set_indicator("wlan", "on").unwrap();
    assert_eq!(lit(&panel), ["wlan-hi", "wlan-lo", "wlan"]);
    show(
        &mut panel,
        "",
        LayerOptions { dark_indicators: vec!["wlan-lo".into()], ..Default::default() },
        0,
    );
    assert_eq!(lit(&panel), ["wlan-hi"]);
}

#[test]
fn brightness_steps_stop_at_the_ends() {
    let mut panel = panel("board = 'x96-max'\nbrightness = 4");
    for (delta, level) in [(3, 7), (i32::MAX, 8), (-2, 6), (i32::MIN, 0)] {
        panel.step_brightness(delta).unwrap();
        assert_eq!(panel.base().brightness, level);
    }
}

#[test]
fn masks_ids_and_grids_must_suit_the_board() {
    let mut panel = panel("board = 'led-and-key'");
    assert!(panel.set_segments(vec![0xff; 8]).is_ok());
    assert!(panel.set_segments(vec![0x100]).is_err() && panel.set_segments(vec![0; 9]).is_err());
    let grids = |count| LayerOptions { grids: Some(vec![0; count]), ..Default::default() };
    let mut is_shown = |id, options| panel.show(APP, id, "", options, millis(0)).is_ok();
    assert_eq!(
        [is_shown("a", grids(8)), is_shown("a", grids(9)), is_shown("", grids(8))],
        [true, false, false]
    );
}
