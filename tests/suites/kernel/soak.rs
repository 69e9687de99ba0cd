//! Random calls, key presses and faults together. `FRONTPANEL_SOAK_FAULTS` makes it longer.

use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;
use frontpanel_tests::*;
use rustix::process::Signal;
use rustix::time::{ClockId, clock_gettime};

use crate::{pause, within};

const SEED: u64 = 1628;
const FAULTS_PER_BURST: u32 = 10;
const MAX_GROWTH_KB: u64 = 64;
/// A fault cuts into the frame that is under way, which no driver can help. The longest takes 3 ms.
const REST_OF_A_FRAME_MS: u64 = 5;
/// Each fault, and what ends it.
const FAULTS: [(&str, Option<&str>); 5] = [
    ("brownout", None),
    ("glitch 3 ff", None),
    ("glitch 1 f6", None),
    ("unplug", Some("plug")),
    ("detach", Some("attach")),
];
const KEYS_OF_ANY_CHIP: [&str; 4] = ["1 1", "1 2", "2 1", "2 2"];
const TM1628_MODES: [(&str, usize); 4] = [("4x13", 4), ("5x12", 5), ("6x11", 6), ("7x10", 7)];

struct Soak {
    panel: BenchPanel,
    config: String,
    keys: [&'static str; 4],
    /// The scan modes, each with its number of GRIDs. The chip starts in the last.
    scan_modes: &'static [(&'static str, usize)],
    random: Rng,
    asked: Asked,
    down: BTreeSet<String>,
    presses: u32,
    /// When the last fault ended, on the chip's clock.
    fault_ended_at: Duration,
}

/// What the chip must show once the layers have gone.
struct Asked {
    text: String,
    brightness: u32,
    grids: usize,
}

#[tokio::test]
async fn on_three_wires() {
    soak("tc1628s", ["1 1", "1 2", "6 1", "10 2"], &TM1628_MODES).await;
}

#[tokio::test]
async fn on_two_wires() {
    soak("tm1637", KEYS_OF_ANY_CHIP, &[("6x8", 6)]).await;
}

#[tokio::test]
async fn on_i2c() {
    soak("tm1650 bus=i2c", KEYS_OF_ANY_CHIP, &[("4x8", 4)]).await;
}

#[tokio::test]
async fn on_spi() {
    soak("tm1628 bus=spi", KEYS_OF_ANY_CHIP, &TM1628_MODES).await;
}

