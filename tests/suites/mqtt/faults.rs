//! The broker, the daemon and the network going away, and a login that is refused.

use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{BOARD, Home, configure, start_bridge};

#[tokio::test]
async fn the_bridge_outlasts_the_broker_and_queues_no_key() {
    let mut home = Home::new(BOARD).await;
    home.send("text/set", "STAYS").await;
    home.peer.sees_text("STAYS").await;
    home.broker.kill();
    home.bridge.logs("cannot be reached").await;
    let mut listener = home.rig.listener().await;
    home.peer.tap("s1").await;
    listener.hears_tap("s1").await;
    home.peer.call("SetBrightness", &2_u32).await;
    // The bridge is held until someone listens, or a queued key could pass unseen.
    home.bridge.signal(Signal::STOP);
    home.broker.start().await;
    let heard = home.broker.subscribe("box/key/#").await;
    home.bridge.signal(Signal::CONT);
    assert_mentions(&home.state_has("STAYS").await, &[r#""brightness":2"#]);
    home.bridge.logs_times("connected", 2).await;
    home.peer.tap("s2").await;
    assert!(!heard.prints("s2 click").await.contains("s1"));
}

#[tokio::test]
async fn an_absent_panel_and_the_will_mark_it_offline() {
    let mut home = Home::new(BOARD).await;
    home.send("text/set", "STAYS").await;
    home.rig.saves("STAYS").await;
    for signal in [Signal::KILL, Signal::TERM] {
        home.daemon.stop(signal).await;
        home.broker.retains("box/availability", "offline").await;
        home.send("notify", r#"{"text": "LATE", "timeout": 600}"#).await;
        home.send("indicator/led1/set", "on").await;
        home.daemon = home.rig.daemon().await;
        home.broker.retains("box/availability", "online").await;
        home.state_has(r#""led1":"on""#).await;
        assert_eq!(home.peer.get::<String>("VisibleText").await, "STAYS");
    }
    home.bridge.stop(Signal::KILL).await;
    home.broker.retains("box/availability", "offline").await;
    home.peer.sees_text("IDLE").await;
}

#[tokio::test]
async fn the_broker_and_the_daemon_may_each_come_last() {
    for is_broker_last in [true, false] {
        let (rig, mut broker) = (Rig::simulated("").await, Mosquitto::new(false).await);
        rig.write("config.toml", "[panel.only]\nboard = 'tm1637-4'");
        broker.kill();
        let bridge = start_bridge(&rig, &broker, "topic = 'box'");
        bridge.logs("cannot be reached").await;
        if !is_broker_last {
            broker.start().await;
            broker.retains("box/availability", "offline").await;
        }
        let _daemon = rig.daemon().await;
        if is_broker_last {
            broker.start().await;
        }
        broker.retains("box/availability", "online").await;
        broker.publish("box/text/set", "1234", false).await;
        rig.peer().await.on_panel("only").sees_text("1234").await;
    }
}

#[tokio::test]
async fn a_broker_that_falls_silent_is_noticed_by_the_pings() {
    let home = Home::new(BOARD).await;
    home.broker.signal(Signal::STOP);
    home.bridge.logs("does not answer").await;
    home.broker.signal(Signal::CONT);
    let text_shows = async || {
        home.send("text/set", "BACK").await;
        home.peer.get::<String>("VisibleText").await
    };
    until_equal("BACK".to_owned(), text_shows).await;
    home.broker.retains("box/availability", "online").await;
}

#[tokio::test]
async fn a_wrong_password_is_named_and_no_password_shows() {
    let (rig, broker) = (Rig::simulated(BOARD).await, Mosquitto::new(true).await);
    let (_daemon, bridge) = (rig.daemon().await, start_bridge(&rig, &broker, ""));
    bridge.logs("wants a username and a password").await;
    configure(&rig, &broker, "username = 'panel'\npassword = 'hunter1'");
    bridge.logs("the password is wrong").await;
    configure(&rig, &broker, "username = 'panel'\npassword = hunter2");
    bridge.logs("reloading failed").await;
    configure(&rig, &broker, "username = 'panel'\npassword = 'hunter2'\ntopic = 'box'");
    broker.retains("box/availability", "online").await;
    let process = ["cmdline", "environ"].map(|entry| bridge.per_thread(entry).concat());
    let report = rig.ctl(&["report"]).await.ok();
    assert!(![bridge.log(), process.concat(), report].concat().contains("hunter"));
}

#[tokio::test]
async fn something_that_is_no_broker_is_named_as_such() {
    let rig = Rig::simulated(BOARD).await;
    let port = serve_mpd("stop", "A").await;
    rig.write("mqtt.toml", format!("broker = '{port}'"));
    let (_daemon, bridge) = (rig.daemon().await, rig.start_ctl(&["mqtt", "mqtt.toml"]));
    assert!(!bridge.logs("trying again").await.contains("connected"));
}

#[tokio::test]
async fn the_first_mqtt_file_opens_whole() {
    let rig = Rig::simulated("board = 'tm1637-4'\n[panel.rear]\nboard = 'led-and-key'").await;
    let (broker, _daemon) = (Mosquitto::new(true).await, rig.daemon().await);
    rig.write("mqtt.toml", sample("mqtt.toml").replace("1884", &broker.port.to_string()));
    let _bridge = rig.start_ctl(&["mqtt", "mqtt.toml"]);
    broker.retains("frontpanel/kitchen/state", "led8").await;
    assert!(broker.retained().await.keys().any(|topic| topic.starts_with("ha/light/")));
}
