//! The modelled chips, inside the test bench.

use std::process::Command;

use crate::{until, until_equal};

/// The first chip's lines.
pub const LINES: &str = "stb = 'STB'\nclk = 'CLK'\ndio = 'DIO'";
pub const TWO_LINES: &str = "clk = 'CLK'\ndio = 'DIO'";

/// A chip by its number on the bench.
#[derive(Clone, Copy)]
pub struct BenchChip(pub u8);

impl BenchChip {
    /// Wires fresh chips, as `chip wire` does, and returns the first.
    pub fn wire(arguments: &str) -> BenchChip {
        let status = Command::new("chip").arg("wire").args(arguments.split_whitespace()).status();
        assert!(status.expect("this runs only inside tests/testbench/run").success());
        BenchChip(0)
    }

    pub fn control(self, order: &str) {
        std::fs::write(self.file("control"), order).unwrap();
    }

    pub fn get(self, field: &str) -> u64 {
        self.field(field).parse().unwrap()
    }

    /// The words of the scanned GRIDs; `None` while the display is off.
    pub fn lit(self) -> Option<Vec<u16>> {
        let words = self.field("grids");
        let words = words.split_whitespace().map(|word| u16::from_str_radix(word, 16).unwrap());
        (self.get("on") == 1).then(|| words.collect())
    }

    /// Waits until the display is on and shows these words, and nothing on the other GRIDs.
    pub async fn shows(self, grids: &[u16]) {
        let padded = |mut words: Vec<u16>| {
            words.resize(16, 0);
            words
        };
        until_equal(Some(padded(grids.to_vec())), async || self.lit().map(padded)).await;
    }

    /// Waits until a counter has grown by `more`.
    pub async fn counts(self, counter: &str, more: u64) {
        let goal = self.get(counter) + more;
        until(counter, async || self.get(counter), |&count| count >= goal).await;
    }

    /// The last transfers: start and length in ns, and the bytes.
    pub fn log(self) -> Vec<(u64, u64, Vec<u8>)> {
        let transfer = |line: &str| {
            let mut words = line.split_whitespace();
            let mut number = || words.next().unwrap().parse().unwrap();
            (number(), number(), words.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect())
        };
        std::fs::read_to_string(self.file("log")).unwrap().lines().map(transfer).collect()
    }

    #[track_caller]
    pub fn assert_no_violations(self) {
        assert_eq!(self.get("violations"), 0, "{}", self.state());
    }

    fn field(self, name: &str) -> String {
        self.state()
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix('='))
            .unwrap()
            .into()
    }

    pub fn state(self) -> String {
        std::fs::read_to_string(self.file("state")).unwrap()
    }

    fn file(self, name: &str) -> String {
        format!("/sys/kernel/debug/tm16xx/{}/{name}", self.0)
    }
}
