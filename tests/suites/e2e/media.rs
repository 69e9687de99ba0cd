//! `media` against players that bend their protocols. `tests/suites/media` has the real ones.

use std::time::Instant;

use frontpanel_tests::*;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};

const CLOCK: &str = "board = 'led-and-key'\nmode = 'clock'\nclock_format = 'CLOCK'";

fn start(rig: &Rig, file: &str) -> Process {
    rig.write("media.toml", file);
    rig.start_ctl(&["media", "media.toml"])
}

async fn sees_start(peer: &Peer, start: &str) {
    until(start, async || peer.get::<String>("VisibleText").await, |text| text.starts_with(start))
        .await;
}

async fn text_after(peer: &Peer, old: &str) -> String {
    until("another text", async || peer.get::<String>("VisibleText").await, |text| text != old)
        .await
}

#[tokio::test]
async fn a_player_on_the_system_bus_with_no_position_shows_its_title_and_leaves_the_clock() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let system = Rig::simulated("").await;
    let _media = Process::start(
        rig.ctl_command(&["media"]).env("DBUS_SYSTEM_BUS_ADDRESS", &system.bus.address),
    );
    let _player =
        MprisPlayer::start(&system.bus.address, &["ShairportSync"], Track::titled("A • B 🎵"))
            .await;
    peer.sees_text("A - B").await;
    let next = text_after(&peer, "A - B").await;
    assert_eq!(next, "CLOCK");
}

#[tokio::test]
async fn titles_come_from_wherever_players_put_them_and_a_second_name_keeps_a_player() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer, _media) =
        (rig.daemon().await, rig.peer().await, start(&rig, "ignore = ['Firefox']"));
    let player =
        MprisPlayer::start(&rig.bus.address, &["vlc", "vlc.instance7"], Track::titled("FIRST"))
            .await;
    peer.sees_text("FIRST").await;
    let _ignored =
        MprisPlayer::start(&rig.bus.address, &["firefox.instance_1_7"], Track::titled("ADVERT"))
            .await;
    player.release("vlc").await;
    for (tags, title) in [
        (vec![("xesam:title", "STATION"), ("vlc:nowplaying", "SONG")], "SONG"),
        (vec![("xesam:url", "file:///music/My%20Tune.ogg")], "My Tune"),
    ] {
        player.play(Track { tags, started: None }).await;
        peer.sees_text(title).await;
    }
}

#[tokio::test]
async fn the_time_follows_the_title_and_lies_under_any_show() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer, _media) = (rig.daemon().await, rig.peer().await, start(&rig, ""));
    let _player = MprisPlayer::start(
        &rig.bus.address,
        &["mpv"],
        Track { started: Some(Instant::now()), ..Track::titled("ONE") },
    )
    .await;
    let first = text_after(&peer, "CLOCK").await;
    assert_eq!(first, "ONE");
    sees_start(&peer, "0:").await;
    rig.ctl(&["show", "--timeout", "50s", "HELLO"]).await.ok();
    assert_eq!(peer.get::<String>("VisibleText").await, "HELLO");
}

#[tokio::test]
async fn the_time_counts_up_or_down_or_not_at_all() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer, mpd) =
        (rig.daemon().await, rig.peer().await, serve_mpd("play", "TUNE").await);
    let file = |time: &str| format!("mpd = 'secret@{mpd}'\ntime = '{time}'");
    let _media = start(&rig, &file("elapsed"));
    sees_start(&peer, "10:").await;
    for (time, start) in [("remaining", "-49:"), ("total", "1:00:00"), ("none", "CLOCK")] {
        rig.write("media.toml", file(time));
        sees_start(&peer, start).await;
    }
}

#[tokio::test]
async fn a_brief_time_gives_the_clock_back() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer, mpd) =
        (rig.daemon().await, rig.peer().await, serve_mpd("play", "TUNE").await);
    let _media = start(&rig, &format!("mpd = 'secret@{mpd}'\ntime_seconds = 4"));
    sees_start(&peer, "10:").await;
    peer.sees_text("CLOCK").await;
}

