use frontpanel_model::panel::Mode;
use frontpanel_model::time::millis;

use super::*;
use crate::source::Source;

const LINES: &str = "stb = 'GPIO17'\nclk = 'periphs-banks:64'\ndio = 'gpiochip0:22'\n";

fn parse(text: &str) -> Result<Config, String> {
    read::parse(&Source::new("c.toml", text), false).map_err(|error| error.to_string())
}

fn simulated(settings: &str) -> PanelConfig {
    let source = Source::new("test", &format!("[panel.main]\n{settings}"));
    read::parse(&source, true).unwrap().panels.remove(0)
}

#[test]
fn defaults_are_the_documented_ones() {
    let panel = parse(&format!("[panel.main]\nchip = 'TM1628'\n{LINES}")).unwrap().panels.remove(0);
    assert_eq!(
        (panel.display.board.name.as_str(), panel.display.scan_mode.to_string()),
        ("generic", "7x10".into())
    );
    assert_eq!(
        (panel.clock_khz, panel.display.base.brightness, panel.display.base.mode),
        (1000, 4, Mode::Text)
    );
    assert_eq!((panel.display.stop_text, panel.display.clock_format.pattern()), (None, "%H:%M"));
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
    let tap = Binding::Tap { click: None, hold: Some(keys("0x98")), hold_time: None };
    assert_eq!(panel.keymap, [("s1".into(), Binding::Follow(keys("0xa4"))), ("s2".into(), tap)]);
}

fn keys(text: &str) -> Combination {
    Combination::parse(&[text]).unwrap()
}

#[test]
fn a_list_in_a_keymap_is_a_combination_and_a_key_may_have_its_own_hold_time() {
    let panel = simulated(
        "board = 'led-and-key'\n[panel.main.keymap]\ns1 = ['leftmeta', 'shift', 'l']\n\
         s2 = { hold = ['alt', 'f4'], hold_ms = 3000 }",
    );
    let hold_time = Some(millis(3000));
    let tap = Binding::Tap { click: None, hold: Some(keys("alt+f4")), hold_time };
    let follow = Binding::Follow(keys("super+shift+l"));
    assert_eq!(panel.keymap, [("s1".into(), follow), ("s2".into(), tap)]);
    assert_eq!(panel.gestures.hold_by_key, [("s2".into(), millis(3000))]);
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
        ("chip = 'tm1636'", "allowed: tm1628, tc1628s"),
        ("brightnes = 1", "unknown field `brightnes`, expected one of `chip`"),
        ("dout = 'GPIO4'", "tm1638 has one data pin"),
        ("clock_format = '%H:%J'", "clock_format"),
        ("keymap.s9 = 'KEY_A'", "unknown key \"s9\""),
        ("keymap.s1 = 'KEY_PLAYPAUS'", "did you mean \"KEY_PLAYPAUSE\"?"),
        ("keymap.s1 = { clik = 'a' }", "unknown field `clik`"),
        ("keymap.s1 = {}", "needs click, hold or both"),
        ("keymap.s1 = []", "has no key"),
        ("keymap.s1 = ['ctrl', 'c', 'nonsense']", "\"nonsense\""),
        ("keymap.s1 = { click = 'a', hold_ms = 900 }", "hold_ms goes with hold"),
        ("keymap.s1 = { hold = 'a', hold_ms = 3 }", "50 to 60000"),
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

#[test]
fn common_mistakes_get_their_cure() {
    for (text, cure) in [
        ("[panel.main]\nchip = 'tm1628'\nclk = 27", "clk = \"GPIO27\""),
        (
            "[panel.main]\nboard = 'TM1638'",
            "write chip = \"tm1638\", or name a board with that chip: jy-lkm1638",
        ),
        ("#[panel.main]\nboard = 'led-and-key'", "remove the # before it"),
        ("[[action]]\nkey = 's1'", "actions.toml"),
        ("[panel.main]\ntext = 12:34", "text = \"12:34\""),
        ("[panel.main]\ntext = 1234 # code", "text = \"1234\""),
        ("[panel.main]\nmode = clock", "mode = \"clock\""),
        ("[panel.main]\nnight = { from = 22:30, to = '07:00' }", "in quotes"),
        ("; my panel\n[panel.main]", "a comment starts with #"),
        ("[panel.main]\nbrightness = 4 ; dim", "a comment starts with #"),
        ("[panel.main]\nmode\u{a0}= 'clock'", "type an ordinary space"),
        ("[panel.main]\nmode = 'clock'\u{a0}", "type an ordinary space"),
        (
            "[panel.main]\nboard = 'led-and-key'\nkeymap.s1 = '164'",
            "\"0xa4\", or its name: KEY_PLAYPAUSE",
        ),
        ("[panel.main]\nboard = 'led-and-key'\nkeymap.s1 = 'ctrl+crtl'", "\"crtl\""),
        ("[panel.main]\nboard = 'x96-max'\nrotate = 90", "allowed: 0 or 180"),
        ("[panel.main]\nboard = 'x96-max'\nindicators = ['power']", "allowed: apps, setup"),
        (
            "[panel.main]\nboard = 'x96-max'\nnight = { from = '10pm', to = '7:00' }",
            "like \"22:30\"",
        ),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.contains(cure), "{text}: {error}");
    }
}

