//! Text to segments: characters become shapes, and shapes find places on a board.

mod font;
mod layout;
mod shapes;
#[cfg(test)]
mod tests;

pub use font::Face;
pub use layout::{Align, Layout};
