//! The manual's recipe for MQTT, against Mosquitto.

use frontpanel_tests::*;

use crate::{NO_ICON, Stage};

#[tokio::test]
async fn a_message_shows() {
    let stage = Stage::new("").await;
    stage.rig.write("mosquitto.conf", "user root\nlistener 1883 127.0.0.1\nallow_anonymous true");
    let broker = Process::start(stage.rig.command("mosquitto").args(["-c", "mosquitto.conf"]));
    broker.logs("running").await;
    let _recipe = stage.rig.start_recipe("mosquitto_sub");
    Process::start(stage.rig.command("mosquitto_pub").args([
        "-r",
        "-t",
        "home/panel",
        "-m",
        "21.5",
    ]))
    .finish()
    .await
    .ok();
    stage.sees("21.5", NO_ICON).await;
}