#[test]
fn quotes_are_advised_where_text_belongs_and_nowhere_else() {
    let reason = |lines: &str| {
        read::parse(&Source::new("c", &format!("[panel.main]\n{lines}")), true).unwrap_err().reason
    };
    for (lines, expected) in [
        ("chip = tm1638\nboard = led-and-key\nremember = yes", "in quotes: chip = \"tm1638\""),
        ("text = Hello World # it's mine", "in quotes: text = \"Hello World\""),
        ("text = 21.5°C", "in quotes: text = \"21.5°C\""),
        ("text = True", "in quotes: text = \"True\""),
        ("text = 05", "in quotes: text = \"05\""),
        ("night = { from = 22:30, to = 07:00 }", "in quotes: from = \"22:30\""),
        ("indicators = [\n'usb',\nlan]", "in quotes: \"lan\""),
        ("keymap.s1 = power", "in quotes: s1 = \"power\""),
        ("address = '0x71'", "a whole number, without quotes"),
        ("remember = 'true'", "true or false, without quotes"),
        ("text = 'a;b' c", "unexpected"),
        ("text = a; b", "in quotes: text = \"a; b\""),
        ("brightness = 4; dim", "a comment starts with #"),
        ("text = “a”", "straight quotes"),
    ] {
        assert!(reason(lines).contains(expected), "{lines}: {}", reason(lines));
    }
    for (lines, expected) in [
        ("remember = True", "`true`"),
        ("remember = True\nmode = clock", "`true`"),
        ("remember = yes", "true or false"),
        ("brightness = 05", "leading zero"),
        ("brightness = high", "a whole number"),
        ("brightness = 2.5", "a whole number"),
        ("brightness = [1]", "a whole number"),
        ("mode = [1]", "a string"),
        ("night = 22:30", ""),
        ("chip = 'tm1638'\nchip = 5", "duplicate"),
    ] {
        let reason = reason(lines);
        assert!(reason.contains(expected) && !reason.contains("quote"), "{lines}: {reason}");
    }
}

#[test]
fn slips_that_stored_configs_may_have_are_warnings() {
    let warnings =
        |text: &str| Vec::from_iter(parse(text).unwrap().warnings.iter().map(ToString::to_string));
    let panel = format!("[panel.main]\nboard = 'led-and-key'\n{LINES}");
    for (text, cure) in [
        (panel.replace("GPIO17", "BCM17"), "stb = \"GPIO17\""),
        (panel.replace("GPIO17", "GPIO 17"), "stb = \"GPIO17\""),
        (panel.replace("GPIO17", "17"), "stb = \"GPIO17\""),
        (format!("{panel}clock_format = 'HH:mm'"), "write \"%H:%M\""),
        (format!("{panel}clock_format = '%H:%m'"), "%m is the month"),
        (format!("{panel}keymap.s1 = 'BTN_0'"), "KEY_ code"),
        (format!("{panel}keymap = {{ s1 = 'BTN_0', s2 = 'power' }}"), "KEY_ code"),
        (format!("{panel}stop_text = '123456789'"), "cut to 8 digits"),
        ("#[panel.main]\n#board = 'x96-max'".into(), "commented out"),
    ] {
        assert!(matches!(&warnings(&text)[..], [only] if only.contains(cure)), "{text}");
    }
    let fine = "clock_format = '%d.%m %H'\nstop_text = '1.2.3.4.5.6.7.8.'\nkeymap = { s1 = 'btn_0', s2 = 'a' }";
    assert_eq!(warnings(&format!("{panel}{fine}")), [""; 0]);
}