/// The panel must be right after each spell of faults.
async fn soak(wiring: &str, keys: [&'static str; 4], scan_modes: &'static [(&str, usize)]) {
    let faults: u32 =
        std::env::var("FRONTPANEL_SOAK_FAULTS").map_or(200, |count| count.parse().unwrap());
    let (chip, &(mode, grids)) = (wiring.split(' ').next().unwrap(), scan_modes.last().unwrap());
    let settings = format!(
        "chip = '{chip}'\nscan_mode = '{mode}'\nbrightness = 4\nkeymap = {{ ks1-k1 = 'a' }}"
    );
    let panel = BenchPanel::start(wiring, &settings).await;
    let mut soak = Soak {
        config: panel.rig.read("config.toml"),
        panel,
        keys,
        scan_modes,
        random: Rng::with_seed(SEED),
        asked: Asked { text: String::new(), brightness: 4, grids },
        down: BTreeSet::new(),
        presses: 0,
        fault_ended_at: Duration::ZERO,
    };
    // The first reloads take memory that later ones use again.
    for count in 1..=3 {
        soak.reload();
        soak.panel.daemon.logs_times("reloaded", count).await;
    }
    let mut footprints = Vec::new();
    for _ in 0..faults / FAULTS_PER_BURST {
        let app = soak.panel.rig.peer().await;
        // This shows that keys still work, and has the first fault strike while one is down.
        within(3, until_equal(true, async || soak.hold_a_key().await)).await;
        for _ in 0..FAULTS_PER_BURST {
            // The guest's kernel leaks the numbers of a GPIO controller that is removed while in use,
            // and runs out of them after about 150 removals.
            let spares_controller = !wiring.contains("bus=") && soak.random.u32(..faults) >= 100;
            let fault =
                soak.random.choice(&FAULTS[..FAULTS.len() - usize::from(spares_controller)]);
            soak.strike(*fault.unwrap(), &app).await;
        }
        keys.iter().for_each(|key| soak.panel.chip.control(&format!("release {key}")));
        app.leave(&soak.panel.peer).await;
        within(3, until_equal(true, async || soak.is_healed().await)).await;
        soak.assert_no_violations("after a spell");
        soak.check_key_events();
        footprints.push(soak.footprint().await);
    }
    // glibc's caches of small blocks, one for each thread, fill during the first spells.
    let (first, last) = (footprints[footprints.len() / 4], footprints[footprints.len() - 1]);
    println!(
        "{wiring}: {faults} faults, {} presses; kB and descriptors: {first:?}, then {last:?}",
        soak.presses
    );
    assert!(
        soak.presses > 0 && last.0 <= first.0 + MAX_GROWTH_KB && last.1 == first.1,
        "{footprints:?}"
    );
}

impl Soak {
    /// Another speed makes the daemon give its lines up and take them again.
    fn reload(&mut self) {
        let config = format!("{}clock_khz = {}", self.config, self.random.u32(900..=1000));
        self.panel.rig.write("next.toml", config);
        std::fs::rename(self.panel.rig.path("next.toml"), self.panel.rig.path("config.toml"))
            .unwrap();
        self.panel.daemon.signal(Signal::HUP);
    }

    async fn strike(&mut self, (fault, cure): (&str, Option<&str>), app: &Peer) {
        let chip = self.panel.chip;
        if self.random.u8(..10) == 0 {
            self.reload();
        }
        // Noise that reads as a key in two reads running is a key to any driver, so this fault is
        // kept apart from the others.
        let gap = if fault == "glitch 1 f6" { 100 } else { 0 };
        pause(gap).await;
        self.assert_no_violations("between faults");
        chip.control(fault);
        if let Some(cure) = cure {
            self.act(app).await;
            chip.control(cure);
        }
        self.fault_ended_at = clock_gettime(ClockId::Monotonic).try_into().unwrap();
        pause(REST_OF_A_FRAME_MS).await;
        chip.control("clear");
        pause(gap).await;
        self.act(app).await;
        self.assert_no_violations(fault);
    }

    fn assert_no_violations(&self, when: &str) {
        let chip = self.panel.chip;
        let (violations, log) = (chip.get("violations"), chip.log());
        // A controller that leaves in mid-byte leaves the transfer open, and the fault with it.
        if log.first().is_some_and(|&(start, ..)| Duration::from_nanos(start) < self.fault_ended_at)
        {
            return chip.control("clear");
        }
        assert_eq!(violations, 0, "{when}: {}\n{log:x?}", chip.state());
    }

    async fn act(&mut self, app: &Peer) {
        let Soak { random, asked, .. } = self;
        for _ in 0..random.u8(1..5) {
            let (number, id) = (random.u16(..1000).to_string(), random.u8(..4).to_string());
            match random.u8(..10) {
                0 => {
                    app.call("SetText", &number).await;
                    asked.text = number;
                }
                1 => {
                    asked.brightness = random.u32(1..=8);
                    app.call("SetBrightness", &asked.brightness).await;
                }
                2 => {
                    let &(mode, grids) = random.choice(self.scan_modes).unwrap();
                    app.call("SetScanMode", &mode).await;
                    asked.grids = grids;
                }
                3 => {
                    _ = app
                        .call(
                            "Show",
                            &(id, number, options([("timeout_ms", random.u32(1..900).into())])),
                        )
                        .await
                }
                4 => {
                    _ = app
                        .call(
                            "Show",
                            &(id, number.repeat(5), options([("blink", random.bool().into())])),
                        )
                        .await
                }
                5 => _ = app.call("GrabKeys", &vec!["ks1-k2"]).await,
                6 => _ = app.call("ReleaseKeys", &()).await,
                _ => self.panel.chip.control(&format!(
                    "{} {}",
                    ["press", "release"][random.usize(..2)],
                    self.keys[random.usize(..4)]
                )),
            }
            pause(random.u64(..60)).await;
        }
    }

    /// Holds a key, and returns whether it was heard. One that is down while the daemon requests
    /// its lines again is ignored.
    async fn hold_a_key(&self) -> bool {
        self.panel.chip.control("press 1 1");
        pause(250).await;
        let is_heard = self.panel.peer.get::<Vec<String>>("PressedKeys").await == ["ks1-k1"];
        if !is_heard {
            self.panel.chip.control("release 1 1");
            pause(250).await;
        }
        is_heard
    }

    async fn is_healed(&self) -> bool {
        let (BenchPanel { peer, chip, .. }, Asked { text, brightness, grids }) =
            (&self.panel, &self.asked);
        // Polling the chip would take the one CPU from the daemon, so the test pauses first.
        pause(100).await;
        self.assert_no_violations("while healing");
        peer.get::<bool>("Online").await
            && peer.get::<Vec<String>>("PressedKeys").await.is_empty()
            && chip.lit() == Some(numerals(&format!("{text:grids$}")))
            && chip.get("duty") + 1 == u64::from(*brightness)
    }

    fn check_key_events(&mut self) {
        while let Some(signal) = self.panel.peer.take("KeyEvent") {
            let (key, action, _): (String, String, u64) = signal.body().deserialize().unwrap();
            assert!(
                self.keys.contains(&key.replace("ks", "").replace("-k", " ").as_str()),
                "phantom {key}"
            );
            self.presses += u32::from(action == "press");
            assert!(match action.as_str() {
                "press" => self.down.insert(key),
                "release" => self.down.remove(&key),
                "click" => !self.down.contains(&key),
                _ => self.down.contains(&key),
            });
        }
        assert_eq!(self.down, BTreeSet::new());
    }

    async fn footprint(&self) -> (u64, usize) {
        // On I²C a descriptor is open during each transfer.
        let mut descriptors = usize::MAX;
        for _ in 0..5 {
            pause(3).await;
            descriptors = descriptors.min(self.panel.daemon.descriptors());
        }
        (self.panel.daemon.anonymous_kilobytes(), descriptors)
    }
}
