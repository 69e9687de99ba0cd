use frontpanel_model::chip::TwoWire;

use super::chip;
use super::probe::{Edge, FakeClock, NO_PULL_UP, Probe, logged};
use crate::hardware::LinkError;
use crate::hardware::link::{Clock, Link, Reply, TwoWireLink};

/// With 10 kΩ and 10 nF, the SoC reads a high after 69 µs, and the chip after 120 µs.
const SLOW_MODULE_NS: u64 = 69_000;

struct Rig {
    link: TwoWireLink<FakeClock>,
    probe: Probe,
}

impl Rig {
    fn new(name: &str) -> Rig {
        Rig::with("test", name, chip(name).two_wire().unwrap(), 1000)
    }

    fn with(panel: &str, name: &str, wires: TwoWire, clock_khz: u32) -> Rig {
        let probe = Probe::new(chip(name));
        probe.clock.wait_until(1_000_000_000);
        let (port, clock) = (Box::new(probe.clone()), probe.clock.clone());
        Rig { link: TwoWireLink::new(panel, port, clock, wires, clock_khz), probe }
    }

    /// Writes 0x40, which is the data command on a TM1637, and does no harm on the others.
    fn write(&mut self) -> Result<(), LinkError> {
        self.link.write(&[vec![0x40]])
    }

    fn wait_ms(&self, ms: u64) {
        self.probe.clock.wait_until(self.probe.clock.now_ns() + ms * 1_000_000);
    }

    fn clock_pulses(&self) -> usize {
        self.probe.take_edges().iter().filter(|(_, edge)| *edge == Edge::Clock(true)).count()
    }
}

/// Checks each edge against the chip's limits, allowing for the time that the edges before it take.
fn check_timing(edges: &[(u64, Edge)], limits: TwoWire, reads_high_ns: u64) {
    let released_edge = reads_high_ns * 120 / 69;
    let driven_edge = released_edge / 32;
    let (mut clock_is_high, mut driven, mut chip_pulls) = (true, Some(true), false);
    // These are the times by which each thing has surely happened.
    let [mut high_at, mut low_at, mut data_at, mut start_at, mut stop_at, mut chip_at] = [0; 6];
    let (mut rises, mut samples) = ([0; 2], [0; 2]);
    for &(time, edge) in edges {
        let needs =
            |what: &str, due: u64| assert!(time >= due, "{what} at {time}, not {due}: {limits:?}");
        match edge {
            Edge::Clock(false) => {
                needs("CLK high", high_at + limits.clock_high_ns);
                needs("START hold", start_at + limits.start_stop_ns);
                (clock_is_high, low_at) = (false, time + driven_edge);
            }
            Edge::Clock(true) => {
                needs("CLK low", low_at + limits.clock_low_ns);
                needs("period", rises[1] + limits.period_ns);
                needs("data set-up", data_at + 100);
                (clock_is_high, high_at, rises) = (true, time + driven_edge, [rises[1], time]);
            }
            Edge::Data(false) if clock_is_high => {
                needs("bus free", stop_at + limits.bus_free_ns);
                start_at = time + driven_edge;
            }
            Edge::Data(true) if clock_is_high => {
                needs("STOP set-up", high_at + limits.start_stop_ns);
                stop_at = time + driven_edge;
            }
            Edge::Release if clock_is_high => assert_ne!(driven, Some(false), "a stray STOP"),
            Edge::Data(high) => {
                needs("data hold", low_at);
                needs("the chip's letting go", if high { chip_at } else { 0 });
                data_at = time + driven_edge;
            }
            Edge::Release => {
                needs("data hold", low_at);
                data_at = if driven == Some(false) { time + released_edge } else { data_at };
            }
            Edge::ChipPulls(pulls) => {
                (chip_pulls, chip_at) = (pulls, low_at + limits.output_delay_ns);
                if driven.is_none() {
                    data_at = chip_at + if pulls { driven_edge } else { released_edge };
                }
            }
            Edge::Sample if clock_is_high => {
                samples = [samples[1], rises[1]];
                assert!(samples != rises || rises[1] - rises[0] >= limits.read_period_ns);
            }
            _ => {}
        }
        match edge {
            Edge::Data(high) => driven = Some(high),
            Edge::Release => driven = None,
            _ => {}
        }
        assert!(!(chip_pulls && driven == Some(true)), "the host fights the chip at {time}");
    }
    assert!(clock_is_high && stop_at > start_at && start_at > 0);
}

