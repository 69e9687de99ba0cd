//! The base methods, the properties and the contract, mostly through busctl.

use std::collections::{BTreeSet, HashMap};

use frontpanel_tests::*;
use zbus::{OwnedVariant, Variant};

use crate::LED_AND_KEY;

#[tokio::test]
async fn busctl_drives_the_base() {
    let rig = Rig::simulated("chip = 'tm1628'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.busctl("call", &["SetText", "s", "12.34"]).await.ok();
    peer.chip_shows(&[0x06, 0xdb, 0x4f, 0x66, 0, 0, 0]).await;
    assert_eq!(rig.busctl("get-property", &["Segments"]).await.ok(), "aq 7 6 219 79 102 0 0 0\n");

    rig.busctl("call", &["SetSegments", "aq", "2", "1", "128"]).await.ok();
    rig.busctl("set-property", &["Brightness", "u", "8"]).await.ok();
    rig.busctl("set-property", &["ScanMode", "s", "4X13"]).await.ok();
    until_equal((vec![1, 128, 0, 0], 8), async || peer.chip().await).await;
    assert_eq!(peer.get::<u32>("Digits").await, 4);

    rig.busctl("call", &["SetMode", "s", "test"]).await.ok();
    peer.chip_shows(&[0x3bff; 4]).await;
    rig.busctl("set-property", &["Mode", "s", "off"]).await.ok();
    until_equal(0, async || peer.chip().await.1).await;
}

#[tokio::test]
async fn indicators_light_and_blink() {
    let rig = Rig::simulated("board = 'x96-max'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    rig.ctl(&["indicator", "USB", "on"]).await.ok();
    rig.ctl(&["indicator", "apps", "blink"]).await.ok();
    for apps in [8, 0, 8] {
        peer.chip_shows(&[apps, 0, 8, 0]).await;
    }
    assert_eq!(peer.get::<HashMap<String, String>>("Indicators").await["apps"], "blink");
}

#[tokio::test]
async fn a_refusal_names_the_value_and_changes_nothing() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("Show", &("a", "1", options([]))).await;
    let all = async || {
        peer.call("GetAll", &PANEL)
            .await
            .body()
            .deserialize::<HashMap<String, OwnedVariant>>()
            .unwrap()
    };
    let before = all().await;
    let show =
        async |name, value| peer.refusal("Show", &("a", "2", options([(name, value)]))).await;
    for (refusal, parts) in [
        (peer.refusal("SetBrightness", &9u32).await, ["9", "0 to 8"]),
        (peer.refusal("SetMode", &"disco\x1b").await, ["disco\\u{1b}", "text, clock, off, test"]),
        (peer.refusal("SetScanMode", &"4x13").await, ["4x13", "8x10"]),
        (peer.refusal("SetIndicator", &("led9", "on")).await, ["led9", "led8"]),
        (peer.refusal("SetIndicator", &("led1", "dim")).await, ["dim", "on, off, blink"]),
        (peer.refusal("SetSegments", &vec![0u16; 9]).await, ["9", "8"]),
        (peer.refusal("SetText", &5u32).await, ["\"u\"", "\"s\""]),
        (peer.refusal("GrabKeys", &vec!["s9"]).await, ["s9", "s8"]),
        (peer.refusal("Set", &(PANEL, "Brightness", Variant::from(-1))).await, ["-1", "0 to 8"]),
        (show("prio", 1.into()).await, ["prio", "priority"]),
        (show("priority", u64::MAX.into()).await, ["18446744073709551615", "2147483647"]),
        (show("persist", "yes".into()).await, ["persist", "boolean"]),
        (show("indicators", vec!["led0"].into()).await, ["led0", "led1"]),
    ] {
        assert_mentions(&refusal, &["InvalidArgs: ", parts[0], parts[1]]);
    }
    assert_mentions(
        &peer.refusal("Set", &(PANEL, "Chip", Variant::from("x"))).await,
        &["PropertyReadOnly"],
    );
    assert_mentions(
        &rig.peer().await.on_panel("rear").refusal("SetText", &"").await,
        &["UnknownObject", "main"],
    );
    assert_eq!(all().await, before);
}

#[tokio::test]
async fn change_signals_keep_a_cache_right() {
    type Values = HashMap<String, OwnedVariant>;
    let rig = Rig::simulated("chip = 'tm1628'").await;
    let (daemon, mut peer) = (rig.daemon().await, rig.peer().await);
    peer.subscribe("PropertiesChanged").await;
    let mut cache: Values = peer.call("GetAll", &PANEL).await.body().deserialize().unwrap();
    peer.call("SetText", &"1").await;
    peer.call("SetBrightness", &2u32).await;
    peer.call("Show", &("a", "12:34", options([("indicators", Vec::<&str>::new().into())]))).await;
    rig.reload(&daemon, "board = 'x96-max'\nmode = 'clock'").await;
    let now: Values = peer.call("GetAll", &PANEL).await.body().deserialize().unwrap();
    assert_ne!(cache, now);
    while cache != now {
        let signal = peer.next("PropertiesChanged").await;
        let (_, changed, _): (String, Values, Vec<String>) = signal.body().deserialize().unwrap();
        cache.extend(changed);
    }
}

#[tokio::test]
async fn keys_give_all_five_actions_in_time_order() {
    let rig = Rig::simulated("board = 'led-and-key'\nhold_ms = 50\nrepeat_ms = 20").await;
    let (daemon, mut peer) = (rig.daemon().await, rig.listener().await);
    peer.set_key("s1", true).await;
    let mut times = Vec::new();
    for wanted in ["press", "hold", "repeat", "repeat"] {
        let (key, action, time): (String, String, u64) =
            peer.next("KeyEvent").await.body().deserialize().unwrap();
        assert_eq!((key.as_str(), action.as_str()), ("s1", wanted));
        times.push(time);
    }
    let now = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
    assert!(
        times.is_sorted()
            && times[1] - times[0] >= 50_000
            && times[3] / 1_000_000 <= now.tv_sec.cast_unsigned()
    );
    peer.set_key("s1", false).await;
    while peer.next_key().await != "s1 release" {}
    rig.reload(&daemon, LED_AND_KEY).await;
    peer.tap("s2").await;
    peer.hears_tap("s2").await;
}

#[tokio::test]
async fn the_xml_files_match_live_introspection() {
    fn facts(xml: &str) -> BTreeSet<String> {
        let parsing = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let document = roxmltree::Document::parse_with_options(xml, parsing).unwrap();
        let own = |node: &roxmltree::Node| {
            node.attribute("name").is_some_and(|name| name.starts_with(NAME))
        };
        let describe = |node: roxmltree::Node| {
            format!(
                "{:?}{:?}",
                node.tag_name(),
                Vec::from_iter(node.attributes().map(|a| (a.name(), a.value())))
            )
        };
        let members = document
            .descendants()
            .filter(own)
            .flat_map(|interface| interface.children())
            .filter(|node| node.is_element());
        members
            .map(|member| {
                member
                    .parent()
                    .into_iter()
                    .chain(member.descendants())
                    .filter(|node| node.is_element())
                    .map(describe)
                    .collect()
            })
            .collect()
    }
    let rig = Rig::simulated(LED_AND_KEY).await;
    let _daemon = rig.daemon().await;
    let live: String = rig.peer().await.call("Introspect", &()).await.body().deserialize().unwrap();
    let files = ["Panel", "Simulator"].map(|name| {
        std::fs::read_to_string(source_path(&format!("dbus/{NAME}.{name}.xml"))).unwrap()
    });
    assert_eq!(facts(&live), files.iter().flat_map(|file| facts(file)).collect());
    assert_eq!(facts(&live).len(), 48);
    let mut root = rig.peer().await;
    root.path = "/org/frontpanel1".into();
    let live: String = root.call("Introspect", &()).await.body().deserialize().unwrap();
    let file = std::fs::read_to_string(source_path("dbus/org.frontpanel1.Manager.xml")).unwrap();
    assert_eq!((facts(&live), facts(&live).len()), (facts(&file), 1));
}
