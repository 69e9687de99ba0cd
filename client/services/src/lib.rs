//! The long-running services of `frontpanelctl`, each with a file of settings.

pub mod actions;
pub mod dashboard;
pub mod media;
pub mod mqtt;
mod network;
mod run_setting;
mod supervisor;

pub use supervisor::{Service, check, supervise};
