//! The topics that change the panel, and those that tell of it.

use frontpanel_tests::*;
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::{BOARD, Home, start_bridge};

type Layers = Vec<(String, u32, String, i32)>;

async fn layers(home: &Home) -> Vec<(String, i32)> {
    let layers: Layers = home.peer.get("Layers").await;
    layers.into_iter().map(|(_, _, text, priority)| (text, priority)).collect()
}

#[tokio::test]
async fn the_text_is_a_layer_of_its_own_and_only_ever_text() {
    let home = Home::new(BOARD).await;
    for text in ["21.5", "$(touch ran); `touch ran`", "{{ 7 * 7 }}", "--help", "{\"text\": 1}"] {
        home.send("text/set", text).await;
        until_equal(vec![(text.to_owned(), 0)], async || layers(&home).await).await;
        home.state_has(&format!("\"text\":{}", json!(text))).await;
    }
    assert!(!home.rig.path("ran").exists());
    home.send("text/set", "").await;
    home.peer.sees_text("IDLE").await;

    home.send("text/set", "AGAIN").await;
    home.state_has("AGAIN").await;
    home.peer.call("Clear", &()).await;
    home.state_has("\"text\":\"\"").await;
    home.send("text/set", "AGAIN").await;
    home.peer.sees_text("AGAIN").await;
}

