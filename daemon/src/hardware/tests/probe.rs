//! The wires between a link and the software chip, which record every edge, and can be slow or broken.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};

use frontpanel_files::config::Role;
use frontpanel_model::chip::Chip;

use crate::hardware::link::{Clock, Pins, PinsTask, Port};
use crate::hardware::{LinkError, SoftwareChip};

/// All that is logged by any test.
static LOG: LazyLock<Log> = LazyLock::new(|| {
    let log = Log::default();
    let writer = log.clone();
    tracing_subscriber::fmt().with_writer(move || writer.clone()).init();
    log
});

#[derive(Clone, Default)]
struct Log(Arc<Mutex<String>>);

#[derive(Clone, Default)]
pub struct FakeClock(Arc<AtomicU64>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Strobe(bool),
    Clock(bool),
    Data(bool),
    Release,
    Sample,
    /// A read whose only purpose is to push the last write through.
    Flush,
    /// The chip takes DIO low, or lets it go.
    ChipPulls(bool),
}

#[derive(Clone)]
pub struct Probe {
    pub chip: SoftwareChip,
    pub clock: FakeClock,
    cable: Arc<Mutex<Cable>>,
}

#[derive(Default)]
pub struct Cable {
    /// How long after its release DIO reads high.
    pub rise_ns: u64,
    pub is_unplugged: bool,
    /// DIO is held low until CLK has risen this many times more.
    pub held_for_clocks: u32,
    pub is_open: bool,
    edges: Vec<(u64, Edge)>,
    driven: Option<bool>,
    chip_pulls: bool,
    reads_high_at: u64,
}

/// A rise time so long that a released line keeps its last level.
pub const NO_PULL_UP: u64 = u64::MAX / 2;

/// The messages that have been logged about a panel.
pub fn logged(panel: &str) -> Vec<String> {
    let (log, start) = (LOG.0.lock().unwrap(), format!("panel {panel}: "));
    log.lines().filter_map(|line| Some(line.split_once(&start)?.1.to_owned())).collect()
}

impl Probe {
    pub fn new(chip: &'static Chip) -> Probe {
        // tracing caches that a call site has no subscriber, so the log must be set up before any message.
        LazyLock::force(&LOG);
        let chip = SoftwareChip::new(chip, Some(0x70), Arc::default());
        Probe { chip, clock: FakeClock::default(), cable: Arc::default() }
    }

    pub fn cable(&self) -> MutexGuard<'_, Cable> {
        self.cable.lock().unwrap()
    }

    pub fn take_edges(&self) -> Vec<(u64, Edge)> {
        std::mem::take(&mut self.cable().edges)
    }

    fn note(&self, edge: Edge) {
        let (mut cable, now) = (self.cable(), self.clock.now_ns());
        let was_low = cable.is_held_low();
        cable.edges.push((now, edge));
        match edge {
            Edge::Data(high) => cable.driven = Some(high),
            Edge::Release => cable.driven = None,
            Edge::Clock(true) => cable.held_for_clocks = cable.held_for_clocks.saturating_sub(1),
            _ => {}
        }
        let chip_pulls = self.chip.pulls_data_low() && !cable.is_unplugged;
        if chip_pulls != cable.chip_pulls {
            cable.chip_pulls = chip_pulls;
            cable.edges.push((now, Edge::ChipPulls(chip_pulls)));
        }
        if cable.driven == Some(true) {
            cable.reads_high_at = now;
        } else if was_low {
            cable.reads_high_at = now + cable.rise_ns;
        }
    }
}

impl Cable {
    fn is_held_low(&self) -> bool {
        self.driven == Some(false) || self.chip_pulls || self.held_for_clocks > 0
    }
}

impl Port for Probe {
    fn open(&mut self) {
        self.cable().is_open = true;
    }

    fn with_pins(&mut self, task: PinsTask<'_>) -> Result<(), LinkError> {
        task(self).unwrap();
        Ok(())
    }
}

impl Pins for Probe {
    fn drive(&mut self, pin: Role, high: bool) -> io::Result<()> {
        self.chip.drive(pin, high)?;
        self.note(match pin {
            Role::Stb => Edge::Strobe(high),
            Role::Clk => Edge::Clock(high),
            _ => Edge::Data(high),
        });
        Ok(())
    }

    fn release_data(&mut self) -> io::Result<()> {
        self.chip.release_data()?;
        self.note(Edge::Release);
        Ok(())
    }

    fn sample(&mut self, pin: Role) -> io::Result<bool> {
        let (mut cable, now) = (self.cable(), self.clock.now_ns());
        let flushes_a_write = matches!(pin, Role::Stb | Role::Clk)
            || matches!(cable.edges.last(), Some(&(time, Edge::Data(_) | Edge::Release)) if time == now);
        cable.edges.push((now, if flushes_a_write { Edge::Flush } else { Edge::Sample }));
        let data_is_high = !cable.is_held_low() && now >= cable.reads_high_at;
        Ok(if pin == Role::Dout { !cable.chip_pulls } else { data_is_high })
    }
}

impl Clock for FakeClock {
    fn now_ns(&self) -> u64 {
        self.0.load(Relaxed)
    }

    fn wait_until(&self, deadline_ns: u64) -> u64 {
        self.0.fetch_max(deadline_ns, Relaxed).max(deadline_ns)
    }
}

impl io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().push_str(&String::from_utf8_lossy(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
