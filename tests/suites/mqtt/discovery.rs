//! What Home Assistant is told. The suite `homeassistant` tests that it understands it.

use std::collections::{BTreeMap, BTreeSet};

use frontpanel_tests::*;
use rustix::process::Signal;
use serde_json::Value;

use crate::{BOARD, Home, configure, start_bridge};

const WITH_PLUS: &str = "board = { chip = 'tm1628', digits = ['GRID1'], keys = { 'vol+' = 'KS1/K1' }, \
                         segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7'], \
                         indicators = { 'a+' = 'GRID2/SEG1' } }";

/// Waits for this many entities, and returns each one's topic and payload.
async fn entities(broker: &Mosquitto, count: usize) -> BTreeMap<String, Value> {
    let look = async || {
        let mut retained = broker.retained().await;
        retained.retain(|topic, _| topic.ends_with("/config"));
        retained
    };
    let found = until("the entities", look, |found| found.len() == count).await;
    found
        .into_iter()
        .map(|(topic, payload)| (topic, serde_json::from_str(&payload).unwrap()))
        .collect()
}

fn distinct(entities: &BTreeMap<String, Value>, pointer: &str) -> usize {
    BTreeSet::from_iter(
        entities.values().map(|entity| entity.pointer(pointer).unwrap().to_string()),
    )
    .len()
}

#[tokio::test]
async fn a_panel_is_one_device_and_is_announced_again_when_home_assistant_starts() {
    let home = Home::new(BOARD).await;
    let found = entities(&home.broker, 20).await;
    for (platform, count) in
        [("light", 1), ("text", 1), ("notify", 1), ("select", 1), ("switch", 8), ("event", 8)]
    {
        let start = format!("homeassistant/{platform}/");
        assert_eq!(found.keys().filter(|topic| topic.starts_with(&start)).count(), count);
    }
    assert_eq!((distinct(&found, "/device"), distinct(&found, "/unique_id")), (1, 20));
    let heard = home.broker.subscribe("homeassistant/#").await;
    home.broker.publish("homeassistant/status", "online", false).await;
    until_equal(20, async || heard.output().matches("/config {").count()).await;
}

#[tokio::test]
async fn entities_that_are_gone_are_withdrawn_even_if_the_bridge_was_stopped() {
    let mut home = Home::new(BOARD).await;
    home.rig.reload(&home.daemon, WITH_PLUS).await;
    entities(&home.broker, 6).await;
    let heard = home.broker.subscribe("box/key/#").await;
    home.peer.tap("vol+").await;
    heard.prints("box/key/volPLUS press").await;
    home.send("indicator/aPLUS/set", "on").await;
    home.state_has(r#""a+":"on""#).await;

    home.bridge.stop(Signal::KILL).await;
    home.rig.reload(&home.daemon, "board = 'tm1637-4'").await;
    let _bridge = start_bridge(&home.rig, &home.broker, "topic = 'box'");
    entities(&home.broker, 4).await;

    configure(&home.rig, &home.broker, "topic = 'moved'\ndiscovery = 'ha'");
    home.broker.retains("moved/availability", "online").await;
    home.broker.retains("box/availability", "offline").await;
    assert!(entities(&home.broker, 4).await.keys().all(|topic| topic.starts_with("ha/")));
    configure(&home.rig, &home.broker, "topic = 'moved'\ndiscovery = ''");
    entities(&home.broker, 0).await;
}

fn host_name() -> String {
    std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap().trim().to_owned()
}

#[tokio::test]
async fn two_panels_are_two_devices() {
    let rig = Rig::simulated("board = 'tm1637-4'\n[panel.rear]\nboard = 'tm1637-4'").await;
    let (broker, _daemon) = (Mosquitto::new(false).await, rig.daemon().await);
    let _bridges =
        (start_bridge(&rig, &broker, ""), rig.start_ctl(&["--panel", "rear", "mqtt", "mqtt.toml"]));
    for panel in ["main", "rear"] {
        let topic = format!("frontpanel/{}/{panel}", host_name());
        broker.retains(&format!("{topic}/availability"), "online").await;
        broker.publish(&format!("{topic}/text/set"), panel, false).await;
        rig.peer().await.on_panel(panel).sees_text(panel).await;
    }
    let found = entities(&broker, 8).await;
    assert_eq!((distinct(&found, "/device/name"), distinct(&found, "/unique_id")), (2, 8));
}

/// A bridge on a box that has this machine's host name, and another machine id.
fn start_on_box(rig: &Rig, broker: &Mosquitto, id: &str) -> Process {
    configure(rig, broker, "");
    rig.write("machine-id", id);
    let script = "exec unshare --mount --map-root-user sh -c 'mount --bind machine-id /etc/machine-id && \
                  exec frontpanelctl --session mqtt mqtt.toml'";
    Process::start(&mut rig.shell(script))
}

#[tokio::test]
async fn two_boxes_with_one_host_name_are_two_devices_and_stay_so() {
    let broker = Mosquitto::new(false).await;
    let rigs =
        [Rig::simulated("board = 'tm1637-4'").await, Rig::simulated("board = 'tm1637-4'").await];
    let _daemons = [rigs[0].daemon().await, rigs[1].daemon().await];
    let topic_of = async |bridge: &Process| {
        let log = bridge.logs("with the topic").await;
        let topic = log.trim().rsplit(' ').next().unwrap().to_owned();
        broker.retains(&format!("{topic}/availability"), "online").await;
        topic
    };
    let mut first = start_on_box(&rigs[0], &broker, "1");
    let plain = topic_of(&first).await;
    let mut second = start_on_box(&rigs[1], &broker, "2");
    let suffixed = topic_of(&second).await;
    assert_eq!(plain, format!("frontpanel/{}/main", host_name()));
    for (rig, topic, text) in [(&rigs[0], &plain, "1111"), (&rigs[1], &suffixed, "2222")] {
        broker.publish(&format!("{topic}/text/set"), text, false).await;
        rig.peer().await.sees_text(text).await;
    }
    rigs[0].peer().await.sees_text("1111").await;
    assert_eq!(distinct(&entities(&broker, 8).await, "/device/identifiers"), 2);

    first.stop(Signal::KILL).await;
    second.stop(Signal::KILL).await;
    broker.retains(&format!("{plain}/availability"), "offline").await;
    assert_eq!(topic_of(&start_on_box(&rigs[1], &broker, "2")).await, suffixed);
    // A box whose system is installed anew has another id, and is still the same device.
    assert_eq!(topic_of(&start_on_box(&rigs[0], &broker, "3")).await, plain);
}

#[tokio::test]
async fn of_two_boxes_that_claim_a_topic_at_once_one_gives_way() {
    let (rig, broker) = (Rig::simulated("board = 'tm1637-4'").await, Mosquitto::new(false).await);
    let (_daemon, bridge) = (rig.daemon().await, start_bridge(&rig, &broker, ""));
    let topic = format!("frontpanel/{}/main", host_name());
    broker.retains(&format!("{topic}/availability"), "online").await;
    let own = broker.retains(&format!("{topic}/owner"), "").await;
    broker.publish(&format!("{topic}/owner"), "z", true).await;
    broker.retains(&format!("{topic}/owner"), &own).await;
    broker.publish(&format!("{topic}/owner"), "0", true).await;
    bridge.logs(&format!("{}-{own}/main", host_name())).await;
    entities(&broker, 8).await;
    broker.retains(&format!("{topic}/availability"), "online").await;
}