#[tokio::test]
async fn a_notice_is_a_pop_up_with_options() {
    let home = Home::new(BOARD).await;
    for text in ["DOOR", "{{ 7 }}"] {
        home.send("notify", text).await;
        until_equal(vec![(text.to_owned(), 30)], async || layers(&home).await).await;
        home.peer.sees_text("IDLE").await;
    }
    home.send("notify", r#"{"text": 21.5, "timeout": 0.5}"#).await;
    home.peer.sees_text("21.5").await;
    home.peer.sees_text("IDLE").await;

    let alarm = r#"{"text": "8", "timeout": 600, "priority": 90, "blink": true, "dismiss": true}"#;
    home.send("notify", alarm).await;
    until_equal(vec![("8".to_owned(), 90)], async || layers(&home).await).await;
    for grids in [0x7f, 0, 0x7f] {
        home.peer.chip_shows(&[grids]).await;
    }
    home.peer.tap("s1").await;
    home.peer.sees_text("IDLE").await;
}

#[tokio::test]
async fn settings_are_spelt_as_on_the_command_line_and_the_state_follows_anyones_changes() {
    let home = Home::new(BOARD).await;
    for (levels, payload, state) in [
        ("brightness/set", "7", r#""brightness":7"#),
        ("brightness/set", "-2", r#""brightness":5"#),
        ("mode/set", "Clock\n", r#""mode":"clock""#),
        ("mode/set", "toggle", r#""mode":"off""#),
        ("power/set", "ON", r#""mode":"clock""#),
        ("brightness/set", "0", r#""brightness":0"#),
        ("power/set", "ON", r#""brightness":4"#),
        ("power/set", "OFF", r#""mode":"off""#),
        ("indicator/led2/set", "blink", r#""led2":"blink""#),
        ("indicator/LED3/set", "toggle", r#""led3":"on""#),
    ] {
        home.send(levels, payload).await;
        home.state_has(state).await;
    }
    home.peer.call("SetIndicator", &("led2", "off")).await;
    home.state_has(r#""led2":"off""#).await;
    home.peer.call("SetText", &"OTHER").await;
    home.peer.call("SetMode", &"text").await;
    home.state_has(r#""mode":"text""#).await;
    home.peer.call("SetBrightness", &1_u32).await;
    let state: Value = serde_json::from_str(&home.state_has(r#""brightness":1"#).await).unwrap();
    let indicators = json!({
        "led1": "off", "led2": "off", "led3": "on", "led4": "off",
        "led5": "off", "led6": "off", "led7": "off", "led8": "off",
    });
    assert_eq!(
        state,
        json!({ "brightness": 1, "mode": "text", "text": "", "indicators": indicators })
    );
}

#[tokio::test]
async fn keys_that_nobody_has_grabbed_are_published_and_never_retained() {
    let home = Home::new(
        "board = 'led-and-key'\nhold_ms = 60000\nkeymap.s3 = { hold = 'a', hold_ms = 50 }",
    )
    .await;
    let (heard, mut grabber) = (home.broker.subscribe("box/key/#").await, home.rig.peer().await);
    grabber.call("GrabKeys", &vec!["s2"]).await;
    home.peer.tap("s2").await;
    grabber.hears_tap("s2").await;
    home.peer.tap("s1").await;
    let mut listener = home.rig.listener().await;
    home.peer.set_key("s3", true).await;
    while listener.next_key().await != "s3 repeat" {}
    home.peer.set_key("s3", false).await;
    let output = heard.prints("s3 release").await;
    let events = Vec::from_iter(output.lines().filter_map(|line| line.strip_prefix("box/key/")));
    assert_eq!(events, ["s1 press", "s1 release", "s1 click", "s3 press", "s3 hold", "s3 release"]);
    assert!(home.broker.retained().await.keys().all(|topic| !topic.starts_with("box/key")));
}

#[tokio::test]
async fn of_what_is_retained_only_states_are_applied() {
    let mut home = Home::new(BOARD).await;
    home.bridge.stop(Signal::TERM).await.ok();
    for (topic, payload) in [
        ("box/notify", r#"{"text": "OLD", "timeout": 600}"#),
        ("box/brightness/set", "+1"),
        ("box/indicator/led1/set", "toggle"),
        ("box/text/set", "KEPT"),
    ] {
        home.broker.publish(topic, payload, true).await;
    }
    let _bridge = start_bridge(&home.rig, &home.broker, "topic = 'box'");
    home.state_has("KEPT").await;
    home.send("indicator/led8/set", "on").await;
    assert_mentions(
        &home.state_has(r#""led8":"on""#).await,
        &[r#""led1":"off""#, r#""brightness":4"#],
    );
    assert_eq!(layers(&home).await, [("KEPT".to_owned(), 0)]);
}

#[tokio::test]
async fn a_bad_or_huge_payload_gets_one_line_and_changes_nothing() {
    let home = Home::new(BOARD).await;
    let (before, availability) =
        (home.state_has("").await, home.broker.subscribe("box/availability").await);
    let (long, huge) = (vec![b'x'; 5000], vec![b'x'; 20_000_000]);
    let payloads: [(&str, &[u8], &str); 12] = [
        ("brightness/set", b"9", "0 to 8"),
        ("brightness/set", b"\x1b[2J\nforged", "a step such as"),
        ("mode/set", b"disco", "clock"),
        ("indicator/led1/set", b"maybe", "blink"),
        ("indicator/led9/set", b"on", "led8"),
        ("text/set", b"\xff", "UTF-8"),
        ("text/set", &long, "4096"),
        ("text/set", &huge, "too large"),
        ("notify", br#"{"text": "A""#, "JSON"),
        ("notify", br#"{"txet": "A"}"#, "txet"),
        ("notify", br#"{"text": "A", "timeout": -1}"#, "timeout"),
        ("notify", b"{}", "needs a"),
    ];
    for (count, (levels, payload, reason)) in (2..).zip(payloads) {
        home.send(levels, payload).await;
        let log = home.bridge.logs_times("\n", count).await;
        assert_eq!(log.lines().count(), count, "{log}");
        assert_mentions(log.lines().last().unwrap(), &[reason]);
    }
    assert!(home.bridge.log().len() < 3000 && !home.bridge.log().contains('\x1b'));
    assert_eq!((home.state_has("").await, layers(&home).await), (before, Vec::new()));
    assert!(!availability.output().contains("offline"));
}

#[tokio::test]
async fn a_flood_coalesces_and_its_last_message_counts() {
    let home = Home::new(BOARD).await;
    let states = home.broker.subscribe("box/state").await;
    for topic in ["box/brightness/set", "box/text/set"] {
        let mut flood =
            Process::start(home.broker.client("mosquitto_pub").args(["-l", "-t", topic]));
        flood.type_in(String::from_iter((100..=1000).map(|number| format!("{number}\n"))));
        flood.finish().await.ok();
    }
    home.peer.sees_text("1000").await;
    let published = states.prints("\"1000\"").await.matches("box/state").count();
    assert!(published < 450, "{published}");
    assert!(home.bridge.log().lines().count() < 30);
}
