//! `frontpanelctl media` against real mpv with mpv-mpris.

use frontpanel_tests::*;
use rustix::process::Signal;
use zbus::Variant;

const PATH: &str = "/org/mpris/MediaPlayer2";
const PLAYER: &str = "org.mpris.MediaPlayer2.Player";

/// Plays an hour of silence.
fn mpv(rig: &Rig, title: &str) -> Process {
    let mut command = rig.command("mpv");
    command.args([
        "--no-config",
        "--no-terminal",
        "--ao=null",
        "--script=/usr/lib/mpv-mpris/mpris.so",
    ]);
    Process::start(command.args([&format!("--force-media-title={title}"), "silence.wav"]))
}

fn write_silence(rig: &Rig) {
    const RATE: u32 = 8000;
    let length = 3600 * RATE;
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let format = words(&[16, 0x0001_0001, RATE, RATE, 0x0008_0001]);
    let parts: [&[u8]; 7] = [
        b"RIFF",
        &words(&[length + 36]),
        b"WAVEfmt ",
        &format,
        b"data",
        &words(&[length]),
        &vec![128; length as usize],
    ];
    rig.write("silence.wav", parts.concat());
}

#[tokio::test]
async fn the_panel_follows_real_players() {
    let board = "board = { chip = 'tm1628', digits = ['GRID1', 'GRID2', 'GRID3', 'GRID4'], \
                 segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7'], dot = 'SEG8', \
                 indicators = { play = 'GRID5/SEG1', pause = 'GRID5/SEG2' } }";
    let rig = Rig::simulated(&format!("{board}\ntext = 'IDLE'")).await;
    let (_daemon, peer, _media) = (rig.daemon().await, rig.peer().await, rig.start_ctl(&["media"]));
    let icons = async || peer.chip().await.0[4];
    let sees = async |start: &str| {
        _ = until(
            start,
            async || peer.get::<String>("VisibleText").await,
            |text| text.starts_with(start),
        )
        .await
    };
    let first_player = Some("org.mpris.MediaPlayer2.mpv");
    let set = async |name: &str, value: f64| {
        let arguments = (PLAYER, name, Variant::from(value));
        peer.connection
            .call_method(
                first_player,
                PATH,
                Some("org.freedesktop.DBus.Properties"),
                "Set",
                &arguments,
            )
            .await
            .unwrap();
    };
    write_silence(&rig);

    let mut first = mpv(&rig, "ONE");
    peer.sees_text("ONE").await;
    sees("0:").await;
    until_equal(1, icons).await;
    peer.connection
        .call_method(first_player, PATH, Some(PLAYER), "Seek", &600_000_000_i64)
        .await
        .unwrap();
    sees("10:").await;
    set("Volume", 0.45).await;
    peer.sees_text("45").await;
    // At the ordinary rate this would take longer than any test waits.
    set("Rate", 30.0).await;
    sees("12:").await;
    set("Rate", 1.0).await;
    peer.connection.call_method(first_player, PATH, Some(PLAYER), "Pause", &()).await.unwrap();
    until_equal(2, icons).await;
    let paused_at = peer.get::<String>("VisibleText").await;

    let mut second = mpv(&rig, "TWO");
    peer.sees_text("TWO").await;
    until_equal(1, icons).await;
    second.stop(Signal::KILL).await;
    sees(&paused_at[..1]).await;
    until_equal(2, icons).await;
    first.stop(Signal::KILL).await;
    peer.sees_text("IDLE").await;
    until_equal(0, icons).await;
}
