//! The logic of a front panel: chips, boards, text, layers, scrolling and key gestures.
//!
//! The crate is built without `std`, so it cannot do I/O or read a clock. The time is an argument.

#![cfg_attr(not(test), no_std)]

extern crate alloc;

pub mod board;
pub mod chip;
pub mod error;
pub mod font;
pub mod frame;
pub mod keys;
pub mod limits;
pub mod log_limiter;
pub mod names;
pub mod panel;
pub mod pins;
mod prelude;
pub mod text;
pub mod time;
pub mod token_bucket;
mod wording;

#[doc(hidden)]
pub use alloc::format as __format;
