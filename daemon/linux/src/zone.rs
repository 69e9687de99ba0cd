//! The system's local time, following changes of its zone.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use frontpanel_model::names::quote;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use tracing::warn;

/// OpenWrt keeps a POSIX rule here, and may have no /etc/localtime.
const RULE_FILE: &str = "/etc/TZ";
const MAX_ZONE_FILE_BYTES: u64 = 1 << 20;

/// The machine's time zone. jiff's own lookup is not used, because it caches for minutes and
/// indexes all of zoneinfo.
pub struct SystemZone {
    /// The value of `TZ`: a zone's name, a path or a POSIX rule.
    variable: Option<String>,
    file: PathBuf,
    /// The zone, and the state of the file when it was read.
    loaded: Option<(TimeZone, Option<FileState>)>,
    warned: bool,
}

/// A file's device, inode and ctime, by which a replaced file is noticed.
type FileState = (u64, u64, i64, i64);

impl SystemZone {
    /// The zone that `TZ` names, or else the system's.
    pub fn from_environment() -> SystemZone {
        let variable = std::env::var("TZ").ok().map(|name| name.trim_start_matches(':').to_owned());
        let folder = std::env::var_os("TZDIR").unwrap_or_else(|| "/usr/share/zoneinfo".into());
        let file = Path::new(&folder).join(variable.as_deref().unwrap_or("/etc/localtime"));
        SystemZone { variable, file, loaded: None, warned: false }
    }

    /// The files that define the zone, in order of precedence.
    pub fn files(&self) -> Vec<PathBuf> {
        let rule_file = if self.variable.is_none() { Some(RULE_FILE.into()) } else { None };
        [self.file.clone()].into_iter().chain(rule_file).collect()
    }

    /// The local time.
    pub fn now(&mut self) -> ZonedDateTime {
        Timestamp::now().to_zoned_datetime(self.zone())
    }

    fn zone(&mut self) -> TimeZone {
        let file = self.files().iter().find_map(|file| fs::metadata(file).ok());
        let state = file.map(|file| (file.dev(), file.ino(), file.ctime(), file.ctime_nsec()));
        if let Some((zone, loaded)) = &self.loaded
            && *loaded == state
        {
            return zone.clone();
        }
        let zone = self.load_or_warn();
        self.loaded = Some((zone.clone(), state));
        zone
    }

    fn load_or_warn(&mut self) -> TimeZone {
        let zone = self.load();
        if zone.is_none() && !self.warned {
            let file = quote(&self.file.to_string_lossy());
            warn!("no time zone data in {file}, so the clock shows UTC; install tzdata");
        }
        self.warned = zone.is_none();
        zone.unwrap_or(TimeZone::UTC)
    }

    fn load(&self) -> Option<TimeZone> {
        let from_file = || {
            let mut data: Vec<u8> = Vec::new();
            File::open(&self.file).ok()?.take(MAX_ZONE_FILE_BYTES).read_to_end(&mut data).ok()?;
            TimeZone::tzif("Local", &data).ok()
        };
        match self.variable.as_deref() {
            Some("" | "UTC") => Some(TimeZone::UTC),
            Some(rule) => from_file().or_else(|| TimeZone::posix(rule).ok()),
            None => from_file()
                .or_else(|| TimeZone::posix(fs::read_to_string(RULE_FILE).ok()?.trim()).ok()),
        }
    }
}
