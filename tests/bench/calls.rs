//! The daemon's CPU in floods of the calls that do the most, beside plain ones of the same size.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use frontpanel_tests::{Peer, options};
use zbus::{Message, Variant};

use crate::{led_and_key, report, usage};

/// The first 64 kB of a flood are laid out in full, so the figures depend a little on this number.
const CALLS: u32 = 2000;

type Options = HashMap<&'static str, Variant<'static>>;

pub async fn measure() {
    costly_texts().await;
    costly_options().await;
    piled_up_layers().await;
}

async fn costly_texts() {
    let chinese: String = ('\u{4e00}'..).take(1360).collect();
    let once = options([("once", true.into())]);
    let rounded = options([("once", true.into()), ("overflow", "round".into())]);
    for (name, text) in [
        ("4 kB of letters", "Lorem ipsum 12.5 dolor ".repeat(177)),
        ("4 kB of accents", "Žluťoučký kůň pěl ódy ".repeat(130)),
        ("4 kB of Chinese", chinese.clone()),
        ("The same, starting with no width", "\u{200b}".repeat(40) + &chinese[120..]),
        ("500 bytes of Chinese", chinese[..495].into()),
        ("32 bytes of Chinese", chinese[..27].into()),
        ("32 bytes of numbers", "1.25 3.75 5.25 7.75 9.25 1.5".into()),
    ] {
        let plain = cost_of_show(&text, &options([])).await;
        let measure =
            async |peer: &Peer, number: u32| peer.post("Measure", &numbered(&text, number)).await;
        let costs = [
            cost_of_show(&text, &once).await,
            cost_of_show(&text, &rounded).await,
            cost_of(measure).await,
        ];
        let [once, round, measure] = costs.map(|cost| cost / plain);
        report(
            name,
            format!(
                "plain {:.0} µs; times that: once {once:.1}, round {round:.1}, Measure {measure:.1}",
                plain / 1e3
            ),
        );
    }
}

async fn costly_options() {
    let in_each_list = |names: Vec<String>| {
        let lists = ["indicators", "blink_indicators", "dark_indicators"];
        options(lists.map(|list| (list, names.clone().into())))
    };
    let cases = ["led8", "leD8", "lEd8", "lED8", "Led8", "LeD8", "LEd8", "LED8"];
    let padded = |spaces: usize| {
        cases.map(|name| format!("{}{name}{}", " ".repeat(spaces / 4), " ".repeat(spaces % 4)))
    };
    let spellings: Vec<String> = (0..16).flat_map(padded).collect();
    let row = |numbers: RangeInclusive<u8>| {
        Variant::from(Vec::from_iter(numbers.map(|number| format!("led{number}"))))
    };
    for (name, given) in [
        (
            "A bar and eight digits' segments",
            options([
                ("indicators", row(1..=5)),
                ("dark_indicators", row(6..=8)),
                ("segments", vec![1u16; 8].into()),
            ]),
        ),
        ("One indicator, named 384 times", in_each_list(vec!["led8".into(); 128])),
        ("The same in 128 spellings", in_each_list(spellings)),
        ("2,000 grids, refused", options([("grids", vec![0u16; 2000].into())])),
        ("A misspelt option, refused", options([("blink_indicator", true.into())])),
        ("keep_stronger", options([("keep_stronger", true.into()), ("timeout_ms", 60_000.into())])),
    ] {
        let call = Message::method_call("/", "Show").build(&given).unwrap();
        let bytes = call.body().len().min(4092);
        let plain = cost_of_show(&"x".repeat(bytes), &options([])).await;
        let ratio = cost_of_show("", &given).await / plain;
        report(name, format!("{bytes} bytes; plain {:.0} µs; {ratio:.1} times that", plain / 1e3));
    }
}

/// Each call is weaker than the last, so that all but the first 64 meet a full stack.
async fn piled_up_layers() {
    let plain = cost_of_show(&"x".repeat(72), &options([])).await;
    let weaker = async |peer: &Peer, number: u32| {
        let given = options([
            ("keep_stronger", true.into()),
            ("timeout_ms", 60_000.into()),
            ("priority", (CALLS - number).into()),
        ]);
        peer.post("Show", &("flood", numbered("", number), given)).await;
    };
    let ratio = cost_of(weaker).await / plain;
    report("64 layers piled up", format!("plain {:.0} µs; {ratio:.1} times that", plain / 1e3));
}

async fn cost_of_show(text: &str, given: &Options) -> f64 {
    cost_of(async |peer, number| peer.post("Show", &("flood", numbered(text, number), given)).await)
        .await
}

/// The CPU that a fresh daemon spends on each call of a flood, in ns.
async fn cost_of(post: impl AsyncFn(&Peer, u32)) -> f64 {
    let panel = led_and_key().await;
    let before = usage(&panel.daemon).0;
    for number in 0..CALLS {
        post(&panel.peer, number).await;
    }
    panel.peer.call("Hide", &"flood").await;
    (usage(&panel.daemon).0 - before) as f64 / f64::from(CALLS)
}

/// No two calls have the same text.
fn numbered(text: &str, number: u32) -> String {
    format!("{text}{number:04}")
}
