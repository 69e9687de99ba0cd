//! A daemon that drives a modelled chip, inside the test bench.

use std::time::Duration;

use crate::{BenchChip, LINES, Peer, Process, Rig};

pub struct BenchPanel {
    pub chip: BenchChip,
    pub daemon: Process,
    /// Hears broadcast keys.
    pub peer: Peer,
    pub rig: Rig,
}

impl BenchPanel {
    /// `wiring` is as for `chip wire`; the lines are the usual ones unless `settings` name them.
    pub async fn start(wiring: &str, settings: &str) -> BenchPanel {
        let chip = BenchChip::wire(wiring);
        let lines = if settings.contains("stb =") { "" } else { LINES };
        let rig = Rig::wired(&format!("{lines}\n{settings}")).await;
        let (peer, daemon) = (rig.listener().await, rig.daemon().await);
        BenchPanel { chip, daemon, peer, rig }
    }

    /// Holds a key, given as "KS K", for 40 ms.
    pub async fn tap(&self, key: &str) {
        self.chip.control(&format!("press {key}"));
        tokio::time::sleep(Duration::from_millis(40)).await;
        self.chip.control(&format!("release {key}"));
    }
}
