//! The D-Bus types in which bindings send options and properties.

use std::collections::{BTreeMap, HashMap};

use frontpanel_tests::*;
use zbus::Variant;

use crate::LED_AND_KEY;

fn wrapped(value: impl Into<Variant<'static>>) -> Variant<'static> {
    Variant::Variant(Box::new(value.into()))
}

#[tokio::test]
async fn a_value_may_be_wrapped_twice_as_some_bindings_do() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    peer.call("Set", &(PANEL, "Text", wrapped("12"))).await;
    peer.chip_shows(&numerals("12")).await;
}

#[tokio::test]
async fn a_number_may_have_any_integer_type_and_a_second_variant_around_it() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let levels = || -> [Variant<'_>; 8] {
        [
            1u8.into(),
            2i16.into(),
            3u16.into(),
            4i32.into(),
            5u32.into(),
            6i64.into(),
            7u64.into(),
            wrapped(8),
        ]
    };
    for (level, value) in (1u32..).zip(levels()) {
        peer.call("Set", &(PANEL, "Brightness", value)).await;
        assert_eq!(peer.get::<u32>("Brightness").await, level);
    }
    for (level, value) in (1u32..).zip(levels()) {
        peer.call("Show", &("a", "1", options([("brightness", value)]))).await;
        until_equal(level, async || peer.chip().await.1).await;
    }
}

#[tokio::test]
async fn an_array_may_hold_bytes_or_variants_and_other_options_may_follow_it() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let mixed: Vec<Variant<'_>> = vec![3u8.into(), 4i64.into()];
    let arrays = [
        (Variant::from(vec![1u8, 2]), [1, 2]),
        (mixed.into(), [3, 4]),
        (wrapped(vec![5u64, 6]), [5, 6]),
    ];
    for (grids, lit) in arrays {
        let in_order = BTreeMap::from([("grids", grids), ("priority", 7.into())]);
        peer.call("Show", &("a", "", in_order)).await;
        peer.chip_shows(&lit).await;
        let layers: Vec<(String, u32, String, i32)> = peer.get("Layers").await;
        assert_eq!(layers[0].3, 7);
    }
}

#[tokio::test]
async fn a_value_of_the_wrong_type_is_named_whatever_follows_it() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    for (name, value, complaint) in [
        ("brightness", Variant::from(1.5), "brightness has the type d;"),
        ("brightness", (1, "x").into(), "brightness has the type (is);"),
        ("brightness", wrapped(wrapped(1)), "brightness has the type v;"),
        ("blink", vec![true].into(), "blink has the type ab;"),
        ("grids", HashMap::from([("a", 1)]).into(), "grids has the type a{si};"),
        ("grids", vec![vec![1], vec![2]].into(), "an item of grids has the type ai;"),
        ("grids", vec![0.5, 1.5].into(), "an item of grids has the type d;"),
        ("indicators", vec![1].into(), "an indicator has the type i;"),
    ] {
        let in_order = BTreeMap::from([(name, value), ("priority", 7.into())]);
        let refusal = peer.refusal("Show", &("a", "", in_order)).await;
        assert_mentions(&refusal, &["InvalidArgs: ", complaint]);
    }
    assert_eq!(peer.layer_ids().await, [""; 0]);
}

#[tokio::test]
async fn of_an_option_that_is_given_twice_only_the_last_counts() {
    let rig = Rig::simulated(LED_AND_KEY).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let call = "Show ssa{sv} a 1 3 brightness u 99 persist b true brightness u 7";
    rig.busctl("call", &Vec::from_iter(call.split(' '))).await.ok();
    until_equal(7, async || peer.chip().await.1).await;
}
