//! Text to segments: characters get a plain spelling, then shapes, and then places on a board.

mod layout;
mod numbers;
mod shapes;
mod spelling;

pub use layout::{Align, Layout, Style};
pub use numbers::differs_only_in_numbers;
