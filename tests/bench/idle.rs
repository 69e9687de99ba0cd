//! What the programs cost while nothing happens.

use frontpanel_tests::{BenchPanel, Rig, program};

use crate::{idle_cost, report, resident};

const DASHBOARD: &str = "\
page = [{ show = 'temperature', file = 'sensor' }, { show = 'date' }, { show = 'load' }]
indicators = { usb = 'usb-storage', sd = 'sd-card', hdmi = 'hdmi', apps = 'ethernet' }";

pub async fn measure() {
    let panel = BenchPanel::start("tm1628", "board = 'x96-max'\ntext = '1234'").await;
    report("Idle, no keys, still text", idle_cost(&panel.daemon).await);
    panel.peer.call("SetMode", &"clock").await;
    report("Idle, no keys, clock", idle_cost(&panel.daemon).await);
    panel.rig.write("sensor", "45000");
    panel.rig.write("dashboard.toml", DASHBOARD);
    let dashboard = panel.rig.start_ctl(&["dashboard", "dashboard.toml"]);
    panel.peer.sees_text("45°C").await;
    report("The dashboard", format!("{}, {}", idle_cost(&dashboard).await, resident(&dashboard)));
    drop((dashboard, panel));

    let panel =
        BenchPanel::start("tm1628", "board = 'x96-max'\nmode = 'clock'\nclock_colon = 'steady'")
            .await;
    report("Idle, no keys, clock with a steady colon", idle_cost(&panel.daemon).await);
    drop(panel);

    // The bench has lines for two chips only, so these are the simulator's.
    for count in [1, 10] {
        let settings = "chip = 'tm1640'\nmode = 'clock'\n";
        let others = (1..count).map(|number| format!("[panel.p{number}]\n{settings}"));
        let rig = Rig::simulated(&(settings.to_owned() + &String::from_iter(others))).await;
        let daemon = rig.daemon().await;
        report(
            &format!("{count} simulated clocks"),
            format!("{}, {}", idle_cost(&daemon).await, resident(&daemon)),
        );
    }
    let size = program("frontpaneld").metadata().unwrap().len();
    report("The daemon on disk", format!("{:.2} MB", size as f64 / 1e6));
}
