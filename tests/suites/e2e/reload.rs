//! What a reload leaves alone, and what it starts afresh.

use frontpanel_tests::*;

use crate::{LED_AND_KEY, client};

#[tokio::test]
async fn a_held_key_is_released_only_by_a_reload_that_concerns_keys() {
    let board = |keys: &str| format!("[panel.main.board]\nchip = 'tm1638'\nkeys = {{ {keys} }}");
    let (usual, swapped) =
        (board("s1 = 'KS1/K3', s2 = 'KS2/K3'"), board("s2 = 'KS1/K3', s1 = 'KS2/K3'"));
    for (settings, keeps_key) in [
        (format!("brightness = 1\n{usual}"), true),
        (format!("poll_ms = 10\n{usual}"), false),
        (format!("keymap.s1 = 'KEY_F13'\n{usual}"), false),
        (swapped, false),
    ] {
        let rig = Rig::simulated(&format!("hold_ms = 60000\n{usual}")).await;
        let (_daemon, mut peer) = (rig.daemon().await, rig.listener().await);
        peer.set_key("s1", true).await;
        rig.configure(&format!("hold_ms = 60000\n{settings}"));
        client(&rig).await.reload().await.unwrap();
        peer.set_key("s1", false).await;
        peer.hears(&["s1 press", "s1 release"]).await;
        peer.get::<bool>("Online").await;
        // A key that is cut short does not click.
        assert_eq!(peer.take("KeyEvent").is_some(), keeps_key, "{settings}");
    }
}

#[tokio::test]
async fn a_reload_answers_once_the_new_driver_hears_keys() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, client, mut peer) =
        (rig.daemon().await, client(&rig).await, rig.listener().await);
    // A key that is down at a driver's first readings is ignored, and these are 200 ms apart.
    rig.configure(&format!("{LED_AND_KEY}\ndebounce_ms = 200"));
    client.reload().await.unwrap();
    peer.tap("s1").await;
    peer.hears_tap("s1").await;
}
