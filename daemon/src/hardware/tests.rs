//! The driver and its links on infinitely fast GPIO and a made-up clock, with the software chip behind it.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};

use frontpanel_files::config::Role;
use frontpanel_model::board::Board;
use frontpanel_model::chip::{CHIPS, Chip, Framing, KeyPin};
use frontpanel_model::frame::Frame;
use frontpanel_model::time::{Time, millis};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::driver::Driver;
use super::link::{Clock, Link, Pins, PinsTask, Port, Reply, ThreeWireLink, Transfer, TwoWireLink};
use super::*;

#[derive(Clone, Default)]
struct FakeClock(Arc<AtomicU64>);

impl Clock for FakeClock {
    fn now_ns(&self) -> u64 {
        self.0.load(Relaxed)
    }

    fn wait_until(&self, deadline_ns: u64) -> u64 {
        self.0.fetch_max(deadline_ns, Relaxed).max(deadline_ns)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Edge {
    Strobe(bool),
    Clock(bool),
    Data,
    Release,
    Sample,
    Flush,
}

/// Records every edge on its way to the chip.
#[derive(Clone)]
struct Probe {
    chip: SoftwareChip,
    clock: FakeClock,
    edges: Arc<Mutex<Vec<(u64, Edge)>>>,
}

struct ProbedPins<'a>(&'a Probe, &'a mut dyn Pins);

impl Port for Probe {
    fn with_pins(&mut self, task: PinsTask<'_>) -> Result<(), LinkError> {
        self.chip.clone().with_pins(&mut |pins| task(&mut ProbedPins(self, pins)))
    }
}

impl ProbedPins<'_> {
    fn note(&mut self, edge: Edge) -> &mut dyn Pins {
        self.0.edges.lock().unwrap().push((self.0.clock.now_ns(), edge));
        self.1
    }
}

impl Pins for ProbedPins<'_> {
    fn drive(&mut self, pin: Role, high: bool) -> io::Result<()> {
        let edge = match pin {
            Role::Stb => Edge::Strobe(high),
            Role::Clk => Edge::Clock(high),
            _ => Edge::Data,
        };
        self.note(edge).drive(pin, high)
    }

    fn release_data(&mut self) -> io::Result<()> {
        self.note(Edge::Release).release_data()
    }

    fn sample(&mut self, pin: Role) -> io::Result<bool> {
        let last = self.0.edges.lock().unwrap().last().copied();
        let flushes_a_write = pin != Role::Dio
            || matches!(last, Some((time, Edge::Data | Edge::Release)) if time == self.0.clock.now_ns());
        self.note(if flushes_a_write { Edge::Flush } else { Edge::Sample }).sample(pin)
    }
}

/// Answers every read with the same bits, and keeps what was asked for.
#[derive(Default)]
struct Recorder(Vec<(u8, Reply)>, u64);

impl Link for Recorder {
    fn write(&mut self, _: &[Transfer]) -> Result<(), LinkError> {
        Ok(())
    }

    fn read(&mut self, command: u8, reply: Reply) -> Result<u64, LinkError> {
        self.0.push((command, reply));
        Ok(self.1)
    }
}

struct Rig {
    driver: Driver<FakeClock>,
    probe: Probe,
    reports: mpsc::Receiver<Report>,
    frame: Frame,
}