#[test]
fn every_limit_holds_on_fast_and_slow_lines() {
    const LONG: u64 = 300_000;
    let real = chip("ht16k33").two_wire().unwrap();
    // Each limit in turn is made the longest, so that no other wait can hide a missing one.
    for limits in [
        real,
        // On every real chip, the pause between two transfers outlasts a pulse and a period.
        TwoWire { clock_high_ns: LONG, bus_free_ns: LONG, ..real },
        TwoWire { period_ns: LONG, bus_free_ns: LONG, ..real },
        TwoWire { clock_low_ns: LONG, ..real },
        TwoWire { read_period_ns: LONG, ..real },
        TwoWire { start_stop_ns: LONG, ..real },
        TwoWire { bus_free_ns: LONG, ..real },
        TwoWire { output_delay_ns: LONG, ..real },
        // This leaves the data's set-up time as the longest.
        TwoWire { clock_low_ns: 0, period_ns: 0, read_period_ns: 0, ..real },
    ] {
        for rise_ns in [0, SLOW_MODULE_NS] {
            let mut rig = Rig::with("test", "ht16k33", limits, 1000);
            rig.probe.cable().rise_ns = rise_ns;
            rig.probe.chip.set_key(chip("ht16k33").key("KS0/K10").unwrap(), true);
            rig.link
                .write(&[vec![0xe0, 0x21], vec![0xe0, 0x00, 0xa5, 0x5a], vec![0xe0, 0x40]])
                .unwrap();
            assert_eq!(rig.link.read(0xe1, Reply::whole_bytes(6)), Ok(0x0200));
            assert_eq!(rig.probe.chip.frame().grids[0], 0x5aa5);
            check_timing(&rig.probe.take_edges(), limits, rise_ns);
        }
    }
}

#[test]
fn the_host_acknowledges_each_byte_that_it_reads_but_the_last() {
    let mut rig = Rig::new("ht16k33");
    rig.write().unwrap();
    rig.probe.take_edges();
    rig.link.read(0xe1, Reply::whole_bytes(3)).unwrap();
    let (mut is_low, mut lows, mut calls) = (false, Vec::new(), 0);
    for (_, edge) in rig.probe.take_edges() {
        match edge {
            Edge::Data(_) | Edge::Release => {
                (is_low, calls) = (edge == Edge::Data(false), calls + 1);
            }
            Edge::Clock(true) => lows.push(is_low),
            _ => {}
        }
    }
    assert_eq!([1, 2, 3].map(|byte| lows[9 * byte + 8]), [true, true, false]);
    // DIO moves only when it must: for START, thrice and a release in the command, twice for each
    // acknowledge, and twice for STOP.
    assert_eq!(calls, 1 + 4 + 2 * 2 + 2);
}

#[test]
fn a_rise_that_has_changed_only_a_little_is_not_measured_again() {
    for (now_ns, releases) in [(24_000, 4), (30_000, 1), (60_000, 1), (70_000, 4)] {
        let mut rig = Rig::new("tm1637");
        rig.probe.cable().rise_ns = 50_000;
        rig.write().unwrap();
        rig.probe.take_edges();
        rig.probe.cable().rise_ns = now_ns;
        rig.link.check_pull_up().unwrap();
        let edges = rig.probe.take_edges();
        let found = edges.iter().filter(|(_, edge)| *edge == Edge::Release).count();
        assert_eq!(found, 1 + releases, "{now_ns}");
    }
}

#[test]
fn a_low_clock_khz_stretches_every_limit() {
    let mut rig = Rig::with("test", "tm1637", chip("tm1637").two_wire().unwrap(), 10);
    rig.link.write(&[vec![0x40], vec![0xc0, 0x55]]).unwrap();
    assert_eq!(rig.link.read(0x42, Reply::whole_bytes(1)), Ok(0xff));
    let limits = TwoWire {
        clock_high_ns: 100_000,
        clock_low_ns: 40_000,
        period_ns: 200_000,
        read_period_ns: 420_000,
        start_stop_ns: 40_000,
        bus_free_ns: 100_000,
        output_delay_ns: 30_000,
        ..chip("tm1637").two_wire().unwrap()
    };
    check_timing(&rig.probe.take_edges(), limits, 0);
}

