//! The files in which the daemon keeps a panel's state.
//!
//! The persistent file survives a reboot, and holds the brightness and the mode for `remember`. The
//! runtime file survives only a restart of the daemon. It holds the layers and grabs, and for
//! `remember` the base.

mod read;
mod write;

pub use read::parse;
pub use write::{persistent_toml, runtime_toml};

use frontpanel_model::panel::{Grab, Layer, LayerOptions, RememberedState};

/// A state file may be large: every user may have 64 layers, each with 4 kB of text that may need escaping.
pub const MAX_FILE_BYTES: u64 = 16 << 20;
const PERSISTENT_VERSION: i64 = 1;
/// Version 1 of the runtime file had only `persist` layers, oldest first, and no grabs.
const RUNTIME_VERSION: i64 = 2;

/// What a state file holds.
#[derive(Debug, PartialEq)]
pub struct SavedState {
    pub origin: Origin,
    pub memory: Option<RememberedState>,
    pub layers: Vec<Layer>,
    pub grabs: Vec<Grab>,
}

/// The boot and the bus on which a state was saved. An id that is unknown is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Origin {
    /// Saved deadlines are valid only in this boot, since the monotonic clock starts over at each.
    pub boot_id: String,
    /// Saved connection names are valid only on this bus, since a restarted bus reuses them.
    pub bus_id: String,
}

/// A boolean option that the file lists by name if it is true, with its getter and its setter.
type Flag = (&'static str, fn(&LayerOptions) -> bool, fn(&mut LayerOptions, bool));

/// A layer without a `flags` list has only this flag.
const DEFAULT_FLAG: &str = "cover";

const FLAGS: [Flag; 8] = [
    ("persist", |options| options.persist, |options, on| options.persist = on),
    ("once", |options| options.once, |options, on| options.once = on),
    ("cover", |options| options.cover, |options, on| options.cover = on),
    ("over_clock", |options| options.over_clock, |options, on| options.over_clock = on),
    ("keep_stronger", |options| options.keep_stronger, |options, on| options.keep_stronger = on),
    ("round", |options| options.rounds, |options, on| options.rounds = on),
    ("blink", |options| options.blink, |options, on| options.blink = on),
    ("dismiss", |options| options.dismiss, |options, on| options.dismiss = on),
];
