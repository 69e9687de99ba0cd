//! The released command lines, their exit statuses and their JSON.

use frontpanel_tests::*;
use serde_json::{Value, json};

/// Each is run in turn, with the exit status and the output that follow it.
const COMMANDS: &[(&str, i32, &str)] = &[
    ("--version", 0, "frontpanelctl "),
    ("--panel main status", 0, "online"),
    ("text -5°C", 0, ""),
    ("text -", 0, ""),
    ("text --clear", 0, ""),
    ("brightness 7", 0, ""),
    ("brightness -2", 0, ""),
    ("brightness +1", 0, ""),
    ("brightness", 0, "6\n"),
    ("brightness 9", 1, ""),
    ("mode CLOCK", 0, ""),
    ("mode", 0, "clock\n"),
    ("mode disco", 1, ""),
    ("scan-mode 8x10", 0, ""),
    ("scan-mode", 0, "8x10\n"),
    ("indicator led1 Blink", 0, ""),
    ("indicator led1 dim", 1, ""),
    ("show --id a --priority -1 --timeout 5min --align RIGHT --blink -1", 0, ""),
    ("show --align top 1", 1, ""),
    ("show --blnk", 0, ""),
    ("show -", 0, ""),
    ("show", 2, ""),
    ("hide frontpanelctl", 0, ""),
    ("keys --json --grab --count 0", 0, ""),
    ("watch --help", 0, ""),
    ("actions --check actions.toml", 0, ""),
    ("actions absent.toml", 78, ""),
    ("boards", 0, "qyf-tm1638-v1"),
    ("boards x96-max", 0, "chip = \"fd628\""),
    ("boards none", 1, ""),
    ("map --output new.toml", 1, ""),
    ("map -o new.toml", 1, ""),
    ("import-openvfd vfd.conf", 0, "clk = \"periphs-banks:64\""),
    ("import-openvfd absent.conf", 78, ""),
    ("--panel rear status", 69, ""),
    ("nonsense", 2, ""),
];

#[tokio::test]
async fn frontpanelctl_keeps_its_exit_statuses() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    rig.ctl(&["status"]).await.fails(69, &[]);
    let _daemon = rig.daemon().await;
    for name in ["actions.toml", "vfd.conf"] {
        rig.write(name, sample(name));
    }
    for &(line, code, output) in COMMANDS {
        let finished = rig.ctl(&Vec::from_iter(line.split(' '))).await;
        assert_eq!(finished.code, Some(code), "{line}: {finished:?}");
        assert_mentions(&finished.output, &[output]);
    }
}

#[tokio::test]
async fn frontpaneld_keeps_its_exit_statuses() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let _daemon = rig.daemon().await;
    for (line, code) in [
        ("--version", 0),
        ("--simulate --check --config config.toml", 0),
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
        "segments": [7, 0, 0, 0],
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
