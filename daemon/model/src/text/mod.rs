//! Text to segments: characters become shapes, and shapes find places on a board.

mod layout;
mod shapes;

pub use layout::{Align, Layout};
