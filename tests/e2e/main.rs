//! The real programs on a private bus, with the software chip.

mod actions;
mod base;
mod bind;
mod client;
mod clock;
mod command_line;
mod dashboard;
mod device_tree;
mod examples;
mod files;
mod grabs;
mod import;
mod layers;
mod lifecycle;
mod limits;
mod manual;
mod map;
mod media;
mod pairs;
mod remember;
mod setup;
mod sharing;
mod show;
mod supervisor;
mod terminal;
mod timers;
mod tree_forms;

/// No press lasts long enough to become a hold, however busy the machine is.
const LED_AND_KEY: &str = "board = 'led-and-key'\nhold_ms = 60000";
