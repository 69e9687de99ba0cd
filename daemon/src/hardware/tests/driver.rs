use std::sync::mpsc;

use frontpanel_files::config::Role;
use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip, Framing};
use frontpanel_model::frame::Frame;
use frontpanel_model::time::{Time, millis};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::frame;
use super::probe::{Edge, FakeClock, Probe};
use crate::hardware::driver::Driver;
use crate::hardware::link::{Clock, Link, ThreeWireLink, TwoWireLink};
use crate::hardware::{DriverSettings, Report};

struct Rig {
    driver: Driver<FakeClock>,
    probe: Probe,
    reports: mpsc::Receiver<Report>,
    frame: Frame,
}

impl Rig {
    fn new(chip: &'static Chip, clock_khz: u32) -> Rig {
        let probe = Probe::new(chip);
        let keys = Board::generic(chip).key_mask();
        let settings = DriverSettings {
            panel: "test".into(),
            chip,
            address: Some(0x70),
            clock_khz,
            keys,
            poll: millis(20),
            debounce: millis(10),
        };
        let (port, clock) = (Box::new(probe.clone()), probe.clock.clone());
        let link: Box<dyn Link> = match chip.framing {
            Framing::TwoWire(wires) => {
                Box::new(TwoWireLink::new("test", port, clock, wires, clock_khz))
            }
            Framing::ThreeWire(wires) => {
                Box::new(ThreeWireLink::new(port, clock, wires, clock_khz, Role::Dio))
            }
        };
        let (sender, reports) = mpsc::channel();
        let driver = Driver::new(
            settings,
            link,
            probe.clock.clone(),
            Box::new(move |report| sender.send(report).unwrap()),
        );
        Rig { driver, probe, reports, frame: frame(chip, &[0x3f], 4) }
    }

    fn run_for(&mut self, ms: u64) {
        let end = self.probe.clock.now_ns() + ms * 1_000_000;
        while self.probe.clock.now_ns() < end {
            let next = u64::try_from(self.driver.serve(&self.frame).as_nanos()).unwrap();
            self.probe.clock.wait_until(next.min(end));
        }
    }
}

#[test]
fn every_datasheet_time_holds_on_infinitely_fast_gpio() {
    use Edge::*;
    let limits = [
        (Clock(true), Clock(false), 400),
        (Clock(false), Clock(true), 400),
        (Clock(true), Clock(true), 1000),
        (Clock(false), Clock(false), 1000),
        (Data(false), Clock(true), 100),
        (Data(true), Clock(true), 100),
        (Clock(true), Data(false), 100),
        (Clock(true), Data(true), 100),
        (Clock(true), Release, 100),
        (Clock(true), Strobe(true), 1000),
        (Strobe(true), Strobe(false), 1000),
        (Clock(false), Sample, 300 + 1400),
    ];
    for khz in [1000, 333, 1] {
        let mut rig = Rig::new(Chip::named("tm1639").unwrap(), khz);
        rig.run_for(400);
        let edges = rig.probe.take_edges();
        let long_enough = |from: u64, to: u64, ns: u64| (to - from) * u64::from(khz) >= ns * 1000;
        for (first, second, ns) in limits {
            let (mut since, mut checked) = (None, 0);
            for &(time, edge) in &edges {
                if let Some(since) = since.filter(|_| edge == second) {
                    assert!(long_enough(since, time, ns), "{first:?} to {second:?} at {khz} kHz");
                    checked += 1;
                }
                since = if edge == first { Some(time) } else { since };
            }
            assert!(checked > 0);
        }
        let moves: Vec<_> = edges.iter().filter(|(_, edge)| *edge != Flush).collect();
        let reads: Vec<_> = moves.windows(4).filter(|around| around[2].1 == Release).collect();
        assert!(!reads.is_empty());
        for around in reads {
            assert_eq!((around[0].1, around[3].1), (Clock(true), Clock(false)));
            assert!(long_enough(around[0].0, around[3].0, 2000), "read wait at {khz} kHz");
        }
    }
}

