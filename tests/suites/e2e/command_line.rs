//! frontpanelctl's everyday commands.

use frontpanel_tests::*;
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::LED_AND_KEY;

#[tokio::test]
async fn settings_are_set_and_printed() {
    let rig = Rig::simulated("chip = 'tm1628'").await;
    let _daemon = rig.daemon().await;
    for (command, value, printed) in [
        ("brightness", "7", "7"),
        ("brightness", "+5", "8"),
        ("brightness", "-3", "5"),
        ("brightness", "-9", "0"),
        ("mode", "Clock", "clock"),
        ("scan-mode", "5x12", "5x12"),
    ] {
        rig.ctl(&[command, value]).await.ok();
        assert_eq!(rig.ctl(&[command]).await.ok().trim_end(), printed);
    }
    rig.ctl(&["brightness", "9"]).await.fails(1, &["0 to 8"]);
    rig.ctl(&["brightness", "dim"]).await.fails(1, &["dim", "+1"]);
    rig.ctl(&["mode", "disco"]).await.fails(1, &["disco", "clock"]);
}

#[tokio::test]
async fn status_lists_layers_and_their_holders_with_text_escaped() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let _daemon = rig.daemon().await;
    let nasty = "\x1b[2J\u{9b}\n";
    rig.ctl(&["text", "-5°C"]).await.ok();
    rig.ctl(&["show", "--id", nasty, "--priority", "-2", nasty]).await.ok();
    rig.ctl(&["show", "--timeout", "10min", "12"]).await.ok();
    let (plain, json) =
        (rig.ctl(&["status"]).await.ok(), rig.ctl(&["status", "--json"]).await.ok());
    let uid = rustix::process::getuid().as_raw();
    assert_mentions(&plain, &["-5°C", "priority -2", &format!("uid {uid}")]);
    assert!(!plain.contains(['\x1b', '\u{9b}']) && !json.contains(['\x1b', '\u{9b}']));
    let json: Value = serde_json::from_str(&json).unwrap();
    assert_eq!(
        (&json["visible_text"], &json["layers"][1]["text"], &json["layers"][1]["uid"]),
        (&json!("12"), &json!(nasty), &json!(uid))
    );

    rig.ctl(&["hide", nasty]).await.ok();
    rig.ctl(&["hide"]).await.ok();
    rig.ctl(&["show", "--timeout", "20ms", "12"]).await.ok();
    rig.peer().await.sees_text("-5°C").await;
}

#[tokio::test]
async fn text_follows_its_input_through_bad_lines_and_restarts() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mut follower = rig.start_ctl(&["text", "-"]);
    follower.type_in("1\r\n");
    peer.sees_text("1").await;
    follower.type_in([&vec![b'x'; 20_000][..], b"\n\xff\x002\n"].concat());
    peer.sees_text("\u{fffd} 2").await;
    daemon.stop(Signal::TERM).await;
    follower.type_in("3\n");
    let _daemon = rig.daemon().await;
    peer.sees_text("3").await;
    follower.type_in("4");
    follower.finish().await.ok();
    peer.sees_text("4").await;
}

#[tokio::test]
async fn keys_prints_and_grabs() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut peer) = (rig.daemon().await, rig.listener().await);
    peer.set_key("s1", true).await;
    let mut keys = rig.start_ctl(&["keys", "--json", "--grab", "--count", "4"]);
    // The grab has begun when it cuts the press short.
    peer.hears(&["s1 press", "s1 release"]).await;
    peer.tap("s2").await;
    peer.set_key("s3", true).await;
    let output = keys.finish().await.ok();
    let event = |line| {
        let event: Value = serde_json::from_str(line).unwrap();
        format!("{} {}", event["key"].as_str().unwrap(), event["action"].as_str().unwrap())
    };
    assert_eq!(
        Vec::from_iter(output.lines().map(event)),
        ["s2 press", "s2 release", "s2 click", "s3 press"]
    );
    peer.taps_until_heard("s4").await;
}

#[tokio::test]
async fn an_absent_daemon_is_explained() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    for command in ["status", "keys", "watch"] {
        rig.ctl(&[command]).await.fails(69, &["not running", "frontpaneld --simulate"]);
    }
    let mut on_system_bus = rig.command(program("frontpanelctl"));
    Process::start(on_system_bus.arg("status"))
        .finish()
        .await
        .fails(69, &["systemctl enable --now frontpaneld"]);
}

#[tokio::test]
async fn a_closed_pipe_ends_every_command_quietly() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let _daemon = rig.daemon().await;
    for command in ["status", "keys", "watch", "boards", "brightness"] {
        let (_, writer) = std::io::pipe().unwrap();
        let finished =
            Process::start_with(&mut rig.ctl_command(&[command]), |command| command.stdout(writer))
                .finish()
                .await;
        assert_eq!((finished.code, finished.log.as_str()), (Some(0), ""), "{command}");
    }
}

#[tokio::test]
async fn an_error_escapes_and_shortens_what_it_echoes() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let _daemon = rig.daemon().await;
    let commands = "@, timer @, mode @, brightness @, indicator led1 @, show a --align=@, show --x@, \
                    menu a --next=@, --panel=@ status, dashboard @, import @, setup --board=@ -o f, \
                    setup --box t9 -o absent/@";
    for value in ["\x1b[2J\nforged".to_owned(), "x".repeat(50_000)] {
        let mut refusals = vec![Process::start(rig.daemon_command().arg(&value)).finish().await];
        for command in commands.split(", ") {
            let words = Vec::from_iter(command.split(' ').map(|word| word.replace('@', &value)));
            refusals.push(rig.ctl(&Vec::from_iter(words.iter().map(String::as_str))).await);
        }
        for Finished { code, log, .. } in refusals {
            assert!(code > Some(0) && log.len() < 2000, "{code:?}: {log}");
            assert!(!log.contains('\x1b') && !log.contains("\nforged"), "{log}");
        }
    }
}
