//! The parts of `frontpanelctl` that run for months, each with a file of settings.

pub mod actions;
pub mod dashboard;
pub mod media;
pub mod mqtt;
mod network;
mod run_setting;
mod supervisor;

pub use supervisor::{Service, check, supervise};
