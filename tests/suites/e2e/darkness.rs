//! `status` says why a panel is dark.

use frontpanel_tests::*;
use serde_json::{Value, json};

use crate::LED_AND_KEY;

/// Checks that the line for people and the reason for programs agree, and returns the latter.
async fn reason(rig: &Rig, mentioning: &[&str]) -> Value {
    let status: Value = serde_json::from_str(&rig.ctl(&["status", "--json"]).await.ok()).unwrap();
    let text = rig.ctl(&["status"]).await.ok();
    let line = text.lines().find_map(|line| line.strip_prefix("Dark")).map(str::trim);
    assert_eq!(line, status["dark"]["message"].as_str());
    assert_mentions(line.unwrap_or_default(), mentioning);
    status["dark"].clone()
}

#[tokio::test]
async fn each_setting_that_darkens_the_panel_is_named_with_its_cure() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let daemon = rig.daemon().await;
    assert_eq!(reason(&rig, &["mode clock"]).await["kind"], "empty-text");
    for (darken, kind, cure) in [
        (["mode", "off"], "mode-off", "mode text"),
        (["brightness", "0"], "brightness", "brightness 4"),
    ] {
        rig.ctl(&["text", "HI"]).await.ok();
        rig.ctl(&darken).await.ok();
        assert_eq!(reason(&rig, &[cure]).await["kind"], kind);
        rig.ctl(&Vec::from_iter(cure.split(' '))).await.ok();
        assert_eq!(reason(&rig, &[]).await, Value::Null);
    }
    // One of these two nights is now.
    let mut kinds = Vec::new();
    for (from, to) in [("00:00", "12:00"), ("12:00", "00:00"), ("00:00", "12:00")] {
        let night = format!("night = {{ from = '{from}', to = '{to}', brightness = 0 }}");
        rig.reload(&daemon, &format!("{LED_AND_KEY}\n{night}")).await;
        let dark = reason(&rig, &[]).await;
        kinds.extend(dark["kind"].as_str().map(str::to_owned));
    }
    kinds.dedup();
    assert_eq!(kinds, ["night"]);
}

#[tokio::test]
async fn a_layer_that_darkens_the_panel_is_named_with_its_program() {
    let rig = Rig::simulated(&format!("{LED_AND_KEY}\ntext = 'HI'")).await;
    let _daemon = rig.daemon().await;
    let app = rig.peer().await;
    for (text, given, kind) in [
        ("", options([("max_brightness", 0_u32.into()), ("cover", false.into())]), "layer-limit"),
        ("A", options([("brightness", 0_u32.into())]), "layer-limit"),
        (" ", options([]), "empty-text"),
    ] {
        app.call("Show", &("film", text, given)).await;
        let dark = reason(&rig, &["film", &format!("process {}", std::process::id())]).await;
        assert_eq!(
            [&dark["kind"], &dark["layer"]["id"], &dark["layer"]["pid"]],
            [&json!(kind), &json!("film"), &json!(std::process::id())]
        );
    }
    app.call("Show", &("film", "", options([("segments", vec![1_u16].into())]))).await;
    assert_eq!(reason(&rig, &[]).await, Value::Null);
}

#[tokio::test]
async fn a_daemon_without_a_panel_gives_that_as_the_reason() {
    let rig = Rig::simulated("").await;
    rig.write("config.toml", "");
    let daemon = Process::start(&mut rig.daemon_command());
    daemon.logs("no panel is configured").await;
    let status = rig.ctl(&["status", "--json"]).await;
    assert_eq!(serde_json::from_str::<Value>(&status.output).unwrap()["dark"]["kind"], "no-panel");
    status.fails(69, &["frontpanelctl setup"]);
}