#[tokio::test]
async fn without_a_pause_icon_a_paused_time_blinks() {
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer, mpd) =
        (rig.daemon().await, rig.peer().await, serve_mpd("pause", "TUNE").await);
    let _media = start(&rig, &format!("mpd = 'secret@{mpd}'"));
    sees_start(&peer, "10:").await;
    for is_dark in [true, false] {
        let look = async || peer.get::<Vec<u16>>("Segments").await.iter().all(|&mask| mask == 0);
        until_equal(is_dark, look).await;
    }
    assert!(peer.get::<String>("VisibleText").await.starts_with("10:"));
}

#[tokio::test]
async fn without_a_pause_icon_or_a_time_a_pause_is_a_word() {
    let (pause, paused) = tokio::sync::watch::channel(false);
    let radio = serve_on_loopback(move |client| {
        let mut paused = paused.clone();
        async move {
            let (reader, mut writer) = client.into_split();
            let mut lines = BufReader::new(reader).lines();
            writer.write_all(b"OK MPD 0.23.5\n").await?;
            while let Some(line) = lines.next_line().await? {
                let state = if *paused.borrow() { "pause" } else { "play" };
                if line == "command_list_end" {
                    writer
                        .write_all(format!("state: {state}\nName: RADIO\nOK\n").as_bytes())
                        .await?;
                } else if line.starts_with("idle") && paused.changed().await.is_ok() {
                    writer.write_all(b"OK\n").await?;
                }
            }
            Ok(())
        }
    })
    .await;
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer) = (rig.daemon().await, rig.peer().await);
    let _media = start(&rig, &format!("mpd = '{radio}'"));
    peer.sees_text("RADIO").await;
    pause.send_replace(true);
    peer.sees_text("PAUSE").await;
}

#[tokio::test]
async fn a_video_dims_the_panel_until_the_service_dies_and_leaves_the_owners_brightness() {
    let rig = Rig::simulated(&format!("{CLOCK}\nbrightness = 6")).await;
    let (_daemon, peer, mut media) =
        (rig.daemon().await, rig.peer().await, start(&rig, "video_brightness = 1"));
    let file = |url| Track { tags: vec![("xesam:url", url)], started: None };
    let player = MprisPlayer::start(&rig.bus.address, &["mpv"], file("file:///FILM.MKV")).await;
    for (url, brightness) in
        [("file:///FILM.MKV", 1_u32), ("file:///SONG.ogg", 6), ("file:///B.mp4", 1)]
    {
        player.play(file(url)).await;
        peer.sees("VisibleBrightness", brightness).await;
        assert_eq!(peer.get::<u32>("Brightness").await, 6);
    }
    media.stop(rustix::process::Signal::KILL).await;
    peer.sees("VisibleBrightness", 6_u32).await;
}

/// Sends `reply`, for ever if it is endless, and keeps the connection.
async fn babbler(greeting: &'static str, reply: &'static str, is_endless: bool) -> String {
    serve_on_loopback(move |mut client| async move {
        client.write_all(format!("{greeting}{reply}").as_bytes()).await?;
        while client
            .write_all(reply.repeat(1000 * usize::from(is_endless)).as_bytes())
            .await
            .is_ok()
            && is_endless
        {}
        std::future::pending().await
    })
    .await
}

