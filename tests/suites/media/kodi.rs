//! Kodi, under Xvfb and with PulseAudio's null sink, without which its position stays at zero.

use std::process::Command;
use std::time::Duration;

use frontpanel_tests::*;
use rustix::process::Signal;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::watch;

use crate::{APPS, NO_ICON, PAUSE, PLAY, SETUP, Stage};

const SAVER_MANIFEST: &str = r#"<addon id="script.saver" name="Saver" version="1.0.0">
<extension point="xbmc.python.script" library="main.py"/></addon>"#;
/// Like Aerial, this ends Kodi's own screensaver, and then plays a video under a window of its own.
const SAVER: &str = "import sys, xbmc, xbmcgui
xbmc.executebuiltin('ActivateScreensaver', True)
xbmc.sleep(2000)
xbmc.executeJSONRPC('{\"jsonrpc\": \"2.0\", \"id\": 1, \"method\": \"Input.Info\"}')
window = xbmcgui.WindowDialog()
window.show()
xbmc.sleep(500)
xbmc.Player().play(sys.argv[1], windowed=True)
xbmc.Monitor().waitForAbort()
";

/// All orders share one connection, since Kodi 20 can crash if one closes while it announces.
struct Kodi {
    process: Process,
    connection: TcpStream,
    unread: Vec<u8>,
}

impl Kodi {
    async fn start_playing(rig: &Rig, display: &str) -> Kodi {
        let program = format!("/usr/lib/{}-linux-gnu/kodi/kodi.bin", std::env::consts::ARCH);
        let process = Process::start(
            in_session(rig, &program).arg("--windowing=x11").env("DISPLAY", display),
        );
        let connect = async || TcpStream::connect("127.0.0.1:9090").await;
        let connection = until("Kodi to listen", connect, Result::is_ok).await.unwrap();
        let mut kodi = Kodi { process, connection, unread: Vec::new() };
        kodi.order("Player.Open", json!({ "item": { "file": rig.path("music/TUNE.wav") } })).await;
        kodi
    }

    /// Kodi refuses an order until it is ready for it, so the order is repeated.
    async fn order(&mut self, method: &str, parameters: Value) -> Value {
        let request = json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": parameters });
        let ask = async || {
            self.connection.write_all(request.to_string().as_bytes()).await.unwrap();
            self.next_reply().await
        };
        until(method, ask, |reply| reply["error"].is_null()).await["result"].take()
    }

    async fn next_reply(&mut self) -> Value {
        loop {
            let mut messages =
                serde_json::Deserializer::from_slice(&self.unread).into_iter::<Value>();
            if let Some(reply) = messages.by_ref().flatten().find(|message| message["id"] == 1) {
                self.unread.drain(..messages.byte_offset());
                return reply;
            }
            let length = with_timeout(self.connection.read_buf(&mut self.unread)).await.unwrap();
            assert!(length > 0, "Kodi has closed the connection");
        }
    }
}

fn in_session(rig: &Rig, program: &str) -> Command {
    let mut command = rig.command(program);
    command
        .env("HOME", rig.path("home"))
        .env("PULSE_SERVER", rig.path("pulse"))
        .env("XDG_RUNTIME_DIR", rig.path("home"));
    command
}

