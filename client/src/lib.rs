#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

pub mod blocking;
mod call;
mod changes;
mod client;
mod connection;
mod error;
mod handles;
mod keys;
mod layer;
mod menu;
mod options;
mod panel;
mod proxy;
mod question;
mod signals;
mod status;
mod words;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use changes::{BoardChanges, Restarts};
pub use client::{Bus, Client, DEFAULT_PANEL, default_panel_name};
pub use error::Error;
pub use keys::{KeyEvent, KeyEvents};
pub use layer::Layer;
pub use menu::MenuOptions;
pub use options::Options;
pub use panel::Panel;
pub use status::{Darkness, GrabStatus, KeyRecipient, LayerStatus, Problem, Status, StatusWatch};
pub use words::{Action, Align, DarknessKind, IndicatorState, Mode, Overflow, ProblemKind};

/// The bit of a digit's mask that lights the colon after that digit, if the board has one there.
pub const COLON: u16 = 1 << 15;

/// Ignores poisoning, since no code of this crate panics while it holds a lock.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
