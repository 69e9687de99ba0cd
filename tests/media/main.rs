//! `frontpanelctl media` against real players, in a network namespace that has only loopback.

mod kodi;
mod mpd;
mod mpv;
mod mqtt;

use frontpanel_tests::*;
use rustix::process::Signal;

const BOARD: &str = "board = { chip = 'tm1628', digits = ['GRID1', 'GRID2', 'GRID3', 'GRID4'], \
                     segments = ['SEG1', 'SEG2', 'SEG3', 'SEG4', 'SEG5', 'SEG6', 'SEG7'], dot = 'SEG8', \
                     indicators = { play = 'GRID5/SEG1', pause = 'GRID5/SEG2' } }\ntext = 'IDLE'";
const NO_ICON: u16 = 0;
const PLAY: u16 = 1;
const PAUSE: u16 = 2;

/// A daemon and `media`, and `TUNE.wav`, which is an hour of silence.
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
        rig.write("music/TUNE.wav", silence());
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

    async fn restart_daemon(&mut self) {
        self.daemon.stop(Signal::KILL).await;
        self.daemon = self.rig.daemon().await;
    }
}

fn silence() -> Vec<u8> {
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
    parts.concat()
}
