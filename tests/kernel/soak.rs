//! Random calls, key presses and faults together. `FRONTPANEL_SOAK_FAULTS` makes it longer.

use std::collections::BTreeSet;

use fastrand::Rng;
use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{pause, within};

const SEED: u64 = 1628;
const FAULTS_PER_SPELL: u32 = 10;

struct Expected {
    keys: [&'static str; 4],
    /// The chip is watched for violations during this many writes.
    ram_writes: u64,
    most_growth_kb: u64,
}

/// Each of the chips has these keys and this much RAM. The heap grows in steps of 132 kB, and long
/// runs on I²C and SPI take one.
const ANY_CHIP: Expected =
    Expected { keys: ["1 1", "1 2", "2 1", "2 2"], ram_writes: 4, most_growth_kb: 200 };

#[tokio::test]
async fn on_three_wires() {
    soak(
        "tc1628s",
        Expected { keys: ["1 1", "1 2", "6 1", "10 2"], ram_writes: 14, most_growth_kb: 64 },
    )
    .await;
}

#[tokio::test]
async fn on_two_wires() {
    soak("tm1637", ANY_CHIP).await;
}

#[tokio::test]
async fn on_i2c() {
    soak("tm1650 bus=i2c", ANY_CHIP).await;
}

#[tokio::test]
async fn on_spi() {
    soak("tm1628 bus=spi", ANY_CHIP).await;
}

/// The panel must be right after each spell of faults. Each bus gets a quarter of them.
async fn soak(wiring: &str, Expected { keys, ram_writes, most_growth_kb }: Expected) {
    let faults = std::env::var("FRONTPANEL_SOAK_FAULTS")
        .map_or(200, |count| count.parse::<u32>().unwrap())
        / 4;
    let chip = wiring.split(' ').next().unwrap();
    let mut panel =
        BenchPanel::start(wiring, &format!("chip = '{chip}'\nkeymap = {{ ks1-k1 = 'a' }}")).await;
    let config = panel.rig.read("config.toml");
    let reload = |khz: u32| {
        // Another speed makes the daemon give its lines up and take them again.
        panel.rig.write("config.toml", format!("{config}clock_khz = {khz}"));
        panel.daemon.signal(Signal::HUP);
    };
    // The first reloads take memory that later ones use again.
    for khz in 1..=3 {
        reload(900 + khz);
        panel.daemon.logs_times("reloaded", khz as usize).await;
    }
    let mut random = Rng::with_seed(SEED);
    let (mut down, mut presses, mut footprints) = (BTreeSet::new(), 0, Vec::new());
    let kinds = [
        ("brownout", None),
        ("glitch 3 ff", None),
        ("glitch 1 f6", None),
        ("unplug", Some("plug")),
        ("detach", Some("attach")),
    ];
    for _ in 0..faults / FAULTS_PER_SPELL {
        let app = panel.rig.peer().await;
        // This shows that keys still work, and has the first fault strike while one is down.
        within(3, until_equal(true, async || hold_a_key(&panel).await)).await;
        for _ in 0..FAULTS_PER_SPELL {
            // The guest's kernel leaks the numbers of a GPIO controller that is removed while in use,
            // and runs out of them after about 150 removals.
            let spares_controller = !wiring.contains("bus=") && random.u32(..faults) >= 400;
            let (fault, cure) = random
                .choice(&kinds[..kinds.len() - usize::from(spares_controller)])
                .copied()
                .unwrap();
            if random.u8(..10) == 0 {
                reload(random.u32(900..=1000));
            }
            // Noise that reads as a key in two reads running is a key to any driver, so this fault
            // is kept apart from the others.
            let gap = if fault == "glitch 1 f6" { 100 } else { 0 };
            for order in [Some(fault), cure].into_iter().flatten() {
                pause(gap).await;
                panel.chip.control(order);
                pause(gap).await;
                for _ in 0..random.u8(1..5) {
                    act(&mut random, &app, panel.chip, keys).await;
                }
            }
        }
        keys.iter().for_each(|key| panel.chip.control(&format!("release {key}")));
        app.leave(&panel.peer).await;
        within(3, until_equal(true, async || is_healed(&panel).await)).await;
        while let Some(signal) = panel.peer.take("KeyEvent") {
            let (key, action, _): (String, String, u64) = signal.body().deserialize().unwrap();
            assert!(
                keys.contains(&key.replace("ks", "").replace("-k", " ").as_str()),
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
        let level = panel.peer.get::<u32>("Brightness").await;
        // A new brightness makes the daemon write everything again.
        panel.peer.call("SetBrightness", &(level % 8 + 1)).await;
        pause(50).await;
        panel.chip.counts("ram_writes", ram_writes).await;
        panel.chip.assert_no_violations();
        // On I²C a descriptor is open during each transfer.
        let mut descriptors = usize::MAX;
        for _ in 0..5 {
            pause(3).await;
            descriptors = descriptors.min(panel.daemon.descriptors());
        }
        footprints.push((panel.daemon.kilobytes("RssAnon"), descriptors));
    }
    let (early, last) = (footprints[footprints.len() / 4], footprints[footprints.len() - 1]);
    println!(
        "{wiring}: {faults} faults, {presses} presses; kB and descriptors: {early:?}, then {last:?}"
    );
    assert!(
        presses > 0 && last.0 <= early.0 + most_growth_kb && last.1 == early.1,
        "{footprints:?}"
    );
}

/// A key that is down while the daemon takes its lines again is ignored, so this may need a second try.
async fn hold_a_key(panel: &BenchPanel) -> bool {
    panel.chip.control("press 1 1");
    pause(250).await;
    let is_heard = panel.peer.get::<Vec<String>>("PressedKeys").await == ["ks1-k1"];
    if !is_heard {
        panel.chip.control("release 1 1");
        pause(250).await;
    }
    is_heard
}

async fn is_healed(panel: &BenchPanel) -> bool {
    let BenchPanel { peer, .. } = panel;
    // Looking takes the one CPU from the daemon.
    pause(100).await;
    peer.get::<bool>("Online").await
        && peer.get::<Vec<String>>("PressedKeys").await.is_empty()
        && panel.chip.lit() == Some(peer.get::<Vec<u16>>("Segments").await)
        && panel.chip.get("duty") + 1 == u64::from(peer.get::<u32>("Brightness").await)
}

async fn act(random: &mut Rng, app: &Peer, chip: BenchChip, keys: [&str; 4]) {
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
            keys[random.usize(..4)]
        )),
    }
    pause(random.u64(..60)).await;
}