#[tokio::test]
async fn the_panel_follows_it() {
    let mut stage =
        Stage::new("kodi = 'localhost'\nvideo_brightness = 2\nidle_brightness = 1").await;
    stage.rig.write("home/.kodi/addons/script.saver/addon.xml", SAVER_MANIFEST);
    stage.rig.write("home/.kodi/addons/script.saver/main.py", SAVER);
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

    let mut kodi = Kodi::start_playing(&stage.rig, &display).await;
    stage.peer.sees_text("TUNE").await;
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
        kodi.order(method, parameters).await;
        stage.sees(text, icon).await;
    }
    stage.restart_daemon().await;
    stage.sees("10'", PAUSE).await;
    kodi.process.stop(Signal::KILL).await;
    stage.sees("IDLE", NO_ICON).await;
    let mut kodi = Kodi::start_playing(&stage.rig, &display).await;
    stage.sees("0'", PLAY).await;
    let seek = json!({ "playerid": 0, "value": { "time": { "minutes": 20 } } });
    let texts = stage.texts_until("20'", async { _ = kodi.order("Player.Seek", seek).await }).await;
    assert!(texts.iter().all(|text| text.contains('\'')), "{texts:?}");

    stage.rig.write(
        "music/list.m3u",
        "#EXTM3U\n#EXTINF:200,[COLOR gold][B]News[/B][/COLOR]\nSONG.wav\n",
    );
    let list = json!({ "item": { "file": stage.rig.path("music/list.m3u") } });
    let texts = stage.texts_until("0:", async { _ = kodi.order("Player.Open", list).await }).await;
    assert!(texts.iter().filter(|text| !text.contains(['\'', ':'])).eq(["News"]), "{texts:?}");

    let (station, song) = serve_radio().await;
    kodi.order("Player.Open", json!({ "item": { "file": format!("http://{station}/live.mp3") } }))
        .await;
    stage.sees("FIRST", PLAY).await;
    song.send_replace("SECOND");
    stage.sees("SECOND", PLAY).await;

    kodi.order("Player.Stop", json!({ "playerid": 0 })).await;
    stage.sees("IDLE", NO_ICON).await;
    kodi.order("Application.SetVolume", json!({ "volume": 33 })).await;
    stage.sees("33", NO_ICON).await;
    kodi.order("Application.SetMute", json!({ "mute": true })).await;
    stage.sees("MUTE", NO_ICON).await;
    follows_windows_and_videos(&stage, &mut kodi).await;
}

async fn follows_windows_and_videos(stage: &Stage, kodi: &mut Kodi) {
    // A new Kodi asks whether to enable the add-ons that it has found.
    while kodi.order("GUI.GetProperties", json!({ "properties": ["currentwindow"] })).await["currentwindow"]
        ["id"]
        != 10_000
    {
        kodi.order("Input.Back", json!({})).await;
    }
    for (window, icon) in [("settings", SETUP), ("addonbrowser", APPS), ("home", NO_ICON)] {
        kodi.order("GUI.ActivateWindow", json!({ "window": window })).await;
        stage.sees("IDLE", icon).await;
    }

    let frame = [&b"FRAME\n"[..], &[128; 64 * 64 * 3 / 2]].concat();
    let video = [&b"YUV4MPEG2 W64 H64 F5:1 C420\n"[..], &frame.repeat(1500)].concat();
    stage.rig.write("FILM.avi", video);
    let film = stage.rig.path("FILM.avi");
    kodi.order("Player.Open", json!({ "item": { "file": film } })).await;
    stage.sees("0:", PLAY).await;
    stage.peer.sees("VisibleBrightness", 2_u32).await;
    kodi.order("Player.Stop", json!({ "playerid": 1 })).await;
    stage.sees("IDLE", NO_ICON).await;
    stage.peer.sees("VisibleBrightness", 4_u32).await;

    let dim = json!({ "setting": "screensaver.mode", "value": "screensaver.xbmc.builtin.dim" });
    kodi.order("Settings.SetSettingValue", dim).await;
    kodi.order("Addons.SetAddonEnabled", json!({ "addonid": "script.saver", "enabled": true }))
        .await;
    kodi.order("Addons.ExecuteAddon", json!({ "addonid": "script.saver", "params": [film] })).await;
    stage.peer.sees("VisibleBrightness", 1_u32).await;
    let seconds = async || {
        let progress = kodi
            .order("Player.GetProperties", json!({ "playerid": 1, "properties": ["time"] }))
            .await;
        progress["time"]["seconds"].as_u64()
    };
    until("the screensaver's video", seconds, |seconds| *seconds > Some(4)).await;
    let flags = kodi
        .order("XBMC.GetInfoBooleans", json!({ "booleans": ["System.ScreenSaverActive"] }))
        .await;
    assert_eq!(flags, json!({ "System.ScreenSaverActive": false }));
    assert_eq!(stage.peer.layer_ids().await, ["media-dimmer"]);
    assert_eq!(stage.peer.get::<u32>("VisibleBrightness").await, 1);
    kodi.order("Player.Stop", json!({ "playerid": 1 })).await;
    stage.peer.sees("VisibleBrightness", 4_u32).await;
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
