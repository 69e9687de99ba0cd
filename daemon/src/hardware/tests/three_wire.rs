use frontpanel_files::config::Role;
use frontpanel_model::chip::{Framing, ThreeWire};

use super::chip;
use super::probe::{Edge, FakeClock, NO_PULL_UP, Probe};
use crate::hardware::LinkError;
use crate::hardware::link::{Clock, Link, Reply, SystemClock, ThreeWireLink};

fn connect(pulse_ns: u64, reply_pin: Role) -> (ThreeWireLink<FakeClock>, Probe) {
    let probe = Probe::new(chip("tm1623c"));
    let Framing::ThreeWire(wires) = chip("tm1623c").framing else { unreachable!() };
    let wires = ThreeWire { clock_pulse_ns: pulse_ns, ..wires };
    (
        ThreeWireLink::new(Box::new(probe.clone()), probe.clock.clone(), wires, 1000, reply_pin),
        probe,
    )
}

fn count(edges: &[(u64, Edge)], wanted: Edge) -> usize {
    edges.iter().filter(|(_, edge)| *edge == wanted).count()
}

#[test]
fn a_bit_takes_one_period_or_two_long_pulses_and_no_needless_call() {
    for (pulse_ns, bit_ns) in [(400, 1000), (1500, 3000)] {
        let (mut link, probe) = connect(pulse_ns, Role::Dio);
        link.open();
        assert!(probe.cable().is_open);
        link.write(&[vec![0xc0, 0x0f]]).unwrap();
        let edges = probe.take_edges();
        for level in [false, true] {
            let times = edges.iter().filter(|(_, edge)| *edge == Edge::Clock(level));
            let times = Vec::from_iter(times.map(|(time, _)| time));
            assert_eq!(Vec::from_iter(times.windows(2).map(|two| two[1] - two[0])), [bit_ns; 15]);
        }
        let calls =
            [Edge::Data(false), Edge::Data(true), Edge::Flush].map(|edge| count(&edges, edge));
        assert_eq!(calls, [2, 1, 1]);
    }
}

#[test]
fn a_read_clocks_whole_bytes_and_samples_only_the_wanted_bits() {
    for reply_pin in [Role::Dio, Role::Dout] {
        let (mut link, probe) = connect(400, reply_pin);
        for key in ["KS1/K2", "KS3/K1", "KS4/K1"] {
            probe.chip.set_key(chip("tm1623c").key(key).unwrap(), true);
        }
        assert_eq!(link.read(0x42, Reply { bytes: 2, wanted: 0x0103 }), Ok(0x0102));
        let edges = probe.take_edges();
        let calls =
            [Edge::Clock(true), Edge::Sample, Edge::Release].map(|edge| count(&edges, edge));
        assert_eq!(calls, [24, 3, usize::from(reply_pin == Role::Dio)]);
    }
}

#[test]
fn a_missing_pull_up_is_found_but_a_separate_dout_is_never_driven() {
    for (rise_ns, expected) in [(4000, Ok(())), (4001, Err(LinkError::NoPullUp))] {
        let (mut link, probe) = connect(400, Role::Dio);
        probe.clock.wait_until(1_000_000);
        probe.cable().rise_ns = rise_ns;
        assert_eq!(link.check_pull_up(), expected);
        assert_eq!(probe.clock.now_ns(), 1_000_000 + 400 + 4000);
    }
    let (mut link, probe) = connect(400, Role::Dout);
    probe.cable().rise_ns = NO_PULL_UP;
    assert_eq!((link.check_pull_up(), probe.take_edges()), (Ok(()), vec![]));
}

#[test]
fn the_systems_clock_never_stops_waiting_early() {
    for ns in [0, 10_000, 1_000_000] {
        let deadline = crate::system::clock::now_ns() + ns;
        let stopped_at = SystemClock.wait_until(deadline);
        assert!((deadline..=SystemClock.now_ns()).contains(&stopped_at));
    }
}
