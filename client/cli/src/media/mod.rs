//! `media`: what an MPRIS player is playing.

mod player;
mod players;

use std::time::Duration;

use frontpanel::{Align, Error, Options, Panel, Status};
use frontpanel_model::board::Board;
use tokio::time::{Instant, sleep};

use crate::background::{self, Slot, first_that_fits, outline};
use crate::failure::Failure;
use crate::stdio::{interruption, warn};
use crate::target::Target;
use player::{Playback, Player, Track};
use players::Players;

const POSITION_PRIORITY: i32 = 10;
const TITLE_PRIORITY: i32 = 20;
const VOLUME_PRIORITY: i32 = 50;
const VOLUME_TIME: Duration = Duration::from_secs(2);
/// After a pause this long, the clock comes back. The pause icon stays.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

struct Display<'a> {
    board: Board,
    position: Slot<'a>,
    title: Slot<'a>,
    volume: Slot<'a>,
    icons: Slot<'a>,
    shown_playback: Playback,
    /// The player and the track whose title was shown last.
    titled: Option<(String, Track)>,
    /// The player whose volume was seen last, and that volume.
    last_volume: Option<(String, Option<f64>)>,
}

pub async fn run(target: &Target) -> Result<(), Failure> {
    tokio::select! {
        () = interruption()? => Ok(()),
        outcome = background::with_panel(target, follow) => outcome,
    }
}

async fn follow(panel: &Panel, status: &Status) -> Result<(), Failure> {
    let no_session = |error: zbus::Error| Failure::NoSession(error.to_string());
    let mut players = Players::find().await.map_err(no_session)?;
    let mut display = Display {
        board: outline(status),
        position: Slot::new(panel, "media"),
        title: Slot::new(panel, "media-title"),
        volume: Slot::new(panel, "media-volume"),
        icons: Slot::new(panel, "media-icons"),
        shown_playback: Playback::Stopped,
        titled: None,
        last_volume: None,
    };
    warn("following media players");
    loop {
        let wait = display.show(players.current()).await?;
        tokio::select! {
            signal = players.signals.recv() => players.handle(&signal.ok_or_else(Failure::bus_closed)?).await,
            () = sleep(wait.unwrap_or_default()), if wait.is_some() => {}
        }
    }
}

impl Display<'_> {
    /// Returns how long what it shows will stay right, if that is not for good.
    async fn show(&mut self, player: Option<&Player>) -> Result<Option<Duration>, Error> {
        self.show_icon(player.map_or(Playback::Stopped, |player| player.playback)).await?;
        let Some(player) = player else {
            (self.titled, self.last_volume) = (None, None);
            self.title.hide().await?;
            self.position.hide().await?;
            return Ok(None);
        };
        self.show_new_title(player).await?;
        self.show_new_volume(player).await?;

        let now = Instant::now();
        let pause_left = LONGEST_PAUSE.saturating_sub(now.duration_since(player.since));
        if player.playback == Playback::Paused && pause_left.is_zero() {
            self.position.hide().await?;
            return Ok(None);
        }
        let forms = position_forms(player.position(now));
        let options = Options::new().priority(POSITION_PRIORITY).align(Align::Right);
        self.position.show(first_that_fits(&forms, &self.board), options).await?;
        if player.playback == Playback::Paused {
            return Ok(Some(pause_left));
        }
        Ok(player.until_next_second(now).map(|wait| wait.saturating_sub(now.elapsed())))
    }

    async fn show_icon(&mut self, playback: Playback) -> Result<(), Error> {
        if playback == self.shown_playback {
            return Ok(());
        }
        self.shown_playback = playback;
        let lit = match playback {
            Playback::Playing => vec!["play"],
            Playback::Paused => vec!["pause"],
            Playback::Stopped => Vec::new(),
        };
        self.icons.light(lit, Vec::new()).await
    }

    async fn show_new_title(&mut self, player: &Player) -> Result<(), Error> {
        let current = Some((player.owner.clone(), player.track.clone()));
        if self.titled == current {
            return Ok(());
        }
        // Hiding the old title makes the new one scroll from its start, even if the two are alike.
        self.title.hide().await?;
        if player.playback == Playback::Playing {
            self.titled = current;
            if !player.track.title.trim().is_empty() {
                self.title
                    .show(&player.track.title, Options::new().priority(TITLE_PRIORITY).once(true))
                    .await?;
            }
        }
        Ok(())
    }

    async fn show_new_volume(&mut self, player: &Player) -> Result<(), Error> {
        let before = self.last_volume.replace((player.owner.clone(), player.volume));
        if let (Some((owner, Some(old))), Some(new)) = (before, player.volume)
            && owner == player.owner
            && (new - old).abs() > 0.001
        {
            let percent = (new * 100.0).round();
            let forms = [format!("VOL {percent}"), percent.to_string()];
            let options =
                Options::new().priority(VOLUME_PRIORITY).align(Align::Right).timeout(VOLUME_TIME);
            self.volume.show(first_that_fits(&forms, &self.board), options).await?;
        }
        Ok(())
    }
}

fn position_forms(position: Duration) -> Vec<String> {
    let seconds = position.as_secs();
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => vec![format!("{minutes}:{seconds:02}")],
        (hours, minutes, seconds) => {
            vec![format!("{hours}:{minutes:02}:{seconds:02}"), format!("{hours}h{minutes:02}")]
        }
    }
}