#[test]
fn a_40_ms_tap_is_heard_within_35_ms_whenever_it_falls() {
    let chip = Chip::named("tm1638").unwrap();
    let key = chip.keys.pins().last().unwrap();
    let mut rig = Rig::new(chip, 1000);
    rig.run_for(100);
    assert_eq!(rig.reports.try_recv(), Ok(Report::Online(None)));
    for phase in 0..45 {
        let pressed_at = Time::from_nanos(rig.probe.clock.now_ns());
        rig.probe.chip.set_key(key, true);
        // The chip's own scan can hide 8 ms of the tap.
        rig.run_for(32);
        rig.probe.chip.set_key(key, false);
        rig.run_for(40 + phase);
        let reports: Vec<_> = rig.reports.try_iter().collect();
        let [Report::Keys { down, time }, Report::Keys { down: 0, .. }] = reports[..] else {
            panic!("{reports:?}")
        };
        assert!(down == key.mask() && time.checked_sub(pressed_at).unwrap() <= millis(35));
    }
}

#[test]
fn every_digit_of_every_chain_reaches_its_software_chip() {
    for chain in CHIPS.iter().flat_map(|chip| (2..=4).filter_map(|count| chip.chained(count).ok()))
    {
        let mut rig = Rig::new(chain, 1000);
        rig.frame = frame(chain, &Vec::from_iter(1..=32), 3);
        rig.run_for(20);
        assert_eq!(rig.probe.chip.frame(), rig.frame);
    }
}

#[test]
fn every_key_of_every_software_chip_is_reported() {
    for chip in CHIPS {
        let mut rig = Rig::new(chip, chip.advised_khz);
        rig.run_for(300);
        assert_eq!(rig.reports.try_recv(), Ok(Report::Online(None)), "{}", chip.name);
        for key in chip.keys.pins() {
            for down in [key.mask(), 0] {
                rig.probe.chip.set_key(key, down != 0);
                rig.run_for(60);
                assert!(
                    matches!(rig.reports.try_recv(), Ok(Report::Keys { down: seen, .. }) if seen == down),
                    "{} {key}",
                    chip.name
                );
            }
        }
    }
}

#[test]
fn the_first_edge_after_any_pause_is_read_back() {
    for chip in ["tm1638", "tm1637"] {
        let mut rig = Rig::new(Chip::named(chip).unwrap(), 1000);
        rig.run_for(200);
        let mut edges = rig.probe.take_edges();
        edges.retain(|(_, edge)| !matches!(edge, Edge::ChipPulls(_)));
        let after_pauses: Vec<_> =
            edges.windows(3).filter(|three| three[1].0 - three[0].0 > 5000).collect();
        assert!(after_pauses.len() > 5);
        assert!(
            after_pauses
                .iter()
                .all(|three| three[1].1 == Edge::Sample || three[2].1 == Edge::Flush)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1628), failure_persistence: None, cases: 200, ..ProptestConfig::default() })]

    #[test]
    fn any_run_of_frames_reaches_the_chip(
        chip in prop::sample::select(CHIPS.iter().collect::<Vec<_>>()),
        frames in prop::collection::vec((prop::array::uniform8(prop::sample::select(vec![0, 0, 1, 0x100, 0xffff])), 0..2u8, 0..8u8), 1..12),
    ) {
        let mut rig = Rig::new(chip, 1000);
        for (grids, brightness, grids_dropped) in frames {
            let scan_mode = chip.scanning(chip.grids.0.max(chip.grids.1 - grids_dropped / 6));
            rig.frame = Frame { scan_mode, grids: scan_mode.mask(&grids[..8 * usize::from(brightness)]), brightness: 8 * brightness };
            rig.run_for(7);
            let shown = rig.probe.chip.frame();
            if brightness > 0 {
                prop_assert_eq!(shown, rig.frame);
            } else {
                // A chip is dark if it is off, or if it stays on for its keys' sake with no LED lit.
                let has_keys = chip.keys.pins().next().is_some();
                let is_on_and_blank = has_keys && shown.grids == rig.frame.grids;
                prop_assert!(shown.brightness == 0 || is_on_and_blank, "{shown:?}");
                prop_assert_eq!(shown.scan_mode, scan_mode);
            }
        }
    }
}
