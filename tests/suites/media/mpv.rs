//! mpv with mpv-mpris.

use frontpanel_tests::*;
use rustix::process::Signal;
use zbus::Variant;

use crate::{NO_ICON, PAUSE, PLAY, Stage};

const NAME: Option<&str> = Some("org.mpris.MediaPlayer2.mpv");
const PATH: &str = "/org/mpris/MediaPlayer2";
const PLAYER: &str = "org.mpris.MediaPlayer2.Player";

fn start(rig: &Rig, title: &str) -> Process {
    let mut command = rig.command("mpv");
    command.args([
        "--no-config",
        "--no-terminal",
        "--ao=null",
        "--script=/usr/lib/mpv-mpris/mpris.so",
    ]);
    Process::start(command.args([&format!("--force-media-title={title}"), "music/TUNE.wav"]))
}

#[tokio::test]
async fn the_panel_follows_it() {
    let mut stage = Stage::new("").await;
    let bus = stage.peer.connection.clone();
    let set = async |name: &str, value: f64| {
        let arguments = (PLAYER, name, Variant::from(value));
        bus.call_method(NAME, PATH, Some("org.freedesktop.DBus.Properties"), "Set", &arguments)
            .await
            .unwrap();
    };
    let mut first = start(&stage.rig, "ONE");
    stage.sees("ONE", PLAY).await;
    stage.sees("0'", PLAY).await;
    bus.call_method(NAME, PATH, Some(PLAYER), "Seek", &600_000_000_i64).await.unwrap();
    stage.sees("10'", PLAY).await;
    set("Volume", 0.45).await;
    stage.sees("45", PLAY).await;
    // At the ordinary rate this would take longer than any test waits.
    set("Rate", 8.0).await;
    stage.sees("11'", PLAY).await;
    set("Rate", 1.0).await;
    stage.restart_daemon().await;
    stage.sees("1", PLAY).await;
    bus.call_method(NAME, PATH, Some(PLAYER), "Pause", &()).await.unwrap();
    stage.sees("1", PAUSE).await;

    let mut second = start(&stage.rig, "TWO");
    stage.sees("TWO", PLAY).await;
    second.stop(Signal::KILL).await;
    stage.sees("1", PAUSE).await;
    first.stop(Signal::KILL).await;
    stage.sees("IDLE", NO_ICON).await;
}
