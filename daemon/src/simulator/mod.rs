//! `--simulate`: a software chip, its drawing in the terminal, and a bus if there is none.

mod chip;
mod console;
mod private_bus;

pub use chip::SoftwareChip;
pub use console::{Console, introduce};
pub use private_bus::PrivateBus;
