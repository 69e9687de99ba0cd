//! What a page can show without running a command.

use std::fs::File;
use std::io::{self, Read};
use std::net::Ipv4Addr;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use frontpanel_support::timer::since_boot;
use frontpanel_support::zone::SystemZone;
use jiff::fmt::strtime;
use rustix::fs::{Mode, OFlags};

use frontpanel_support::input::first_line;

use super::conditions::is_up;
use super::temperature::{Thermometer, cpu_sensor};

/// The limit on what is read of a file or of a command's output, which keeps a text within the
/// daemon's limit.
pub const MAX_OUTPUT_BYTES: u64 = 1024;

/// Date formats from the longest to the shortest. None can be mistaken for a time or a year,
/// whatever dots and colons a board has. The last scrolls on four digits, and its spaces make it
/// pause on the day alone and on the month alone.
const DATE_PATTERNS: [&str; 5] = ["%Y-%m-%d", "%d.%m.%Y", "%-d %b", "%-d%b", "%e  %b"];

#[derive(Clone, PartialEq)]
pub enum Reading {
    Date { format: Option<String> },
    Temperature { sensor: Option<PathBuf>, thermometer: Thermometer },
    Address,
    Load,
    Uptime,
    Disk(PathBuf),
    Cpu,
    Memory,
    File(PathBuf),
    Text(String),
}

/// The state that readings keep from one turn to the next.
pub struct ReadingState {
    zone: SystemZone,
    cpu_at_start: CpuTicks,
}

#[derive(Clone, Copy, Default)]
struct CpuTicks {
    busy: u64,
    total: u64,
}

impl Default for ReadingState {
    fn default() -> ReadingState {
        ReadingState { zone: SystemZone::from_environment(), cpu_at_start: CpuTicks::default() }
    }
}

impl ReadingState {
    /// The CPU's use is averaged from now until its page shows.
    pub fn start_measuring(&mut self) {
        self.cpu_at_start = cpu_ticks().unwrap_or_default();
    }
}

impl Reading {
    /// The ways to write the reading, from the longest to the shortest.
    pub fn forms(&self, reading_state: &mut ReadingState) -> io::Result<Vec<String>> {
        match self {
            Reading::Date { format } => {
                let now = reading_state.zone.now();
                let patterns = format.as_deref().map_or(DATE_PATTERNS.into(), |own| vec![own]);
                patterns
                    .into_iter()
                    .map(|pattern| strtime::format(pattern, &now).map_err(io::Error::other))
                    .collect()
            }
            Reading::Temperature { sensor, thermometer } => {
                let sensor =
                    sensor.as_deref().map(first_match).or_else(|| cpu_sensor(Path::new("/sys")));
                let sensor = sensor
                    .ok_or(io::Error::other("no CPU sensor was found; name one with file ="))?;
                let forms = thermometer.forms(&read_start(&sensor)?, &sensor);
                forms.map_err(|error| io::Error::other(format!("{}: {error}", sensor.display())))
            }
            Reading::Address => Ok(vec![address()?.to_string()]),
            Reading::Load => {
                let load = first_number(Path::new("/proc/loadavg"))?;
                Ok(vec![
                    format!("LOAD {load:.2}"),
                    format!("L {load:.2}"),
                    format!("L{load:.2}"),
                    format!("L{load:.1}"),
                    format!("L{load:.0}"),
                ])
            }
            Reading::Uptime => Ok(uptime_forms(since_boot().as_secs() / 60)),
            Reading::Disk(path) => {
                let disk = rustix::fs::statvfs(path).map_err(|error| {
                    io::Error::other(format!("cannot measure {}: {error}", path.display()))
                })?;
                // As in df, the blocks that only root may use do not count, and the share is rounded up.
                let used = disk.f_blocks.saturating_sub(disk.f_bfree);
                let percent = (100 * used).div_ceil((used + disk.f_bavail).max(1));
                Ok(percent_forms("DISK", 'd', percent))
            }
            Reading::Cpu => {
                let (start, end) = (reading_state.cpu_at_start, cpu_ticks()?);
                Ok(percent_forms(
                    "CPU",
                    'C',
                    share(
                        end.busy.saturating_sub(start.busy),
                        end.total.saturating_sub(start.total),
                    ),
                ))
            }
            Reading::Memory => Ok(percent_forms(
                "RAM",
                'r',
                memory_in_use(&std::fs::read_to_string("/proc/meminfo")?)?,
            )),
            Reading::File(path) => Ok(vec![read_first_line(&first_match(path))?]),
            Reading::Text(text) => Ok(vec![text.clone()]),
        }
    }
}

/// The first file that a path with wildcards matches. A file with that very name comes before any other.
fn first_match(path: &Path) -> PathBuf {
    // `**` is not expanded, because it would loop through the symbolic links in /sys.
    let pattern = path.to_str().filter(|pattern| !path.exists() && !pattern.contains("**"));
    let found = pattern.and_then(|pattern| glob::glob(pattern).ok()?.find_map(Result::ok));
    found.unwrap_or_else(|| path.to_owned())
}

fn read_first_line(path: &Path) -> io::Result<String> {
    read_start(path).map(|bytes| first_line(&bytes))
}

