//! The released D-Bus members and options.

use frontpanel_tests::*;
use roxmltree::{Document, Node};

fn describe(member: Node) -> String {
    let attribute = |node: Node, name| node.attribute(name).unwrap().to_owned();
    let types = |direction| -> String {
        let arguments = member.children().filter(|node| node.has_tag_name("arg"));
        arguments
            .filter(|argument| argument.attribute("direction").unwrap_or("in") == direction)
            .map(|argument| attribute(argument, "type"))
            .collect()
    };
    let kind = member.tag_name().name();
    let shape = match kind {
        "property" => format!("{} {}", attribute(member, "type"), attribute(member, "access")),
        _ => format!("({}) ({})", types("in"), types("out")),
    };
    let interface = attribute(member.parent().unwrap(), "name");
    format!("{interface} {kind} {} {shape}", attribute(member, "name"))
}

#[tokio::test]
async fn every_member_keeps_its_signature() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let (_daemon, mut peer) = (rig.daemon().await, rig.peer().await);
    let mut live = Vec::new();
    for path in ["/org/frontpanel1/panels/main", "/org/frontpanel1"] {
        peer.path = path.into();
        let xml: String = peer.call("Introspect", &()).await.body().deserialize().unwrap();
        let document = Document::parse(&xml).unwrap();
        let interfaces = document.descendants().filter(|node| node.has_tag_name("interface"));
        let members = interfaces.flat_map(|interface| interface.children());
        live.extend(members.filter(Node::is_element).map(describe));
    }
    for member in include_str!("members.txt").lines().filter(|line| !line.starts_with('#')) {
        assert!(live.iter().any(|found| found == member), "{member} is gone");
    }
}

#[tokio::test]
async fn every_option_of_show_is_accepted() {
    let rig = Rig::simulated("board = 'led-and-key'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let all = options([
        ("priority", 1.into()),
        ("timeout_ms", 600_000u32.into()),
        ("persist", true.into()),
        ("align", "center".into()),
        ("blink", false.into()),
        ("scroll_ms", 0u32.into()),
        ("brightness", 8u32.into()),
        ("indicators", vec!["led1"].into()),
        ("segments", vec![1u16].into()),
        ("grids", vec![2u16].into()),
    ]);
    peer.call("Show", &("a", "1", all)).await;
    until_equal((vec![2, 0, 0, 0, 0, 0, 0, 0], 8), async || peer.chip().await).await;
}

#[tokio::test]
async fn the_options_of_the_second_release_keep_their_meaning() {
    let rig = Rig::simulated("board = 'led-and-key'\ntext = 'BASE'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let icons = options([("cover", false.into()), ("blink_indicators", vec!["led1"].into())]);
    peer.call("Show", &("icons", "1", icons)).await;
    peer.call("Show", &("page", "2", options([("over_clock", true.into())]))).await;
    assert_eq!(peer.get::<String>("VisibleText").await, "BASE");
    let states: std::collections::HashMap<String, String> = peer.get("Indicators").await;
    assert_eq!(states["led1"], "blink");

    peer.call("Show", &("a", "12345677.9", options([("overflow", "round".into())]))).await;
    peer.call("Hide", &"icons").await;
    peer.chip_shows(&numerals("12345678")).await;
    let weaker = options([("keep_stronger", true.into()), ("priority", (-1).into())]);
    peer.call("Show", &("a", "3", weaker)).await;
    assert_eq!(peer.layer_ids().await, ["a", "page", "a~2"]);
    peer.call("Show", &("a", "4", options([("once", true.into())]))).await;
    peer.sees_text("3").await;
}

#[tokio::test]
async fn bit_15_of_a_mask_lights_the_colon() {
    let rig = Rig::simulated("board = 'tm1637-clock'").await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("SetSegments", &vec![0x06u16, 0x805b]).await;
    peer.chip_shows(&[0x06, 0xdb]).await;
}
