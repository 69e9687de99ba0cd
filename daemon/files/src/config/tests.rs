use evdev::KeyCode;
use frontpanel_model::panel::Mode;
use frontpanel_model::time::millis;

use super::*;
use crate::source::Source;

const LINES: &str = "stb = 'GPIO17'\nclk = 'periphs-banks:64'\ndio = 'gpiochip0:22'\n";

fn parse(text: &str) -> Result<Config, String> {
    file::parse(&Source::new("c.toml", text), false).map_err(|error| error.to_string())
}

fn simulated(settings: &str) -> PanelConfig {
    let source = Source::new("test", &format!("[panel.main]\n{settings}"));
    file::parse(&source, true).unwrap().panels.remove(0)
}

#[test]
fn defaults_are_the_documented_ones() {
    let panel = parse(&format!("[panel.main]\nchip = 'TM1628'\n{LINES}")).unwrap().panels.remove(0);
    assert_eq!(
        (panel.display.board.name.as_str(), panel.display.scan_mode.to_string()),
        ("generic", "7x10".into())
    );
    assert_eq!(
        (panel.clock_khz, panel.display.brightness, panel.display.mode),
        (1000, 4, Mode::Text)
    );
    assert_eq!((panel.display.stop_text, panel.display.clock_format), (None, "%H:%M".into()));
    assert_eq!((panel.gestures.hold, panel.gestures.repeat), (millis(600), millis(100)));
    assert!(panel.keymap.is_empty());
    assert!(parse("# nothing yet").unwrap().panels.is_empty());
}

#[test]
fn the_panels_chip_overrides_the_boards() {
    assert_eq!(simulated("board = ' X96-Max '").display.board.chip.name, "fd628");
    assert_eq!(simulated("Board = 'x96-max'\nCHIP = 'tm1628'").display.board.chip.name, "tm1628");
}

#[test]
fn inline_boards_keep_the_case_of_glyphs() {
    let panel = simulated(
        "chip = 'tm1628'\n[panel.main.board]\nkeys.OK = 'KS1/K1'\nglyphs = { A = 'a', a = 'b' }",
    );
    assert_eq!(panel.display.board.keys[0].0, "ok");
    assert_eq!(panel.display.board.glyphs, [('A', 1), ('a', 2)]);
}

#[test]
fn keymap_names_are_forgiving() {
    let panel = simulated(
        "board = 'led-and-key'\nkeymap = { S1 = 'playpause', s2 = { hold = 'Key_ScreenLock' } }",
    );
    let tap = Binding::Tap { click: None, hold: Some(KeyCode(152)) };
    assert_eq!(panel.keymap, [("s1".into(), Binding::Follow(KeyCode(164))), ("s2".into(), tap)]);
}

#[test]
fn errors_give_file_line_and_what_is_allowed() {
    for (line, expected) in [
        ("brightness = 9", "brightness is 9; allowed: 0 to 8"),
        ("clock_khz = 0", "allowed: 1 to 1000"),
        ("clock_khz = -1", "allowed: 1 to 1000"),
        ("clock_khz = 'fast'", "expected a whole number"),
        ("poll_ms = 7", "allowed: 8 to 500"),
        ("mode = 'clok'", "(did you mean \"clock\"?); allowed: text, clock, off, test"),
        ("scan_mode = '7x10'", "allowed: 8x10"),
        ("chip = 'tm1637'", "allowed: tm1628, tc1628s"),
        ("brightnes = 1", "unknown field `brightnes`, expected one of `chip`"),
        ("dout = 'GPIO4'", "tm1638 has one data pin"),
        ("clock_format = '%H:%J'", "clock_format"),
        ("keymap.s9 = 'KEY_A'", "unknown key \"s9\""),
        ("keymap.s1 = 'KEY_PLAYPAUS'", "did you mean \"KEY_PLAYPAUSE\"?"),
        ("keymap.s1 = { clik = 'a' }", "unknown field `clik`"),
        ("keymap.s1 = {}", "needs click, hold or both"),
        (&format!("text = '{}'", "8".repeat(4097)), "4096"),
    ] {
        let error =
            parse(&format!("[panel.main]\nboard = 'led-and-key'\n{LINES}{line}")).unwrap_err();
        assert!(error.starts_with("c.toml:6: ") && error.contains(expected), "{error}");
    }
    for (text, expected) in [
        ("[panel.main]\nchip = 'tm1628'", "c.toml:1: this panel needs stb"),
        ("[panel.main]", "needs a board, or a chip"),
        (
            "[panel.main]\nboard = 'x96max'",
            "c.toml:2: unknown board \"x96max\" (did you mean \"x96-max\"?)",
        ),
        ("[panel.front-left]\nchip = 'tm1628'", "cannot end a D-Bus path"),
        ("[panel]\nchip = 'tm1628'", "such as [panel.main]"),
        ("[pannel.main]", "unknown field `pannel`"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn panels_share_clk_and_dio_but_no_other_line() {
    let two = |lines: &str| {
        parse(&format!("[panel.a]\nchip = 'tm1628'\n{LINES}[panel.b]\nchip = 'tm1638'\n{lines}"))
    };
    assert_eq!(two(&LINES.replace("17", "18")).unwrap().panels.len(), 2);
    let error = two(LINES).unwrap_err();
    assert!(error.starts_with("c.toml:8: ") && error.contains("GPIO17"), "{error}");
    assert!(two("stb = 'A'\nclk = 'B'\ndio = 'B'").unwrap_err().contains("used twice"));
    assert!(two("stb = 'A'\nclk = 'gpiochip0:22'\ndio = 'B'").unwrap_err().contains("used twice"));
}
