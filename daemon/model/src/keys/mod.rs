//! From raw key bits to events, and who gets them.

mod debounce;
mod gestures;

pub use debounce::Debouncer;
pub use gestures::{Action, Audience, GestureTimes, Gestures, KeyEvent};
