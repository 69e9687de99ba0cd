//! What the crate brings back when the daemon returns, and what it must not.

use std::time::Duration;

use frontpanel::{Bus, Client, Error, Options, Panel};
use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{LED_AND_KEY, TWO_PANELS, client};

const REMEMBERS: &str = "board = 'led-and-key'\nremember = true";
const HOUR: Duration = Duration::from_secs(3600);

/// Each layer's text and priority, top first. Any call of the crate restores first.
async fn layers(panel: &Panel) -> Vec<String> {
    let layers = panel.status().await.unwrap().layers;
    layers.iter().map(|layer| format!("{} {}", layer.text, layer.priority)).collect()
}

#[tokio::test]
async fn a_layer_is_known_by_its_panel_and_its_id() {
    let rig = Rig::simulated(TWO_PANELS).await;
    let (mut daemon, client) = (rig.daemon().await, client(&rig).await);
    let (main, rear) = (client.panel("main"), client.panel("rear_2"));
    let mut handles = Vec::new();
    for (panel, id, text) in
        [(&rear, "a", "1"), (&main, "b", "2"), (&main, "a", "3"), (&rear, "b", "4")]
    {
        handles.push(panel.show(id, text, Options::new()).await.unwrap());
    }
    main.hide("a").await.unwrap();
    handles.pop().unwrap().detach();
    daemon.stop(Signal::KILL).await;
    let _daemon = rig.daemon().await;
    assert_eq!([layers(&main).await, layers(&rear).await], [["2 0"], ["1 0"]]);
}

#[tokio::test]
async fn a_layer_returns_as_its_last_good_update_left_it() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, panel) = (rig.daemon().await, client(&rig).await.panel("main"));
    let layer = panel.show("a", "1", Options::new()).await.unwrap();
    layer.update("2", Options::new().priority(5).timeout(HOUR)).await.unwrap();
    layer.update("3", Options::new().brightness(9)).await.unwrap_err();
    layer.set_text("4").await.unwrap();
    panel.show("refused", "5", Options::new().brightness(9)).await.unwrap_err();
    daemon.stop(Signal::KILL).await;
    let _daemon = rig.daemon().await;
    assert_eq!(layers(&panel).await, ["4 5"]);
}

#[tokio::test]
async fn a_once_layer_returns_only_if_no_daemon_has_had_it() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, panel) = (rig.daemon().await, client(&rig).await.panel("main"));
    let slow = Options::new().once(true).scroll(HOUR);
    let _seen = panel.show("seen", "123456789", slow.clone()).await.unwrap();
    let unseen = panel.show("unseen", "123456789", slow).await.unwrap();
    daemon.stop(Signal::KILL).await;
    assert!(matches!(unseen.set_text("987654321").await, Err(Error::NoDaemon(_))));
    for expected in [&["987654321 0"][..], &[]] {
        let mut daemon = rig.daemon().await;
        assert_eq!(layers(&panel).await, expected);
        daemon.stop(Signal::KILL).await;
    }
}

#[tokio::test]
async fn a_remembered_layer_that_ends_while_the_daemon_is_down_stays_away() {
    let rig = Rig::simulated(REMEMBERS).await;
    let (mut daemon, panel) = (rig.daemon().await, client(&rig).await.panel("main"));
    let show = async |id: &str| panel.show(id, id, Options::new().persist(true)).await.unwrap();
    let (hidden, dropped, updated, _kept) =
        (show("1").await, show("2").await, show("3").await, show("4").await);
    daemon.stop(Signal::TERM).await.ok();
    assert!(matches!(hidden.hide().await, Err(Error::NoDaemon(_))));
    assert!(matches!(updated.set_text("5").await, Err(Error::NoDaemon(_))));
    drop((dropped, updated));
    let _daemon = rig.daemon().await;
    assert_eq!(layers(&panel).await, ["4 0"]);
}

#[tokio::test]
async fn restoring_keeps_the_order_and_spares_what_others_have_shown_under_the_same_id() {
    let rig = Rig::simulated(REMEMBERS).await;
    let (mut daemon, panel) = (rig.daemon().await, client(&rig).await.panel("main"));
    let lasting = Options::new().persist(true);
    let _first = panel.show("first", "1", lasting.clone()).await.unwrap();
    rig.ctl(&["show", "--id", "script", "2"]).await.ok();
    let _tied = panel.show("tied", "3", Options::new()).await.unwrap();
    let _later = panel.show("later", "4", lasting.clone()).await.unwrap();
    rig.ctl(&["show", "--priority", "9", "ALARM"]).await.ok();
    let _namesake =
        panel.show("frontpanelctl", "5", lasting.keep_stronger(true).priority(1)).await.unwrap();
    daemon.stop(Signal::TERM).await.ok();
    let _daemon = rig.daemon().await;
    assert_eq!(layers(&panel).await, ["ALARM 9", "5 1", "4 0", "3 0", "2 0", "1 0"]);
}

#[tokio::test]
async fn a_client_in_the_background_never_starts_the_daemon() {
    let rig = Rig::activatable(LED_AND_KEY).await;
    let background = Client::connect_without_starting(Bus::Address(rig.bus.address.clone()));
    let panel = background.await.unwrap().panel("main");
    assert!(matches!(panel.set_text("1").await, Err(Error::NoDaemon(_))));
    let mut daemon = rig.daemon().await;
    let _layer = panel.show("a", "1", Options::new()).await.unwrap();
    daemon.stop(Signal::KILL).await;
    assert!(matches!(panel.set_text("1").await, Err(Error::NoDaemon(_))));
    client(&rig).await.panel_names().await.unwrap();
    rig.peer().await.sees_text("1").await;
}

#[tokio::test]
async fn a_grab_that_regains_its_keys_stays_under_a_later_one_and_leaves_other_grabs_alone() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (mut daemon, panel, peer) =
        (rig.daemon().await, client(&rig).await.panel("main"), rig.peer().await);
    let mut grabs = Vec::new();
    for keys in [&["s1"][..], &["s2", "s8"], &["s3"]] {
        grabs.push(panel.grab_keys(keys).await.unwrap());
    }
    let newest_first = async || {
        let grabs: Vec<(u32, Vec<String>)> = peer.get("Grabs").await;
        Vec::from_iter(grabs.iter().map(|(_, keys)| keys.join("+"))).join(" ")
    };
    daemon.stop(Signal::KILL).await;
    rig.configure("[panel.main.board]\nchip = 'tm1638'\nkeys = { s1 = 'KS1/K3', s2 = 'KS2/K3', s3 = 'KS3/K3', s4 = 'KS4/K3' }");
    let daemon = rig.daemon().await;
    until_equal("s3 s2 s1".to_owned(), newest_first).await;
    peer.call("GrabKeys", &vec!["s4"]).await;
    rig.reload(&daemon, LED_AND_KEY).await;
    until_equal("s3 s2+s8 s4 s1".to_owned(), newest_first).await;
}