/// Fails if the file has not been written within `max_age`.
pub fn check_age(path: &Path, max_age: Duration) -> io::Result<()> {
    // An error is ignored here, because reading the file reports it.
    let age = first_match(path)
        .metadata()
        .and_then(|file| file.modified())
        .ok()
        .and_then(|written| written.elapsed().ok());
    match age {
        Some(age) if age > max_age => Err(io::Error::other(format!(
            "{} is {} s old, which is over max_age",
            path.display(),
            age.as_secs()
        ))),
        _ => Ok(()),
    }
}

/// Reads the start of a file. It is opened without blocking, so that a FIFO with no writer cannot
/// hang the dashboard.
fn read_start(path: &Path) -> io::Result<Vec<u8>> {
    let read = || {
        let file = File::from(rustix::fs::open(
            path,
            OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC,
            Mode::empty(),
        )?);
        if file.metadata()?.file_type().is_fifo() {
            return Err(io::Error::other(
                "it is a FIFO; to show what comes through one, use `frontpanelctl show --follow`",
            ));
        }
        let mut bytes: Vec<u8> = Vec::new();
        file.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes)?;
        if first_line(&bytes).trim().is_empty() {
            Err(io::Error::other("its first line is empty"))
        } else {
            Ok(bytes)
        }
    };
    read().map_err(|error: io::Error| {
        io::Error::other(format!("cannot read {}: {error}", path.display()))
    })
}

fn first_number(path: &Path) -> io::Result<f64> {
    let number =
        read_first_line(path)?.split_whitespace().next().and_then(|word| word.parse::<f64>().ok());
    match number {
        Some(number) if number.is_finite() => Ok(number),
        _ => Err(io::Error::other(format!("{} holds no number", path.display()))),
    }
}

/// The ways to write a percentage. The letter comes first, so that these pages differ from each
/// other and from `45°C`.
fn percent_forms(word: &str, letter: char, percent: u64) -> Vec<String> {
    vec![format!("{word} {percent}"), format!("{letter}{percent:>3}")]
}

fn share(part: u64, whole: u64) -> u64 {
    ((100 * part + whole / 2) / whole.max(1)).min(100)
}

fn cpu_ticks() -> io::Result<CpuTicks> {
    let line = read_first_line(Path::new("/proc/stat"))?;
    // The fourth and fifth fields are idle time. Those after the eighth are counted in others too.
    let fields: Vec<u64> =
        line.split_whitespace().filter_map(|word| word.parse().ok()).take(8).collect();
    let (total, idle): (u64, u64) = (fields.iter().sum(), fields.iter().skip(3).take(2).sum());
    Ok(CpuTicks { busy: total - idle, total })
}

fn memory_in_use(meminfo: &str) -> io::Result<u64> {
    let field = |name: &str| {
        let size = meminfo.lines().find_map(|line| {
            line.strip_prefix(name)?.split_whitespace().next()?.parse::<u64>().ok()
        });
        size.ok_or_else(|| io::Error::other(format!("/proc/meminfo lacks {name}")))
    };
    let total = field("MemTotal:")?;
    Ok(share(total.saturating_sub(field("MemAvailable:")?), total))
}

fn uptime_forms(minutes: u64) -> Vec<String> {
    let (days, hours, minutes) = (minutes / (24 * 60), minutes / 60 % 24, minutes % 60);
    if (days, hours) == (0, 0) {
        return vec![
            format!("UP 0h{minutes:02}"),
            format!("0h{minutes:02}"),
            format!("{minutes}'"),
        ];
    }
    let (long, short) = if days > 0 {
        (format!("{days}d{hours}h"), format!("{days}d"))
    } else {
        (format!("{hours}h{minutes:02}"), format!("{hours}h"))
    };
    vec![format!("UP {long}"), format!("UP {short}"), long, short]
}

/// The address of the interface with the default route, or else of one that is no bridge.
fn address() -> io::Result<Ipv4Addr> {
    let routes = std::fs::read_to_string("/proc/net/route").unwrap_or_default();
    let has_default_route = |name: &str| {
        routes.lines().any(|route| route.split_whitespace().take(2).eq([name, "00000000"]))
    };
    let candidates = nix::ifaddrs::getifaddrs()?.filter_map(|entry| {
        let (address, link) = (
            entry.address?.as_sockaddr_in()?.ip(),
            Path::new("/sys/class/net").join(&entry.interface_name),
        );
        let is_default = has_default_route(&entry.interface_name);
        let counts =
            !address.is_loopback() && is_up(&link) && (is_default || !link.join("bridge").exists());
        if counts { Some((!is_default, !link.join("device").exists(), address)) } else { None }
    });
    candidates
        .min()
        .map(|(.., address)| address)
        .ok_or(io::Error::other("no interface has an IPv4 address"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_that_only_caches_counts_as_free() {
        let meminfo = "MemTotal:  2000 kB\nMemFree:  100 kB\nMemAvailable:  1500 kB\n";
        assert_eq!(percent_forms("RAM", 'r', memory_in_use(meminfo).unwrap()), ["RAM 25", "r 25"]);
    }

    #[test]
    fn uptimes_get_shorter() {
        assert_eq!(uptime_forms(5), ["UP 0h05", "0h05", "5'"]);
        assert_eq!(uptime_forms(65), ["UP 1h05", "UP 1h", "1h05", "1h"]);
        assert_eq!(uptime_forms(12 * 24 * 60 + 4 * 60), ["UP 12d4h", "UP 12d", "12d4h", "12d"]);
    }
}