#[tokio::test]
async fn each_bad_peer_gets_one_clear_line_and_the_other_sources_go_on() {
    const MPD: &str = "OK MPD 0.23.5\n";
    let cases = [
        (
            "kodi",
            babbler("", "HTTP/1.1 400 Bad Request\r\n", false).await,
            "something else answers",
        ),
        ("kodi", babbler("{\"id\":\"", "endless", true).await, "does not end"),
        ("kodi", babbler("", "{\"id\":1,]", false).await, "malformed"),
        ("kodi", babbler("", "", false).await, "does not answer"),
        ("mpd", babbler("", "SSH-2.0-OpenSSH\r\n", false).await, "something else answers"),
        ("mpd", babbler(MPD, "Title: endless\n", true).await, "does not end"),
        ("mpd", babbler(MPD, "nonsense\n", false).await, "malformed"),
        ("mpd", babbler(MPD, "", false).await, "does not answer"),
        ("mpd", format!("hunter2@{}", serve_mpd("play", "TUNE").await), "refuses the password"),
        ("mpd", "hunter2@/nonexistent/socket".into(), "cannot be reached"),
    ];
    let mut running = Vec::new();
    for (source, address, line) in cases {
        let rig = Rig::simulated(CLOCK).await;
        running.push((
            rig.daemon().await,
            start(&rig, &format!("{source} = '{address}'")),
            rig,
            line,
        ));
    }
    for (_daemon, media, rig, line) in &running {
        media.logs(line).await;
        let _player = MprisPlayer::start(&rig.bus.address, &["mpv"], Track::titled("FINE")).await;
        rig.peer().await.sees_text("FINE").await;
    }
    for (_daemon, media, _rig, line) in &running {
        let log = media.log();
        assert!(log.matches(line).count() == 1 && !log.contains("hunter2"), "{log}");
    }
}

#[tokio::test]
async fn live_tv_shows_its_channel_and_leaves_the_clock() {
    let kodi = serve_on_loopback(async |client| {
        let (reader, mut writer) = client.into_split();
        let mut lines = BufReader::new(reader).lines();
        while let Some(line) = lines.next_line().await? {
            let Ok(call) = serde_json::from_str::<serde_json::Value>(&line) else { continue };
            let time = r#"{"hours":0,"minutes":9,"seconds":0,"milliseconds":0}"#;
            let result = match call["method"].as_str().unwrap() {
                "Player.GetActivePlayers" => r#"[{"playerid":1,"type":"video"}]"#.into(),
                "XBMC.GetInfoLabels" => {
                    r#"{"Player.Title":"NEWS","VideoPlayer.ChannelNumberLabel":"12"}"#.into()
                }
                _ => format!(r#"{{"speed":1,"live":true,"time":{time},"totaltime":{time}}}"#),
            };
            let reply = format!(
                r#"{{"method":"VideoLibrary.OnUpdate"}}{{"id":{},"result":{result}}}"#,
                call["id"]
            );
            writer.write_all(reply.as_bytes()).await?;
        }
        Ok(())
    })
    .await;
    let rig = Rig::simulated(CLOCK).await;
    let (_daemon, peer, _media) =
        (rig.daemon().await, rig.peer().await, start(&rig, &format!("kodi = '{kodi}'")));
    peer.sees_text("12 NEWS").await;
    let next = text_after(&peer, "12 NEWS").await;
    assert_eq!(next, "CLOCK");
}

#[tokio::test]
async fn mistakes_name_their_line_and_their_cure() {
    let rig = Rig::simulated("").await;
    for (file, cure) in [
        ("time = 'remainig'", "remaining"),
        ("kodi = 'box:http'", "port"),
        ("mdp = 'localhost'", "mpd"),
        ("mpd\u{a0}= 'localhost'", "no-break space"),
        ("mpd =\u{a0}'secret@localhost'", "no-break space"),
        ("title = '{titel}'", "artist"),
        ("time_seconds = 0", "1 to 3600"),
        ("time_seconds = '10s'", "whole number"),
        ("video_brightness = 9", "0 to 8"),
    ] {
        rig.write("media.toml", format!("# Mine\n{file}"));
        rig.ctl(&["media", "--check", "media.toml"]).await.fails(78, &["media.toml:2", cure]);
    }
}

#[tokio::test]
async fn a_title_that_is_still_scrolling_ends_with_the_service() {
    let rig = Rig::simulated(&format!("{CLOCK}\nscroll_ms = 5000")).await;
    let (_daemon, peer, mut media) = (rig.daemon().await, rig.peer().await, start(&rig, ""));
    let title = "A TITLE THAT TAKES MINUTES TO SCROLL THROUGH";
    let _player = MprisPlayer::start(&rig.bus.address, &["vlc"], Track::titled(title)).await;
    peer.sees_text(title).await;
    media.stop(rustix::process::Signal::TERM).await.ok();
    peer.sees_text("CLOCK").await;
}
