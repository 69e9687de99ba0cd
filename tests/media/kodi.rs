//! Kodi, under Xvfb and with PulseAudio's null sink, without which its position stays at zero.

use std::process::Command;
use std::time::Duration;

use frontpanel_tests::*;
use rustix::process::Signal;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::watch;

use crate::{NO_ICON, PAUSE, PLAY, Stage};

async fn try_order(method: &str, parameters: &Value) -> std::io::Result<Value> {
    let mut kodi = TcpStream::connect("127.0.0.1:9090").await?;
    kodi.write_all(
        json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": parameters })
            .to_string()
            .as_bytes(),
    )
    .await?;
    let mut received = Vec::new();
    while patiently(kodi.read_buf(&mut received)).await? > 0 {
        let messages = serde_json::Deserializer::from_slice(&received).into_iter::<Value>();
        if let Some(reply) = messages.flatten().find(|message| message["id"] == 1) {
            return Ok(reply);
        }
    }
    Err(std::io::ErrorKind::UnexpectedEof.into())
}

async fn order(method: &str, parameters: Value) {
    let succeeded =
        |reply: &std::io::Result<Value>| reply.as_ref().is_ok_and(|reply| reply["error"].is_null());
    until(method, async || try_order(method, &parameters).await, succeeded).await.unwrap();
}

fn in_session(rig: &Rig, program: &str) -> Command {
    let mut command = rig.command(program);
    command
        .env("HOME", rig.path("home"))
        .env("PULSE_SERVER", rig.path("pulse"))
        .env("XDG_RUNTIME_DIR", rig.path("home"));
    command
}

async fn start_playing(rig: &Rig, display: &str) -> Process {
    let mut command =
        in_session(rig, &format!("/usr/lib/{}-linux-gnu/kodi/kodi.bin", std::env::consts::ARCH));
    let kodi = Process::start(command.arg("--windowing=x11").env("DISPLAY", display));
    order("Player.Open", json!({ "item": { "file": rig.path("music/TUNE.wav") } })).await;
    kodi
}

#[tokio::test]
async fn the_panel_follows_it() {
    let mut stage = Stage::new("kodi = 'localhost'").await;
    stage.rig.write("home/.keep", "");
    let socket = format!(
        "--load=module-native-protocol-unix auth-anonymous=1 socket={}",
        stage.rig.path("pulse").display()
    );
    let _sound = Process::start(in_session(&stage.rig, "pulseaudio").args([
        "-n",
        "--exit-idle-time=-1",
        "--load=module-null-sink",
        &socket,
    ]));
    let screen = Process::start(stage.rig.command("Xvfb").args([
        "-displayfd",
        "1",
        "-nolisten",
        "unix",
        "-screen",
        "0",
        "320x240x24",
    ]));
    let display = format!(":{}", screen.prints("\n").await.trim());
    until_equal(true, async || stage.rig.path("pulse").exists()).await;

    let mut kodi = start_playing(&stage.rig, &display).await;
    stage.sees("TUNE", PLAY).await;
    stage.sees("0'", PLAY).await;
    for (method, parameters, text, icon) in [
        (
            "Player.Seek",
            json!({ "playerid": 0, "value": { "time": { "minutes": 10, "seconds": 5 } } }),
            "10'",
            PLAY,
        ),
        ("Application.SetVolume", json!({ "volume": 45 }), "45", PLAY),
        ("Player.PlayPause", json!({ "playerid": 0, "play": false }), "10'", PAUSE),
    ] {
        order(method, parameters).await;
        stage.sees(text, icon).await;
    }
    stage.restart_daemon().await;
    stage.sees("10'", PAUSE).await;
    kodi.stop(Signal::KILL).await;
    stage.sees("IDLE", NO_ICON).await;
    let _kodi = start_playing(&stage.rig, &display).await;
    stage.sees("0'", PLAY).await;
    let seek = json!({ "playerid": 0, "value": { "time": { "minutes": 20 } } });
    let texts = stage.texts_until("20'", order("Player.Seek", seek)).await;
    assert!(texts.iter().all(|text| text.contains('\'')), "{texts:?}");

    stage.rig.write(
        "music/list.m3u",
        "#EXTM3U\n#EXTINF:200,[COLOR gold][B]News[/B][/COLOR]\nSONG.wav\n",
    );
    let list = json!({ "item": { "file": stage.rig.path("music/list.m3u") } });
    let texts = stage.texts_until("0:", order("Player.Open", list)).await;
    assert!(texts.iter().filter(|text| !text.contains(['\'', ':'])).eq(["News"]), "{texts:?}");

    let (station, song) = serve_radio().await;
    order("Player.Open", json!({ "item": { "file": format!("http://{station}/live.mp3") } })).await;
    stage.sees("FIRST", PLAY).await;
    song.send_replace("SECOND");
    stage.sees("SECOND", PLAY).await;

    order("Player.Stop", json!({ "playerid": 0 })).await;
    stage.sees("IDLE", NO_ICON).await;
    order("Application.SetVolume", json!({ "volume": 33 })).await;
    stage.sees("33", NO_ICON).await;
}

/// An endless stream of silence, which names its song twice a second as SHOUTcast does.
async fn serve_radio() -> (String, watch::Sender<&'static str>) {
    // This is one frame of MP3 at 128 kbit/s, which lasts 26 ms.
    let mut frame = vec![0xff, 0xfb, 0x90, 0x00];
    frame.resize(417, 0);
    let (song, current) = watch::channel("FIRST");
    let address = serve_on_loopback(move |mut client| {
        let (sound, current) = (frame.repeat(20), current.clone());
        async move {
            client.read_buf(&mut Vec::with_capacity(4096)).await?;
            let headers = format!(
                "HTTP/1.0 200 OK\r\nContent-Type: audio/mpeg\r\nicy-name: RADIO\r\nicy-metaint: {}\r\n\r\n",
                sound.len()
            );
            client.write_all(headers.as_bytes()).await?;
            loop {
                let title =
                    format!("\x02{:\0<32}", format!("StreamTitle='{}';", *current.borrow()));
                client.write_all(&[&sound, title.as_bytes()].concat()).await?;
                tokio::time::sleep(Duration::from_millis(400)).await;
            }
        }
    });
    (address.await, song)
}
