//! The released command lines, their exit statuses and their JSON.

use frontpanel_tests::*;
use serde_json::{Value, json};

/// What a command must have done.
enum Effect {
    Prints(&'static str),
    /// The command leaves this JSON at that place in `status --json`.
    Sets(&'static str, &'static str),
    Writes(&'static str, &'static str),
    /// The command exits with that status, says this, and changes nothing.
    Fails(i32, &'static str),
    /// The command succeeds, prints nothing, and changes nothing.
    Nothing,
}
use Effect::*;

/// The commands, which are run in this order.
const COMMANDS: &[(&str, Effect)] = &[
    ("--version", Prints("frontpanelctl ")),
    ("--panel main status", Prints("online")),
    ("text -5°C", Sets("/text", "\"-5°C\"")),
    ("text -", Sets("/text", "\"typed\"")),
    ("text -- --clear", Sets("/text", "\"--clear\"")),
    ("brightness 7", Sets("/brightness", "7")),
    ("brightness -2", Sets("/brightness", "5")),
    ("brightness +1", Sets("/brightness", "6")),
    ("brightness", Prints("6\n")),
    ("brightness 9", Fails(1, "0 to 8")),
    ("mode CLOCK", Sets("/mode", "\"clock\"")),
    ("mode", Prints("clock\n")),
    ("mode disco", Fails(1, "disco")),
    ("scan-mode 8x10", Nothing),
    ("scan-mode", Prints("8x10\n")),
    ("indicator led1 Blink", Sets("/indicators/led1", "\"blink\"")),
    ("indicator led1 dim", Fails(1, "dim")),
    (
        "show --id a --priority -1 --timeout 5min --align RIGHT --blink -1",
        Sets("/layers/0/priority", "-1"),
    ),
    ("show --align top 1", Fails(1, "top")),
    ("show -", Sets("/visible_text", "\"-\"")),
    ("show", Fails(2, "TEXT")),
    ("hide frontpanelctl", Sets("/visible_layer", "\"a\"")),
    ("keys --json --grab --count 0", Nothing),
    ("watch --help", Prints("terminal")),
    ("actions --check actions.toml", Prints("Actions: 2")),
    ("actions absent.toml", Fails(78, "absent.toml")),
    ("boards", Prints("qyf-tm1638-v1")),
    ("boards x96-max", Prints("chip = \"fd628\"")),
    ("boards none", Fails(1, "none")),
    ("map --output new.toml", Fails(1, "generic")),
    ("map -o new.toml", Fails(1, "generic")),
    ("--panel rear status", Fails(69, "rear")),
    ("nonsense", Fails(2, "nonsense")),
    ("indicator led1 off", Sets("/indicators/led1", "\"off\"")),
    ("show --id b --round 12345677.9", Sets("/segments", "[6,91,79,102,109,125,7,127]")),
    ("show --id b --scroll 0 --brightness 1 123456789", Sets("/visible_brightness", "1")),
    ("show --id b --indicator led8", Sets("/indicators/led8", "\"on\"")),
    ("show --id b --bar 50% 5", Sets("/indicators/led4", "\"on\"")),
    ("show --id b --once --timeout 5min 6", Sets("/visible_text", "\"6\"")),
    ("show --follow", Nothing),
    ("show 7", Sets("/visible_text", "\"7\"")),
    ("hide", Sets("/visible_text", "\"6\"")),
    ("reload", Nothing),
    ("dashboard --check dashboard.toml", Prints("Pages: 8")),
    ("dashboard absent.toml", Fails(78, "absent.toml")),
    ("media --help", Prints("playing")),
    ("grant --help", Prints("SPI")),
    ("boxes x96 s905x2", Prints("x96-max ")),
    ("boxes nothing", Fails(1, "no known box")),
    ("import vfd.conf -o a.toml", Writes("a.toml", "aobus-banks:10")),
    ("setup --box hk1-box -o b.toml", Writes("b.toml", "box = \"hk1-box\"")),
    (
        "setup --board led-and-key --stb A --clk B --dio C --output c.toml",
        Writes("c.toml", "stb = \"A\""),
    ),
    ("setup --board tm1650-4 --i2c /dev/i2c-1 -o d.toml", Writes("d.toml", "i2c = \"/dev/i2c-1\"")),
    ("setup --board led-and-key --spi /dev/spidev0.1 -o e.toml", Writes("e.toml", "spidev0.1")),
    ("setup --box nothing -o f.toml", Fails(78, "nothing")),
    ("setup --clk A", Fails(2, "--board")),
    ("timer --priority -1 0:00", Nothing),
    ("timer 1ms", Nothing),
    ("timer soon", Fails(2, "soon")),
    ("progress --priority 5", Nothing),
    ("media --check media.toml", Prints("MPD, Kodi")),
    ("take-over --help", Prints("--give-back")),
    ("report", Prints("GPIO controllers: ")),
    ("import vfd.conf", Prints("clk = \"periphs-banks:64\"")),
    ("import vfd.conf --output g.toml", Writes("g.toml", "aobus-banks:10")),
    ("import absent.dtb", Fails(78, "absent.dtb")),
    ("setup --box x96-max --take-over -o h.toml", Writes("h.toml", "take_over = true")),
    (
        "setup --chip fd6551 --clk A --dio B --acknowledge ignore --clock-khz 50 -o i.toml",
        Writes("i.toml", "acknowledge = \"ignore\"\nclock_khz = 50"),
    ),
    (
        "setup --board adafruit-14seg --modules 2 --i2c 1 --address 0x71 -o j.toml",
        Writes("j.toml", "address = 0x71"),
    ),
    (
        "setup --board led-and-key --spi spidev0.0 --spi-miso -o k.toml",
        Writes("k.toml", "spi_miso = true"),
    ),
    ("show --id b --timeout 1hr30min --scroll 20msec 8", Sets("/visible_text", "\"8\"")),
    ("mode off", Sets("/mode", "\"off\"")),
    ("mode toggle", Sets("/mode", "\"clock\"")),
    ("show --id b --timeout 1h30 --bar 12,5 --round -- -12.7", Sets("/visible_text", "\"-12.7\"")),
    ("show --id b -5°C", Sets("/visible_text", "\"-5°C\"")),
    ("timer --id tea 0,01", Nothing),
    ("progress --id copy", Nothing),
    ("import --soc H618 vfd.conf", Prints("clk = \"periphs-banks:64\"")),
    ("bind s1 --send KEY_VOLUMEUP -o c.toml", Writes("c.toml", "s1 = \"KEY_VOLUMEUP\"")),
    ("bind s2 --on hold --send mute --output c.toml", Writes("c.toml", "hold = \"KEY_MUTE\"")),
    ("bind s3 --run true -o l.toml", Writes("l.toml", "on = \"click\"\nrun = \"true\"")),
    ("bind s1 --remove -o c.toml", Writes("c.toml", "keymap]\ns2")),
    ("bind --list -o c.toml", Prints("s2 on hold sends KEY_MUTE")),
    ("bind s1 --on twice --run true -o l.toml", Fails(1, "twice")),
    ("setup --box hk1-box --acknowledge maybe -o m.toml", Fails(78, "maybe")),
];

#[tokio::test]
async fn frontpanelctl_keeps_its_effects_and_exit_statuses() {
    let rig = Rig::simulated("board = 'led-and-key'\nclock_format = 'CLOCK'").await;
    rig.ctl(&["status"]).await.fails(69, &[]);
    let _daemon = rig.daemon().await;
    for name in ["actions.toml", "vfd.conf", "dashboard.toml", "media.toml"] {
        rig.write(name, sample(name));
    }
    rig.write("input", "typed\n");
    let status = async || -> Value {
        serde_json::from_str(&rig.ctl(&["status", "--json"]).await.ok()).unwrap()
    };
    // The segments change by themselves while a text blinks or scrolls.
    let settled = |mut status: Value| {
        status["segments"].take();
        status
    };
    for (line, effect) in COMMANDS {
        let before = status().await;
        let input = std::fs::File::open(rig.path("input")).unwrap();
        let mut command = rig.ctl_command(&Vec::from_iter(line.split(' ')));
        let finished = Process::start_with(&mut command, |own| own.stdin(input)).finish().await;
        let after = status().await;
        match *effect {
            Prints(text) => assert_mentions(&finished.ok(), &[text]),
            Writes(name, text) => assert_mentions(&(finished.ok() + &rig.read(name)), &[text]),
            Sets(place, json) => {
                let wanted: Value = serde_json::from_str(json).unwrap();
                assert_eq!(finished.ok(), "", "{line}");
                assert_ne!(before.pointer(place), Some(&wanted), "{line}");
                assert_eq!(after.pointer(place), Some(&wanted), "{line}");
            }
            Fails(code, reason) => finished.fails(code, &[reason]),
            Nothing => assert_eq!(finished.ok(), "", "{line}"),
        }
        if !matches!(effect, Sets(..)) {
            assert_eq!(settled(before), settled(after), "{line}");
        }
    }
}

#[tokio::test]
async fn frontpaneld_keeps_its_exit_statuses() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let _daemon = rig.daemon().await;
    for (line, code) in [
        ("--version", 0),
        ("--simulate --check --config config.toml", 0),
        ("--simulate --check-lines --config config.toml", 0),
        ("--check --config config.toml", 78),
        ("--session --config absent.toml", 78),
        ("--simulate", 69),
        ("--nonsense", 2),
    ] {
        let mut command = rig.command(program("frontpaneld"));
        let finished = Process::start(command.args(line.split(' '))).finish().await;
        assert_eq!(finished.code, Some(code), "{line}: {finished:?}");
    }
}

#[tokio::test]
async fn json_keeps_its_fields() {
    let rig = Rig::simulated("board = 'x96-max'\ntext = '1'").await;
    let (daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.ctl(&["show", "7"]).await.ok();
    let status: Value = serde_json::from_str(&rig.ctl(&["status", "--json"]).await.ok()).unwrap();
    let off = "off";
    let released = json!({
        "panel": "main", "chip": "fd628", "board": "x96-max", "digits": 4, "text": "1",
        "brightness": 4, "max_brightness": 8, "mode": "text", "scan_mode": "7x10",
        "scan_modes": ["4x13", "5x12", "6x11", "7x10"], "keys": [], "pressed_keys": [],
        "indicators": { "apps": off, "setup": off, "usb": off, "sd": off, "hdmi": off, "video": off },
        "online": true, "visible_text": "7", "visible_layer": "frontpanelctl",
        "segments": [7, 0, 0, 0], "grabs": [], "visible_brightness": 4,
    });
    for (field, value) in released.as_object().unwrap() {
        assert_eq!(&status[field], value, "{field}");
    }
    let layer = &status["layers"][0];
    assert_eq!(
        json!([layer["id"], layer["uid"], layer["text"], layer["priority"]]),
        json!(["frontpanelctl", rustix::process::getuid().as_raw(), "7", 0])
    );
    assert!(layer.get("user").is_some());
    assert_eq!(status.get("problem"), Some(&Value::Null));

    rig.reload(&daemon, "board = 'led-and-key'").await;
    daemon.logs_times("is online", 2).await;
    let keys = rig.start_ctl(&["keys", "--json", "--count", "1"]);
    let tap = async || {
        peer.tap("s1").await;
        keys.output()
    };
    let event: Value =
        serde_json::from_str(&until("a key", tap, |line| line.ends_with('\n')).await).unwrap();
    assert_eq!(json!([event["panel"], event["key"]]), json!(["main", "s1"]));
    assert!(event["action"].is_string() && event["time_usec"].is_u64());
}
