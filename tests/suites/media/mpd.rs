//! MPD, with a password and no sound card.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use frontpanel_tests::*;
use rustix::process::Signal;

use crate::{NO_ICON, PAUSE, PLAY, Stage};

const ADDRESS: &str = "127.0.0.1:6600";

fn try_order(command: &str) -> std::io::Result<bool> {
    let mut mpd = TcpStream::connect(ADDRESS)?;
    mpd.write_all(format!("password secret\n{command}\nclose\n").as_bytes())?;
    Ok(BufReader::new(mpd).lines().map_while(Result::ok).filter(|line| line == "OK").count() == 2)
}

async fn order(command: &str) {
    until(command, async || try_order(command), |outcome| matches!(outcome, Ok(true)))
        .await
        .unwrap();
}

async fn start_playing(rig: &Rig) -> Process {
    let (music, database) = (rig.path("music"), rig.path("database"));
    let config = format!(
        "music_directory {music:?}\ndb_file {database:?}\nbind_to_address \"127.0.0.1\"\nzeroconf_enabled \"no\"\n\
         password \"secret@read,add,control,admin\"\naudio_output {{\ntype \"null\"\nname \"none\"\nmixer_type \"software\"\n}}\n",
        music = music.to_str().unwrap(),
        database = database.to_str().unwrap(),
    );
    rig.write("mpd.conf", config);
    let mpd = Process::start(rig.command("mpd").args(["--no-daemon", "--stderr", "mpd.conf"]));
    order("add TUNE.wav").await;
    order("play").await;
    mpd
}

#[tokio::test]
async fn the_panel_follows_it() {
    let mut stage = Stage::new("mpd = 'secret@localhost'").await;
    stage.media.logs("cannot be reached").await;
    let mut mpd = start_playing(&stage.rig).await;
    stage.sees("TUNE", PLAY).await;
    stage.sees("0'", PLAY).await;
    for (command, text, icon) in [
        ("seekcur 600", "10'", PLAY),
        ("setvol 45", "45", PLAY),
        ("pause 1", "10'", PAUSE),
        ("seekcur 1200", "20'", PAUSE),
    ] {
        order(command).await;
        stage.sees(text, icon).await;
    }
    stage.restart_daemon().await;
    stage.sees("20'", PAUSE).await;
    mpd.stop(Signal::KILL).await;
    stage.sees("IDLE", NO_ICON).await;
    let _mpd = start_playing(&stage.rig).await;
    stage.sees("0'", PLAY).await;
    order("add SONG.wav").await;
    let texts = stage.texts_until("0:", order("next")).await;
    assert!(texts.contains(&"SONG".into()) && !texts.contains(&"IDLE".into()), "{texts:?}");
    order("stop").await;
    stage.sees("IDLE", NO_ICON).await;
    order("setvol 33").await;
    stage.sees("33", NO_ICON).await;
    assert!(!stage.media.log().contains("secret"));
}
