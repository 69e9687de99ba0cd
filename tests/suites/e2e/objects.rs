//! The tree of objects and the standard interfaces, as generic D-Bus tools use them.

use std::collections::HashMap;

use frontpanel_tests::*;
use zbus::{OwnedObjectPath, OwnedVariant};

use crate::{LED_AND_KEY, TWO_PANELS};

type Values = HashMap<String, OwnedVariant>;

#[tokio::test]
async fn busctl_finds_every_panel_from_the_top() {
    let rig = Rig::simulated(TWO_PANELS).await;
    let _daemon = rig.daemon().await;
    let tree = Process::start(rig.command("busctl").args(["--user", "--list", "tree", NAME]))
        .finish()
        .await
        .ok();
    let panels = "/org/frontpanel1/panels";
    assert_eq!(
        tree,
        format!("/\n/org\n/org/frontpanel1\n{panels}\n{panels}/main\n{panels}/rear_2\n")
    );
}

#[tokio::test]
async fn only_the_panels_interface_has_properties() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, mut peer) = (rig.daemon().await, rig.peer().await);
    let simulator = "org.frontpanel1.Simulator";
    let all_of = async |peer: &Peer, interface: &str| -> Values {
        peer.call("GetAll", &interface).await.body().deserialize().unwrap()
    };
    let all = all_of(&peer, PANEL).await;
    assert_eq!(all["Chip"].downcast_ref::<&str>().unwrap(), "tm1638");
    assert_eq!(all_of(&peer, "").await, all);
    assert_eq!(all_of(&peer, simulator).await, Values::new());
    assert_mentions(&peer.refusal("Get", &(simulator, "Chip")).await, &["UnknownProperty"]);
    assert_mentions(&peer.refusal("Get", &("org.example", "Chip")).await, &["UnknownInterface"]);

    let manager = Some("org.freedesktop.DBus.ObjectManager");
    let reply = peer
        .connection
        .call_method(Some(NAME), "/org/frontpanel1", manager, "GetManagedObjects", &())
        .await;
    let objects: HashMap<OwnedObjectPath, HashMap<String, Values>> =
        reply.unwrap().body().deserialize().unwrap();
    let interfaces = objects.values().next().unwrap();
    assert_eq!((&interfaces[PANEL], &interfaces[simulator]), (&all, &Values::new()));

    peer.path = "/org/frontpanel1".into();
    assert_eq!(all_of(&peer, "").await, Values::new());
}

#[tokio::test]
async fn an_icon_in_two_parts_is_lit_only_when_both_are() {
    let icons =
        "indicators = { wlan-hi = 'GRID1/SEG1', wlan-lo = 'GRID1/SEG2', usb = 'GRID1/SEG3' }";
    let rig = Rig::simulated(&format!("[panel.main.board]\nchip = 'tm1628'\n{icons}")).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for (name, lit) in [("wlan-hi", "wlan-hi"), ("wlan-lo", "wlan wlan-hi wlan-lo")] {
        peer.call("SetIndicator", &(name, "on")).await;
        let mut names: Vec<String> = peer.get("LitIndicators").await;
        names.sort();
        assert_eq!(names.join(" "), lit);
    }
}
