//! A daemon that drives a modelled chip, inside the test bench.

use std::time::Duration;

use crate::{BenchChip, LINES, Peer, Process, Rig, TWO_LINES};

pub struct BenchPanel {
    pub chip: BenchChip,
    pub daemon: Process,
    /// A peer that hears broadcast keys.
    pub peer: Peer,
    pub rig: Rig,
}

impl BenchPanel {
    /// Wires a chip and starts the daemon. `wiring` is as for `chip wire`, and gives the connection
    /// unless `settings` name one.
    pub async fn start(wiring: &str, settings: &str) -> BenchPanel {
        let chip = BenchChip::wire(wiring);
        let lines = match wiring.split([' ', ',']).next().unwrap() {
            _ if ["clk =", "i2c =", "spi =", "box ="].iter().any(|key| settings.contains(key)) => {
                ""
            }
            _ if wiring.contains("bus=i2c") => "i2c = 'bench-i2c'",
            _ if wiring.contains("bus=spi wires=4") => "spi = '/dev/spidev0.0'\nspi_miso = true",
            _ if wiring.contains("bus=spi") => "spi = '/dev/spidev0.0'",
            "tm1637" | "tm1640" | "hbs658" | "tm1650" | "fd650" | "fd655" | "fd6551" | "aip650"
            | "ch455" | "ht16k33" => TWO_LINES,
            _ => LINES,
        };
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
