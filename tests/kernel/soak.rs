//! Random calls, key presses and faults together. `FRONTPANEL_SOAK_FAULTS` makes it longer.

use std::collections::BTreeSet;

use fastrand::Rng;
use frontpanel_tests::*;
use rustix::process::Signal;

use crate::pause;

const SEED: u64 = 1628;
const FAULTS_PER_SPELL: u32 = 10;
/// Each bus's wiring and chip. All of them have these keys.
const BUSES: [(&str, &str); 4] = [
    ("tc1628s", "tc1628s"),
    ("tm1637", "tm1637"),
    ("ht16k33 bus=i2c", "ht16k33"),
    ("tm1628 bus=spi", "tm1628"),
];
const KEYS: [&str; 4] = ["1 1", "1 2", "2 1", "3 2"];

#[tokio::test]
async fn the_panel_is_right_after_every_quiet_spell() {
    let faults: u32 =
        std::env::var("FRONTPANEL_SOAK_FAULTS").map_or(200, |count| count.parse().unwrap());
    for (wiring, chip) in BUSES {
        soak(wiring, chip, faults / 4).await;
    }
}

async fn soak(wiring: &str, chip: &str, faults: u32) {
    let mut panel =
        BenchPanel::start(wiring, &format!("chip = '{chip}'\nkeymap = {{ ks1-k1 = 'a' }}")).await;
    let config = panel.rig.read("config.toml");
    let mut random = Rng::with_seed(SEED);
    let (mut down, mut presses, mut footprints) = (BTreeSet::new(), 0, Vec::new());
    // A glitch that reads as a key twice running is a key to any driver, so none lasts that long.
    let kinds = [
        ("brownout", None),
        ("glitch 3 ff", None),
        ("glitch 1 f6", None),
        ("unplug", Some("plug")),
        ("detach", Some("attach")),
    ];
    for _ in 0..faults / FAULTS_PER_SPELL {
        let app = panel.rig.peer().await;
        for _ in 0..FAULTS_PER_SPELL {
            let (fault, cure) = random.choice(kinds).unwrap();
            if random.u8(..10) == 0 {
                // Another speed makes the daemon give its lines up and take them again.
                panel.rig.write(
                    "config.toml",
                    format!("{config}clock_khz = {}", random.u32(900..=1000)),
                );
                panel.daemon.signal(Signal::HUP);
            }
            for order in [Some(fault), cure] {
                order.inspect(|order| panel.chip.control(order));
                for _ in 0..random.u8(1..8) {
                    act(&mut random, &app, panel.chip).await;
                }
            }
        }
        KEYS.iter().for_each(|key| panel.chip.control(&format!("release {key}")));
        app.leave(&panel.peer).await;
        pause(3000).await;

        assert!(panel.peer.get::<bool>("Online").await);
        assert_eq!(panel.chip.lit(), Some(panel.peer.get::<Vec<u16>>("Segments").await));
        let level = u64::from(panel.peer.get::<u32>("Brightness").await);
        // The HT16K33 has sixteen steps.
        let steps_per_level = if chip == "ht16k33" { 2 } else { 1 };
        assert_eq!(panel.chip.get("duty") / steps_per_level + 1, level);
        while let Some(signal) = panel.peer.take("KeyEvent") {
            let (key, action, _): (String, String, u64) = signal.body().deserialize().unwrap();
            assert!(
                KEYS.contains(&key.replace("ks", "").replace("-k", " ").as_str()),
                "{wiring}: phantom {key}"
            );
            presses += u32::from(action == "press");
            assert!(match action.as_str() {
                "press" => down.insert(key),
                "release" => down.remove(&key),
                "click" => !down.contains(&key),
                _ => down.contains(&key),
            });
        }
        assert_eq!(down, BTreeSet::new());
        panel.chip.control("clear");
        panel.chip.counts("ram_writes", 6).await;
        panel.chip.assert_no_violations();
        footprints.push((panel.daemon.kilobytes("RssAnon"), panel.daemon.descriptors()));
    }
    let (early, last) = (footprints[footprints.len() / 4], footprints[footprints.len() - 1]);
    println!(
        "{wiring}: {faults} faults, {presses} presses; kB and descriptors: {early:?}, then {last:?}"
    );
    assert!(presses > 0 && last.0 <= early.0 + 64 && last.1 == early.1, "{footprints:?}");
}

async fn act(random: &mut Rng, app: &Peer, chip: BenchChip) {
    let (number, id) = (random.u16(..1000).to_string(), random.u8(..4).to_string());
    match random.u8(..10) {
        0 => _ = app.call("SetText", &number).await,
        1 => _ = app.call("SetBrightness", &random.u32(1..=8)).await,
        // A chip that lacks the mode refuses it.
        2 => app.post("SetScanMode", &["4x13", "5x12", "6x11", "7x10"][random.usize(..4)]).await,
        3 => {
            _ = app
                .call("Show", &(id, number, options([("timeout_ms", random.u32(1..900).into())])))
                .await
        }
        4 => {
            _ = app
                .call("Show", &(id, number.repeat(5), options([("blink", random.bool().into())])))
                .await
        }
        5 => _ = app.call("GrabKeys", &vec!["ks1-k2"]).await,
        6 => _ = app.call("ReleaseKeys", &()).await,
        _ => chip.control(&format!(
            "{} {}",
            ["press", "release"][random.usize(..2)],
            KEYS[random.usize(..4)]
        )),
    }
    pause(random.u64(..120)).await;
}
