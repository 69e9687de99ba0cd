//! `--simulate`: the software chips drawn in the terminal, and a bus if there is none.

mod console;
mod private_bus;

pub use console::{Console, introduce};
pub use private_bus::PrivateBus;
