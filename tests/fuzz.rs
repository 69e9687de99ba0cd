//! Feeds mutated input to each parser that this project wrote. None may panic.
//!
//! It runs a few hundred seeded rounds, or for `FRONTPANEL_FUZZ_SECONDS`. It is not coverage guided.

#[path = "../client/cli/src/openvfd/conf.rs"]
mod conf;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use fastrand::Rng;
use frontpanel_files::lines::LineSpec;
use frontpanel_files::source::Source;
use frontpanel_files::zone::SystemZone;
use frontpanel_files::{board, config, state};
use frontpanel_model::chip::CHIPS;
use frontpanel_model::panel::Panel;
use frontpanel_model::pins::{Led, Pin};
use frontpanel_model::time::millis;
use frontpanel_tests::sample;

const PIECES: &str = "0|1|9|-1|255|256|65536|4294967296|99999999999999999999|0x|.|,|:|/|=|'|\"|\\|#|[|]|{|}| |\n|\r|\0|%|°|µ|½|é|\u{301}|\u{feff}|中|😀|GRID|SEG|DIG|K";

fn fuzz(seeds: &[Vec<u8>], mut feed: impl FnMut(&[u8])) {
    let seconds: u64 =
        std::env::var("FRONTPANEL_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let (start, mut random, mut rounds) = (Instant::now(), Rng::with_seed(1637), 0_u64);
    let pieces = Vec::from_iter(PIECES.split('|'));
    while rounds < 500 || start.elapsed().as_secs() < seconds {
        let mut input = random.choice(seeds).unwrap().clone();
        for _ in 0..random.u8(1..6) {
            let from = random.usize(..=input.len());
            let to = input.len().min(from + random.usize(..4));
            let new = match random.u8(..8) {
                0 => vec![random.u8(..)],
                1 => random.char(..).to_string().into(),
                2 => input[random.usize(..=from)..to].to_vec(),
                3 => Vec::new(),
                _ => random.choice(&pieces).unwrap().as_bytes().to_vec(),
            };
            input.splice(from..to, new);
        }
        assert!(
            catch_unwind(AssertUnwindSafe(|| feed(&input))).is_ok(),
            "on {}",
            input.escape_ascii()
        );
        rounds += 1;
    }
    println!("{rounds} rounds");
}

fn fuzz_text(seeds: &[impl AsRef<str>], mut feed: impl FnMut(&str)) {
    fuzz(&Vec::from_iter(seeds.iter().map(|seed| seed.as_ref().into())), |bytes| {
        feed(&String::from_utf8_lossy(bytes));
    });
}

fn panel(settings: &str) -> Panel {
    Panel::new(
        config::parse(&Source::new("c", &format!("[panel.main]\n{settings}")), true)
            .unwrap()
            .panels
            .remove(0)
            .display,
    )
}

fn draw(panel: &mut Panel, zone: &mut SystemZone) {
    for ms in [0, 1100, 2500, 60_000] {
        panel.scene(millis(ms), zone);
    }
}

#[test]
fn vfd_conf() {
    let options = sample("vfd.conf").replace("\nvfd_", "\noptions openvfd vfd_");
    fuzz_text(&[sample("vfd.conf"), options], |text| {
        let source = Source::new("vfd.conf", text);
        if let Ok(conf) = conf::Conf::parse(&source) {
            _ = (
                conf.numbers::<3>("vfd_gpio_clk"),
                conf.numbers::<7>("vfd_dot_bits"),
                conf.text("functions"),
            );
        }
    });
}

#[test]
fn encodings() {
    let text = "\u{feff}a = 'µ😀'\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    fuzz(&[text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)], |bytes| {
        std::fs::write(&file, bytes).unwrap();
        _ = Source::read(file.path());
    });
}

#[test]
fn line_and_pin_names() {
    let seeds = [
        "GPIO17",
        "BCM 27",
        "periphs-banks:64",
        "/dev/gpiochip0:22",
        "GRID1/SEG3",
        "DIG1/A",
        "COM0/ROW15",
        "SG2/K1",
        "DIG1/KI3",
    ];
    fuzz_text(&seeds, |text| {
        _ = LineSpec::parse(text).map(|line| line.raspberry_pi_name());
        for chip in CHIPS {
            _ = (
                Pin::parse(text, chip),
                Led::parse(text, chip).map(|led| led.name(chip)),
                chip.key(text),
            );
        }
    });
}

#[test]
fn state_files() {
    let mut zone = SystemZone::from_environment();
    fuzz_text(&[sample("state.toml"), sample("runtime-state.toml")], |text| {
        let mut panel = panel("board = 'led-and-key'\nbrightness = 2");
        if let Ok(memory) = state::parse(&Source::new("state", text), panel.base()) {
            panel.restore(memory, millis(0));
            draw(&mut panel, &mut zone);
            state::parse(
                &Source::new("saved again", &state::whole_toml(&panel.memory())),
                panel.base(),
            )
            .unwrap();
        }
    });
}

#[test]
fn configs_and_boards() {
    fuzz_text(&[sample("config-2.toml"), sample("board.toml")], |text| {
        let source = Source::new("/nonexistent/file", text);
        _ = (config::parse(&source, false), board::read(&source, None));
    });
}

#[test]
fn text() {
    let mut zone = SystemZone::from_environment();
    let settings = [
        "board = 'x96-max'\noverflow = 'round'",
        "board = 'tm1637-4'\nrotate = 180\nalign = 'right'",
        "board = 'adafruit-14seg'\noverflow = 'round'\nalign = 'center'",
    ];
    let mut panels = settings.map(panel);
    fuzz_text(&["12:34", "-99.95°C", "OUT TEMP 21,4 1½", ""], |text| {
        for panel in &mut panels {
            _ = panel.set_text(text);
            draw(panel, &mut zone);
        }
    });
}