impl Rig {
    fn new(chip: &'static Chip, clock_khz: u32) -> Rig {
        let probe = Probe {
            chip: SoftwareChip::new(chip, Some(0x70), Arc::default()),
            clock: FakeClock::default(),
            edges: Arc::default(),
        };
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

fn frame(chip: &Chip, grids: &[u16], brightness: u8) -> Frame {
    let scan_mode = chip.scanning(chip.grids.1);
    Frame { scan_mode, grids: scan_mode.mask(grids), brightness }
}

fn transfers(chip: &str, shown: Option<&[u16]>, next: &[u16], brightness: u8) -> Vec<Vec<u8>> {
    let chip = Chip::named(chip).unwrap();
    let (command_set, next) =
        (family::command_set(chip, 0, Some(0x71)), frame(chip, next, brightness));
    match shown {
        Some(shown) => command_set.update(&frame(chip, shown, brightness), &next),
        None => command_set.rewrite(&next),
    }
}

#[test]
fn a_first_frame_is_the_datasheets_sequence() {
    let ram = |bytes: usize| [vec![0xc0, 0x3f], vec![0; bytes - 1]].concat();
    assert_eq!(
        transfers("tm1628", None, &[0x3f], 8),
        [vec![0x03], vec![0x40], ram(14), vec![0x8f]]
    );
    assert_eq!(transfers("tm1638", None, &[0x3f], 1), [vec![0x40], ram(16), vec![0x88]]);
    assert_eq!(transfers("tm1638", None, &[0x3f], 0), [vec![0x40], ram(16), vec![0x80]]);
}

#[test]
fn an_update_sends_only_what_changed() {
    let update = |next: &[u16]| transfers("tm1638", Some(&[1, 2, 3, 4]), next, 8);
    assert!(update(&[1, 2, 3, 4]).is_empty());
    assert_eq!(update(&[1, 9, 3, 4]), [vec![0x44], vec![0xc2, 9]]);
    assert_eq!(update(&[9, 2, 3, 0x104]), [vec![0x44], vec![0xc0, 9], vec![0xc7, 1]]);
    assert_eq!(update(&[9, 8, 3, 7]), [vec![0x40], vec![0xc0, 9, 0, 8], vec![0xc6, 7]]);
}

#[test]
fn key_reads_stop_early_and_include_a_bit_that_shows_the_chip_is_there() {
    let plan = |chip, keys| {
        let mut link = Recorder::default();
        family::command_set(Chip::named(chip).unwrap(), keys, None)
            .read_keys(&mut link, 0)
            .unwrap();
        link.0.pop().map(|(_, reply)| (reply.wanted, reply.bytes))
    };
    assert_eq!(plan("tm1628", 0x0100), Some((0x0140, 2)));
    assert_eq!(plan("tm1638", 0x1111_1111), Some((0x1111_1113, 4)));
    assert_eq!(plan("tm1639", 0xcc), Some((0x04cc, 2)));
    assert_eq!(plan("tt1629", 0xffff_ffff), Some((0xffff_ffff, 4)));
}

#[test]
fn every_datasheet_time_holds_on_infinitely_fast_gpio() {
    use Edge::*;
    let limits = [
        (Clock(true), Clock(false), 400),
        (Clock(false), Clock(true), 400),
        (Clock(true), Clock(true), 1000),
        (Clock(false), Clock(false), 1000),
        (Data, Clock(true), 100),
        (Clock(true), Data, 100),
        (Clock(true), Release, 100),
        (Clock(true), Strobe(true), 1000),
        (Strobe(true), Strobe(false), 1000),
        (Clock(false), Sample, 300 + 1400),
    ];
    for khz in [1000, 333, 1] {
        let mut rig = Rig::new(Chip::named("tm1639").unwrap(), khz);
        rig.run_for(400);
        let edges = rig.probe.edges.lock().unwrap();
        let long_enough = |from: u64, to: u64, ns: u64| (to - from) * u64::from(khz) >= ns * 1000;
        for (first, second, ns) in limits {
            let (mut since, mut checked) = (None, 0);
            for &(time, edge) in edges.iter() {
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
fn the_newer_chips_get_their_datasheets_sequences() {
    let first = |chip| transfers(chip, None, &[0x3f], 8);
    assert_eq!(first("tm1637"), [vec![0x40], vec![0xc0, 0x3f, 0, 0, 0, 0, 0], vec![0x8f]]);
    assert_eq!(first("tm1640")[1].len(), 17);
    assert_eq!(first("tm1650"), [[0x68, 0x3f], [0x6a, 0], [0x6c, 0], [0x6e, 0], [0x48, 0x01]]);
    assert_eq!(first("fd6551")[..2], [[0x66, 0x3f], [0x68, 0]]);
    assert_eq!(first("fd655")[5..7], [[0x48, 0x01], [0x66, 0x3f]]);
    let ht16k33 = first("ht16k33");
    assert_eq!((&ht16k33[0][..], &ht16k33[1][..4]), (&[0xe2, 0x21][..], &[0xe2, 0, 0x3f, 0][..]));
    assert_eq!(ht16k33[2..], [[0xe2, 0xa0], [0xe2, 0xef], [0xe2, 0x81]]);
    for (chip, mode) in
        [("tm1668", 0x03), ("tm1616", 0x00), ("tm1630", 0x03), ("pt6961", 0x03), ("tm1629a", 0x40)]
    {
        assert_eq!(first(chip)[0], [mode], "{chip}");
    }
}

#[test]
fn a_max7219_is_set_up_whole_and_a_chain_gets_a_word_for_each_chip() {
    // In the datasheet's bit order a 0 is 0x7e, and a 1 with its dot is 0xb0.
    let mut first = vec![[0x0b, 7], [1, 0x7e], [2, 0xb0]];
    first.extend((3..=8).map(|digit| [digit, 0]));
    first.extend([[0x09, 0], [0x0a, 15], [0x0c, 1], [0x0f, 0]]);
    assert_eq!(transfers("max7219", None, &[0x3f, 0x86], 8), first);
    assert_eq!(transfers("max7221", None, &[], 0)[11], [0x0c, 0]);

    let update = |name: &str, grid: usize| {
        let (chain, mut grids) = (Chip::named(name).unwrap().chained(2).unwrap(), [0; 16]);
        grids[grid] = 0x01;
        family::command_set(chain, 0, Some(0x72))
            .update(&frame(chain, &[], 1), &frame(chain, &grids, 1))
    };
    assert_eq!(update("max7219", 2), [[3, 0x40, 3, 0]]);
    assert_eq!(update("max7219", 15), [[8, 0, 8, 0x40]]);
    assert_eq!(update("ht16k33", 9), [[0x73 << 1, 2, 0x01]]);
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
fn fd655_never_has_its_current_limit_lifted() {
    for brightness in 0..=8 {
        let sent = transfers("fd655", None, &[0x7f; 5], brightness);
        assert!(sent.iter().all(|transfer| transfer[0] != 0x48 || transfer[1] & 0x60 != 0x60));
    }
}

#[test]
fn key_codes_are_the_datasheets() {
    for (name, code, keys) in [
        ("tm1637", 0xff, ""),
        ("tm1637", 0xf7, "ks1-k1"),
        ("tm1637", 0xe8, "ks8-k2"),
        ("hbs658", 0xf2, "ks6-k1"),
        ("tm1650", 0x44, "ks1-k1"),
        ("tm1650", 0x65, "ks2-k5"),
        ("aip650", 0x7f, "ks4-k1 ks4-k2"),
        ("tm1650", 0x37, ""),
        ("ch455", 0x77, "ks3-k6"),
    ] {
        let chip = Chip::named(name).unwrap();
        let reading =
            family::command_set(chip, u64::MAX, None).read_keys(&mut Recorder(Vec::new(), code), 0);
        let Ok(family::KeyReading::Down(down)) = reading else { panic!("{reading:?}") };
        let names = chip.keys.pins().filter(|key| down & key.mask() != 0).map(KeyPin::generic_name);
        assert_eq!(Vec::from_iter(names).join(" "), keys, "{name} {code:#x}");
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
        let edges = rig.probe.edges.lock().unwrap();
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
            // A dark TM1650 stays on for its keys' sake.
            let shown = rig.probe.chip.frame();
            let stays_on = brightness == 0 && chip.keys.first_scan_ms > 100;
            let is_garbage_but_dark = chip.name == "fd655" && brightness == 0 && shown.brightness == 0;
            prop_assert!(is_garbage_but_dark || shown == Frame { brightness: rig.frame.brightness + u8::from(stays_on), ..rig.frame }, "{shown:?}");
        }
    }
}
