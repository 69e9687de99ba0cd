//! Shows what the model says.

use std::convert::Infallible;
use std::time::Duration;

use frontpanel::{Align, Error, Options, Panel};
use frontpanel_support::failure::Failure;
use frontpanel_support::forms::{Fitter, time_forms};
use frontpanel_support::slot::Slot;
use frontpanel_support::timer::{self, Alarm};

use super::model::{NowPlaying, Playback, PlayerId, TimeStyle};
use super::sources::Sources;

/// The time and the title lie under any `show`, and over the dashboard.
const TIME_PRIORITY: i32 = -20;
const TITLE_PRIORITY: i32 = -10;
const VOLUME_PRIORITY: i32 = 50;
const VOLUME_TIME: Duration = Duration::from_secs(2);

/// What has been shown once, and must not be again when the daemon restarts.
#[derive(Default)]
pub struct Seen {
    title: Option<String>,
    volume: Option<(PlayerId, u16)>,
}

struct Display<'a> {
    fitter: Fitter<'a>,
    time: Slot<'a>,
    title: Slot<'a>,
    volume: Slot<'a>,
    icons: Slot<'a>,
    board_icons: Vec<String>,
    shown_playback: Playback,
    shown_seconds: Option<u64>,
    seen: &'a mut Seen,
}

pub async fn run(
    panel: &Panel,
    sources: &Sources,
    style: TimeStyle,
    seen: &mut Seen,
) -> Result<Infallible, Failure> {
    let mut display = Display {
        fitter: Fitter::new(panel),
        time: Slot::new(panel, "media"),
        title: Slot::new(panel, "media-title"),
        volume: Slot::new(panel, "media-volume"),
        icons: Slot::new(panel, "media-icons"),
        board_icons: panel.status().await?.indicators.into_keys().collect(),
        shown_playback: Playback::Stopped,
        shown_seconds: None,
        seen,
    };
    let mut alarm = Alarm::new()?;
    loop {
        let now_playing = sources.now_playing(style, timer::now());
        display.show(now_playing.as_ref(), style).await?;
        tokio::select! {
            () = sources.changed() => {}
            rang = alarm.wait_until(now_playing.and_then(|playing| playing.next_change)) => rang?,
        }
    }
}

impl Display<'_> {
    async fn show(&mut self, playing: Option<&NowPlaying>, style: TimeStyle) -> Result<(), Error> {
        if let Some(playing) = playing {
            self.show_new_title(playing).await?;
            self.show_new_volume(playing).await?;
        } else {
            *self.seen = Seen::default();
            self.title.hide().await?;
        }
        self.show_time(playing.and_then(|playing| playing.time), style).await?;
        self.show_icon(playing.map_or(Playback::Stopped, |playing| playing.playback)).await
    }

    async fn show_icon(&mut self, playback: Playback) -> Result<(), Error> {
        if std::mem::replace(&mut self.shown_playback, playback) == playback {
            return Ok(());
        }
        let icon = match playback {
            Playback::Playing => Some("play"),
            Playback::Paused => Some("pause"),
            Playback::Stopped => None,
        };
        let icon = icon.filter(|icon| self.board_icons.iter().any(|known| known == icon));
        self.icons.light(icon.as_slice(), &[]).await
    }

    async fn show_time(&mut self, time: Option<Duration>, style: TimeStyle) -> Result<(), Error> {
        let seconds = time.map(|time| time.as_secs());
        if std::mem::replace(&mut self.shown_seconds, seconds) == seconds {
            return Ok(());
        }
        let Some(time) = time else { return self.time.hide().await };
        let mut forms = time_forms(time);
        if style == TimeStyle::Remaining {
            forms = forms.into_iter().flat_map(|form| [format!("-{form}"), form]).collect();
        }
        let text = self.fitter.first_that_fits(&forms).await?;
        self.time.show(text, Options::new().priority(TIME_PRIORITY).align(Align::Right)).await
    }

    /// It goes by the text alone, so that one player behind two sources shows it once.
    async fn show_new_title(&mut self, playing: &NowPlaying) -> Result<(), Error> {
        if self.seen.title.as_ref() == Some(&playing.title) {
            return Ok(());
        }
        // Hiding the old title makes the new one scroll from its start, even if the two are alike.
        self.title.hide().await?;
        if playing.playback == Playback::Playing {
            if !playing.title.is_empty() {
                self.title
                    .show(&playing.title, Options::new().priority(TITLE_PRIORITY).once(true))
                    .await?;
            }
            self.seen.title = Some(playing.title.clone());
        }
        Ok(())
    }

    async fn show_new_volume(&mut self, playing: &NowPlaying) -> Result<(), Error> {
        let current = playing.volume_percent.map(|percent| (playing.player.clone(), percent));
        if let (Some((player, old)), Some(new)) =
            (std::mem::replace(&mut self.seen.volume, current), playing.volume_percent)
            && player == playing.player
            && new != old
        {
            let forms = [format!("VOL {new}"), new.to_string()];
            let options =
                Options::new().priority(VOLUME_PRIORITY).align(Align::Right).timeout(VOLUME_TIME);
            self.volume.show(self.fitter.first_that_fits(&forms).await?, options).await?;
        }
        Ok(())
    }
}