#[test]
fn only_a_slip_gets_a_chip_suggested() {
    let error = |name| parse(&format!("[panel.main]\nchip = '{name}'")).unwrap_err();
    for other_protocol in ["tm1636", "tm1651", "tm1652", "ht1632", "ht1621", "max7219"] {
        assert!(!error(other_protocol).contains("did you mean"), "{other_protocol}");
    }
    assert!(error("tm1683").contains("did you mean \"tm1638\""));
    assert!(error("tm 1638").contains("did you mean \"tm1638\""));
}

#[test]
fn a_wrong_bus_is_answered_with_what_would_work() {
    for (settings, cure) in [
        ("chip = 'tm1637'\ni2c = '/dev/i2c-1'", "tm1637 takes clk and dio, on any two GPIO lines"),
        ("chip = 'tm1640'\nspi = '/dev/spidev0.0'", "tm1640 takes clk and dio"),
        ("chip = 'tm1638'\ni2c = '/dev/i2c-1'", "or spi ="),
        ("chip = 'ht16k33'\nspi = '/dev/spidev0.0'", "or i2c ="),
        ("chip = 'tm1650'\nstb = 'A'\nclk = 'B'\ndio = 'C'", "no STB pin"),
        ("chip = 'tm1650'\ni2c = 'i2c-1'\nclk = 'B'", "leave out either clk or i2c"),
        ("chip = 'tm1650'\ni2c = 'i2c-1'\naddress = 0x24", "only ht16k33"),
        ("chip = 'ht16k33'\ni2c = 'i2c-1'\naddress = 70", "allowed: 0x70 to 0x77"),
        ("chip = 'ht16k33'\ni2c = 1", "i2c = \"/dev/i2c-1\""),
        ("chip = 'tm1638'\nspi_miso = true", "needs spi"),
    ] {
        let error = parse(&format!("[panel.main]\n{settings}")).unwrap_err();
        assert!(error.contains(cure), "{error}");
    }
}

#[test]
fn two_wire_panels_share_only_what_their_chips_allow() {
    let (lines, i2c) = ("clk = 'C'\ndio = 'D'", "i2c = '/dev/i2c-1'");
    for (a, b, wiring_b, wiring, allowed) in [
        ("ht16k33", "ht16k33", "address = 0x71", lines, true),
        ("ht16k33", "ht16k33", "address = 0x71", i2c, true),
        ("ht16k33", "tm1650", "", i2c, true),
        ("ht16k33", "ht16k33", "address = 0x70", lines, false),
        ("ht16k33", "ht16k33", "", i2c, false),
        ("tm1650", "fd6551", "", i2c, false),
        ("tm1637", "tm1637", "", lines, false),
        ("tm1637", "tm1638", "stb = 'S'", lines, false),
        ("tm1638", "tm1628", "", "spi = 'spidev0.0'", false),
    ] {
        let text = format!(
            "[panel.a]\nchip = '{a}'\n{wiring}\n[panel.b]\nchip = '{b}'\n{wiring}\n{wiring_b}"
        );
        assert_eq!(parse(&text).is_ok(), allowed, "{text}");
    }
}

#[test]
fn the_default_speed_is_the_datasheets_advice() {
    for (chip, khz) in
        [("fd628", 100), ("tm1650", 100), ("fd655", 100), ("tm1638", 1000), ("tm1637", 1000)]
    {
        assert_eq!(simulated(&format!("chip = '{chip}'")).clock_khz, khz, "{chip}");
    }
}
