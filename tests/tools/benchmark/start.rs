//! How long the programs take to do their first work, once they are in memory.

use std::process::Command;

use frontpanel_tests::{BenchChip, BenchPanel, LINES, NAME, PANEL, Process, Rig, numerals};

use crate::{Samples, now_ns, pause_micros, report};

const RUNS: usize = 20;

pub async fn measure() {
    let mut delays = Vec::new();
    for _ in 0..RUNS {
        let chip = BenchChip::wire("tm1638");
        let rig = Rig::wired(&format!("board = 'led-and-key'\ntext = '1'\n{LINES}")).await;
        let start = now_ns();
        let _daemon = Process::start(&mut rig.daemon_command());
        // Reading the chip takes the one CPU, so the benchmark first waits until the frame must be out.
        pause_micros(500_000).await;
        chip.shows(&numerals("1")).await;
        chip.assert_no_violations();
        delays.push(chip.get("changed_at") - start);
    }
    // The first run reads the time zone from the host's disk.
    report("Start to a lit panel", Samples(delays.split_off(1)).describe());

    let panel = BenchPanel::start("tm1628", "board = 'x96-max'").await;
    let mut busctl = panel.rig.command("busctl");
    // busctl's locale files would come from the host's disk, and make the clock leap.
    busctl.env("LANG", "C").args([
        "--user",
        "call",
        NAME,
        "/org/frontpanel1/panels/main",
        PANEL,
        "SetText",
        "s",
        "12",
    ]);
    report(
        "frontpanelctl text",
        whole_runs(&mut panel.rig.ctl_command(&["text", "12"])).describe(),
    );
    report("busctl call", whole_runs(&mut busctl).describe());
}

fn whole_runs(command: &mut Command) -> Samples {
    let run = |_| {
        let start = now_ns();
        assert!(command.status().unwrap().success());
        now_ns() - start
    };
    Samples((0..RUNS).map(run).collect())
}