#[test]
fn a_write_takes_little_longer_than_its_limits_ask() {
    // Seven bytes and a STOP are 64 periods of 2 µs. On the slow module each has three edges of up to 8 µs.
    for (rise_ns, max_ns) in [(0, 66 * 2000), (SLOW_MODULE_NS, 64 * 24_000)] {
        let mut rig = Rig::new("tm1637");
        rig.probe.cable().rise_ns = rise_ns;
        rig.write().unwrap();
        let start = rig.probe.clock.now_ns();
        rig.link.write(&[vec![0xc0, 1, 2, 3, 4, 5, 6]]).unwrap();
        assert!(rig.probe.clock.now_ns() - start <= max_ns);
    }
}

#[test]
fn silence_is_a_fault_only_for_a_chip_that_should_answer() {
    use LinkError::*;
    for (name, when_unplugged, with_no_pull_up) in [
        ("tm1637", Err(NoAnswer), Err(NoPullUp)),
        ("fd6551", Err(Unacknowledged), Err(NoPullUp)),
        ("ch455", Ok(()), Ok(())),
        ("tm1640", Ok(()), Ok(())),
    ] {
        let mut rig = Rig::new(name);
        rig.link.open();
        assert!(rig.probe.cable().is_open);
        assert_eq!(rig.write(), Ok(()), "{name}");
        rig.probe.cable().is_unplugged = true;
        assert_eq!(rig.write(), when_unplugged, "{name}");
        assert_eq!(rig.link.read(0x42, Reply::whole_bytes(1)).map(drop), when_unplugged, "{name}");
        rig.probe.cable().rise_ns = NO_PULL_UP;
        assert_eq!(rig.write(), with_no_pull_up, "{name}");
    }
}

#[test]
fn a_chip_that_was_left_holding_dio_gets_nine_clocks_to_let_go() {
    for (held_for_clocks, expected) in [(9, Ok(())), (10, Err(LinkError::NoPullUp))] {
        let mut rig = Rig::new("tm1637");
        rig.probe.cable().held_for_clocks = held_for_clocks;
        assert_eq!(rig.write(), expected);
    }
    // A TM1640 never drives DIO, so it gets only a STOP, eight bits and a STOP.
    let mut rig = Rig::new("tm1640");
    rig.probe.cable().held_for_clocks = 5;
    assert_eq!((rig.write(), rig.clock_pulses()), (Ok(()), 10));
}

#[test]
fn the_rise_is_measured_each_second_and_after_a_fault() {
    let mut rig = Rig::new("tm1637");
    // A write has nine clocks and a STOP, and a measurement ends in a STOP of its own.
    for (pause_ms, is_unplugged, is_measured) in [
        (0, false, true),
        (990, false, false),
        (20, false, true),
        (0, true, false),
        (0, false, true),
    ] {
        rig.wait_ms(pause_ms);
        rig.probe.cable().is_unplugged = is_unplugged;
        _ = rig.write();
        assert_eq!(rig.clock_pulses(), 10 + usize::from(is_measured));
    }
}

#[test]
fn a_key_is_not_believed_if_the_line_has_become_much_slower() {
    for (before_ns, now_ns, is_believed) in [
        (1000, 20_000, true),
        (1000, 30_000, false),
        (50_000, 90_000, true),
        (50_000, 120_000, false),
    ] {
        let mut rig = Rig::new("tm1637");
        rig.probe.cable().rise_ns = before_ns;
        rig.write().unwrap();
        rig.probe.cable().rise_ns = now_ns;
        assert_eq!(rig.link.check_pull_up().is_ok(), is_believed, "{before_ns} {now_ns}");
    }
}

#[test]
fn the_speed_is_logged_at_first_and_when_it_halves_or_doubles() {
    let mut rig = Rig::with("logged", "ch455", chip("ch455").two_wire().unwrap(), 1000);
    for (rise_ns, lines) in [(0, 1), (1000, 1), (NO_PULL_UP, 2), (100_000, 2), (0, 3)] {
        rig.wait_ms(2000);
        rig.probe.cable().rise_ns = rise_ns;
        rig.write().unwrap();
        assert_eq!(logged("logged").len(), lines, "{rise_ns}");
    }
    // Unmeasured, each of two edges gets a sixteenth of 116 µs, besides the two pulses of 400 ns.
    assert_eq!(
        logged("logged")[..2],
        [
            "DIO rises within 0 µs, so CLK runs at up to 1000 kHz",
            "DIO has no pull-up to measure its speed by, so CLK runs at up to 66 kHz"
        ]
    );
}
