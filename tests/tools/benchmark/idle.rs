//! What the programs cost while nothing happens.

use std::time::Instant;

use frontpanel_tests::{BenchPanel, Mosquitto, MprisPlayer, Rig, Track, program, serve_mpd};

use crate::{idle_cost, pause_micros, report, resident};

const DASHBOARD: &str = "\
page = [{ show = 'temperature', file = 'sensor' }, { show = 'date' }, { show = 'load' }]
indicators = { usb = 'usb-storage', sd = 'sd-card', hdmi = 'hdmi', apps = 'ethernet' }";

pub async fn measure() {
    let panel = BenchPanel::start("tm1628", "board = 'x96-max'\ntext = '1234'").await;
    report("Idle, no keys, still text", idle_cost(&panel.daemon).await);
    panel.peer.call("SetMode", &"clock").await;
    report("Idle, no keys, clock", idle_cost(&panel.daemon).await);
    drop(panel);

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

pub async fn measure_services() {
    let panel = BenchPanel::start("tm1628", "board = 'x96-max'\nmode = 'clock'").await;
    let cost = async |what: &str, service: &str, file: &str| {
        panel.rig.write("service.toml", file);
        let process = panel.rig.start_ctl(&[service, "service.toml"]);
        pause_micros(15_000_000).await;
        report(what, format!("{}, {}", idle_cost(&process).await, resident(&process)));
        panel.peer.get::<String>("VisibleText").await
    };
    panel.rig.write("sensor", "45000");
    cost("The dashboard", "dashboard", DASHBOARD).await;
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    let traffic = tokio::spawn(async move {
        while socket.send_to(b"x", socket.local_addr().unwrap()).is_ok() {
            pause_micros(100_000).await;
        }
    });
    cost(
        "  one icon that flickers with traffic",
        "dashboard",
        "indicators.usb = { traffic = 'lo' }",
    )
    .await;
    traffic.abort();
    let mut broker = Mosquitto::new(false).await;
    let bridge = format!("broker = 'localhost:{}'\ntopic = 'box'", broker.port);
    cost("mqtt, beside a clock with a blinking colon", "mqtt", &bridge).await;
    broker.retains("box/state", "clock").await;
    broker.kill();
    cost("mqtt, the broker absent", "mqtt", &bridge).await;
    cost("media, MPD and Kodi absent", "media", "mpd = 'localhost'\nkodi = 'localhost'").await;
    cost("media, MPD stopped", "media", &format!("mpd = '{}'", serve_mpd("stop", "A").await)).await;
    let shown =
        cost("media, MPD playing", "media", &format!("mpd = '{}'", serve_mpd("play", "A").await))
            .await;
    assert!(shown.starts_with("10'"), "{shown}");
    let _player = MprisPlayer::start(
        &panel.rig.bus.address,
        &["mpv"],
        Track { started: Some(Instant::now()), ..Track::titled("A") },
    )
    .await;
    let shown = cost("media, MPRIS playing, seen on both buses", "media", "").await;
    assert!(shown.starts_with("0'"), "{shown}");
}
