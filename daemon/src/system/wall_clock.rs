//! The time of day, and whether it can be trusted.

use std::path::PathBuf;
use std::time::{Duration, UNIX_EPOCH};

use frontpanel_linux::timer::since_boot;
use frontpanel_linux::zone::SystemZone;
use frontpanel_model::panel::WallClock;
use jiff::ZonedDateTime;
use tracing::debug;

/// NTP clients and systemd count a clock as synchronised when its maximum error is below this.
const UNSYNCHRONISED_MICROS: i128 = 16_000_000;
/// Reading two clocks takes a moment, so a smaller shift between them does not count as a step.
const MIN_CLOCK_STEP: Duration = Duration::from_millis(5);

pub struct SystemWallClock {
    pub zone: SystemZone,
    at_start: BootTime,
    has_been_set: bool,
}

/// The earliest and the latest wall-clock time at which the machine can have booted. Stepping the
/// clock moves both, but a suspend or NTP's slewing does not.
#[derive(Clone, Copy)]
struct BootTime(Duration, Duration);

impl SystemWallClock {
    pub fn new() -> SystemWallClock {
        SystemWallClock {
            zone: SystemZone::from_environment(),
            at_start: BootTime::now(),
            has_been_set: false,
        }
    }
}

impl WallClock for SystemWallClock {
    fn local_time(&mut self) -> ZonedDateTime {
        self.zone.now()
    }

    fn has_been_set(&mut self) -> bool {
        if !self.has_been_set {
            self.has_been_set =
                is_synchronised() || BootTime::now().differs_from(first_boot_time(self.at_start));
        }
        self.has_been_set
    }
}

impl BootTime {
    fn now() -> BootTime {
        let (before, wall, after) =
            (since_boot(), UNIX_EPOCH.elapsed().unwrap_or_default(), since_boot());
        BootTime(wall.saturating_sub(after), wall.saturating_sub(before))
    }

    fn differs_from(self, other: BootTime) -> bool {
        self.0 > other.1 + MIN_CLOCK_STEP || other.0 > self.1 + MIN_CLOCK_STEP
    }
}

/// The boot time that the first daemon since boot saw. A file keeps it, so that a restart does not
/// forget that the time was set.
fn first_boot_time(own: BootTime) -> BootTime {
    let folder = std::env::var_os("RUNTIME_DIRECTORY")
        .unwrap_or(frontpanel_files::paths::RUNTIME_FOLDER.into());
    let path = PathBuf::from(folder).join("boot-time");
    let text = std::fs::read_to_string(&path).unwrap_or_default();
    let times: Vec<Duration> = text
        .split(' ')
        .filter_map(|micros| micros.parse().ok())
        .map(Duration::from_micros)
        .collect();
    if let [earliest, latest] = times[..] {
        return BootTime(earliest, latest);
    }
    if let Err(error) =
        std::fs::write(&path, format!("{} {}", own.0.as_micros(), own.1.as_micros()))
    {
        debug!("a restart will forget that the time was set: {error}");
    }
    own
}

fn is_synchronised() -> bool {
    // SAFETY: all zeros are a valid `timex`, and with `modes` zero the call only fills it in.
    #[expect(unsafe_code, reason = "no safe wrapper of adjtimex is among our dependencies")]
    let (outcome, state) = unsafe {
        let mut state: libc::timex = std::mem::zeroed();
        (libc::adjtimex(&raw mut state), state)
    };
    outcome >= 0 && i128::from(state.maxerror) < UNSYNCHRONISED_MICROS
}
