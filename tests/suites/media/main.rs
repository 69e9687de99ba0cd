//! `frontpanelctl media` against real players, in a network namespace that has only loopback.

mod kodi;
mod mpd;
mod mpv;

use std::collections::HashMap;

use frontpanel_tests::*;
use rustix::process::Signal;
use zbus::OwnedVariant;

const BOARD: &str = "board = { chip = 'tm1628', digits = ['GRID1', 'GRID2', 'GRID3', 'GRID4'], \
                     segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7'], dot = 'SEG8', \
                     indicators = { play = 'GRID5/SEG1', pause = 'GRID5/SEG2', \
                     setup = 'GRID5/SEG3', apps = 'GRID5/SEG4' } }\ntext = 'IDLE'";
const NO_ICON: u16 = 0;
const PLAY: u16 = 1;
const PAUSE: u16 = 2;
const SETUP: u16 = 4;
const APPS: u16 = 8;

/// A daemon and `media`, and two files of silence: `TUNE.wav` is as long as a film, and `SONG.wav` is not.
struct Stage {
    daemon: Process,
    media: Process,
    peer: Peer,
    rig: Rig,
}

impl Stage {
    async fn new(media_file: &str) -> Stage {
        let rig = Rig::simulated(BOARD).await;
        rig.write("media.toml", media_file);
        rig.write("music/TUNE.wav", silence(3600));
        rig.write("music/SONG.wav", silence(200));
        Stage {
            daemon: rig.daemon().await,
            media: rig.start_ctl(&["media", "media.toml"]),
            peer: rig.peer().await,
            rig,
        }
    }

    async fn sees(&self, start: &str, icon: u16) {
        let look =
            async || (self.peer.get::<String>("VisibleText").await, self.peer.chip().await.0[4]);
        until(start, look, |seen| seen.0.starts_with(start) && seen.1 == icon).await;
    }

    /// The texts that are announced from now on, up to the first that starts so.
    async fn texts_until(&mut self, start: &str, cause: impl Future<Output = ()>) -> Vec<String> {
        let mut listener = self.rig.peer().await;
        listener.subscribe("PropertiesChanged").await;
        cause.await;
        let mut texts: Vec<String> = Vec::new();
        while !texts.last().is_some_and(|text| text.starts_with(start)) {
            let signal = listener.next("PropertiesChanged").await;
            let (_, mut changed, _): (String, HashMap<String, OwnedVariant>, Vec<String>) =
                signal.body().deserialize().unwrap();
            texts.extend(changed.remove("VisibleText").map(|text| String::try_from(text).unwrap()));
        }
        texts
    }

    async fn restart_daemon(&mut self) {
        self.daemon.stop(Signal::KILL).await;
        self.daemon = self.rig.daemon().await;
    }
}

fn silence(seconds: u32) -> Vec<u8> {
    const RATE: u32 = 8000;
    let length = seconds * RATE;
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
    parts.concat()
}
