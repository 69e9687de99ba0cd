//! `frontpanelctl mqtt` against a real Mosquitto on loopback.

mod commands;
mod discovery;
mod faults;

use frontpanel_tests::*;

const BOARD: &str = "board = 'led-and-key'\ntext = 'IDLE'\nhold_ms = 60000";

/// A daemon, a broker, and a bridge between them with the topic `box`.
struct Home {
    bridge: Process,
    broker: Mosquitto,
    daemon: Process,
    peer: Peer,
    rig: Rig,
}

impl Home {
    async fn new(panel: &str) -> Home {
        let (rig, broker) = (Rig::simulated(panel).await, Mosquitto::new(false).await);
        let (daemon, peer) = (rig.daemon().await, rig.peer().await);
        let bridge = start_bridge(&rig, &broker, "topic = 'box'");
        broker.retains("box/availability", "online").await;
        Home { bridge, broker, daemon, peer, rig }
    }

    async fn send(&self, levels: &str, payload: impl AsRef<[u8]>) {
        self.broker.publish(&format!("box/{levels}"), payload, false).await;
    }

    async fn state_has(&self, text: &str) -> String {
        self.broker.retains("box/state", text).await
    }
}

fn configure(rig: &Rig, broker: &Mosquitto, settings: &str) {
    rig.write("mqtt.toml", format!("broker = 'localhost:{}'\n{settings}", broker.port));
}

fn start_bridge(rig: &Rig, broker: &Mosquitto, settings: &str) -> Process {
    configure(rig, broker, settings);
    rig.start_ctl(&["mqtt", "mqtt.toml"])
}
