//! The real programs on a private bus, with the software chip.

mod actions;
mod arguments;
mod base;
mod bind;
mod blocking;
mod client;
mod clock;
mod command_line;
mod darkness;
mod dashboard;
mod device_tree;
mod dialogs;
mod edits;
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
mod objects;
mod pairs;
mod reload;
mod remember;
mod restarts;
mod setup;
mod sharing;
mod show;
mod signals;
mod stalls;
mod supervisor;
mod terminal;
mod timers;
mod tree_forms;

use frontpanel::{Bus, Client};
use frontpanel_tests::Rig;

/// No press lasts long enough to become a hold, however busy the machine is.
const LED_AND_KEY: &str = "board = 'led-and-key'\nhold_ms = 60000";
const TWO_PANELS: &str = "board = 'led-and-key'\nhold_ms = 60000\n[panel.rear_2]\nchip = 'tm1650'";

async fn client(rig: &Rig) -> Client {
    Client::connect(Bus::Address(rig.bus.address.clone())).await.unwrap()
}
