//! From raw key bits to events, and who gets them.

mod codes;
mod debounce;
mod gestures;
mod input_device;

pub use codes::key_code;
pub use debounce::Debouncer;
pub use gestures::{Action, Audience, GestureTimes, Gestures, KeyEvent};
pub use input_device::{Binding, InputDevice};
