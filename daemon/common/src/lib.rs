//! What `frontpaneld` and `frontpanelctl` both need. Not a stable interface: programs use the
//! `frontpanel` crate.

pub mod board;
pub mod chip;
pub mod draw;
pub mod file;
pub mod names;
pub mod pins;
pub mod terminal;
pub mod text;
