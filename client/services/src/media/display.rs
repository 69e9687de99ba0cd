//! Shows on the panel what the model says is playing.

use std::convert::Infallible;
use std::time::Duration;

use frontpanel::{Align, Error, Options, Panel};
use frontpanel_support::failure::Failure;
use frontpanel_support::forms::{Fitter, time_forms};
use frontpanel_support::slot::Slot;
use frontpanel_support::timer::{self, Alarm};

use super::file::MediaSettings;
use super::model::{NowPlaying, Playback, Time, TimeStyle, Volume, VolumeChange, Window};
use super::sources::Sources;

/// The time and the title lie under any `frontpanelctl show`, and over the dashboard.
const TIME_PRIORITY: i32 = -20;
const TITLE_PRIORITY: i32 = -10;
const VOLUME_PRIORITY: i32 = 50;
const VOLUME_TIME: Duration = Duration::from_secs(2);
/// Players stop for a moment between tracks, and lose their position in a seek. What shows stays
/// for this long, so that the clock does not flash up.
const GAP_TIMEOUT: Duration = Duration::from_secs(2);

/// A short title stays for at most this long while the position has yet to move.
const POSITION_TIMEOUT: Duration = Duration::from_secs(6);

/// The title and the volume that have been shown, so that they do not show again when the daemon restarts.
#[derive(Default)]
pub struct Seen {
    title: Option<String>,
    volume: Option<VolumeChange>,
}

struct Display<'a> {
    settings: &'a MediaSettings,
    fitter: Fitter<'a>,
    time: Slot<'a>,
    /// Titles alternate between two layers, so that each scrolls from its start and nothing shows
    /// between them.
    titles: [Slot<'a>; 2],
    volume: Slot<'a>,
    icons: Slot<'a>,
    /// This layer only limits the brightness.
    dimmer: Slot<'a>,
    board_icons: Vec<String>,
    digits: u32,
    shown_playback: Playback,
    shown_icons: Vec<&'static str>,
    shown_limit: Option<u32>,
    /// The text of the time layer, and whether it blinks.
    shown_time: Option<(String, bool)>,
    /// The deadline until which a missing player or time still shows.
    gap_ends_at: Option<Time>,
    seen: &'a mut Seen,
}

pub async fn run(
    panel: &Panel,
    sources: &Sources,
    settings: &MediaSettings,
    seen: &mut Seen,
) -> Result<Infallible, Failure> {
    let status = panel.status().await?;
    let mut display = Display {
        settings,
        fitter: Fitter::new(panel),
        time: Slot::new(panel, "media"),
        titles: ["media-next-title", "media-title"].map(|id| Slot::new(panel, id)),
        volume: Slot::new(panel, "media-volume"),
        icons: Slot::new(panel, "media-icons"),
        dimmer: Slot::new(panel, "media-dimmer"),
        board_icons: status.indicators.into_keys().collect(),
        digits: status.digits,
        shown_playback: Playback::Stopped,
        shown_icons: Vec::new(),
        shown_limit: None,
        shown_time: None,
        gap_ends_at: None,
        seen,
    };
    sources.follow_window(display.has_icon("setup") || display.has_icon("apps"));
    let mut alarm = Alarm::new()?;
    loop {
        let now = timer::now();
        let (mut playing, gui) = (sources.now_playing(settings.time, now), sources.gui());
        let time_ends_at = playing
            .as_ref()
            .filter(|it| it.time.is_some())
            .zip(settings.time_limit)
            .map(|(it, limit)| it.moved_at + limit);
        if time_ends_at.is_some_and(|end| end <= now) {
            playing = sources.now_playing(TimeStyle::None, now);
            display.hide_time().await?;
        }
        display.show(playing.as_ref(), now).await?;
        display.show_icons(gui.window).await?;
        let limits = [
            settings.video_brightness.filter(|_| sources.is_video_playing()),
            settings.idle_brightness.filter(|_| gui.is_idle),
        ];
        display.limit_brightness(limits.into_iter().flatten().min()).await?;
        display.show_new_volume(sources.last_volume_change(), now).await?;
        let ends =
            [display.gap_ends_at, time_ends_at].into_iter().flatten().filter(|&end| end > now);
        let next_change =
            playing.and_then(|playing| playing.next_change).into_iter().chain(ends).min();
        tokio::select! {
            () = sources.changed() => {}
            rang = alarm.wait_until(next_change) => rang?,
        }
    }
}

impl Display<'_> {
    async fn show(&mut self, playing: Option<&NowPlaying>, now: Time) -> Result<(), Error> {
        if let Some(playing) = playing {
            self.show_new_title(playing, now).await?;
        }
        let time = playing.and_then(|playing| Some((playing.time?, playing.is_film)));
        let awaits_title = playing.is_some_and(|playing| playing.tags.is_none());
        let is_whole = playing.is_some() && (time.is_some() || self.shown_time.is_none());
        self.gap_ends_at = if is_whole || awaits_title {
            None
        } else {
            self.gap_ends_at.or(Some(now + GAP_TIMEOUT))
        };
        let is_in_gap = awaits_title || self.gap_ends_at.is_some_and(|end| now < end);

        if playing.is_none() {
            if is_in_gap {
                return Ok(());
            }
            self.seen.title = None;
            self.titles[0].hide().await?;
        }
        let playback = playing.map_or(Playback::Stopped, |playing| playing.playback);
        // Without an icon for it, a pause shows as a time that blinks, or else as a word.
        let marks_pause = playback == Playback::Paused && !self.has_icon("pause");
        if std::mem::replace(&mut self.shown_playback, playback) == Playback::Playing
            && marks_pause
            && time.is_none()
        {
            self.pop_up(&["PAUSE".into(), "PAUS".into()]).await?;
        }
        match time {
            // The time waits until the title has shown.
            Some(_) if awaits_title => {}
            Some((time, is_film)) => self.show_time(time, is_film, marks_pause).await?,
            None if is_in_gap => {}
            None => self.hide_time().await?,
        }
        Ok(())
    }

    fn has_icon(&self, icon: &str) -> bool {
        self.board_icons.iter().any(|known| known == icon)
    }

    async fn show_icons(&mut self, window: Option<Window>) -> Result<(), Error> {
        let all = [
            ("play", self.shown_playback == Playback::Playing),
            ("pause", self.shown_playback == Playback::Paused),
            ("setup", window == Some(Window::Settings)),
            ("apps", window == Some(Window::Addon)),
        ];
        let lit = all.into_iter().filter(|&(icon, is_lit)| is_lit && self.has_icon(icon));
        let icons: Vec<&'static str> = lit.map(|(icon, _)| icon).collect();
        if icons == self.shown_icons {
            return Ok(());
        }
        self.shown_icons = icons;
        self.icons.light(&self.shown_icons, &[]).await
    }

    async fn limit_brightness(&mut self, limit: Option<u32>) -> Result<(), Error> {
        if std::mem::replace(&mut self.shown_limit, limit) == limit {
            return Ok(());
        }
        match limit {
            Some(level) => {
                self.dimmer
                    .show("", Options::new().priority(i32::MIN).cover(false).max_brightness(level))
                    .await
            }
            None => self.dimmer.hide().await,
        }
    }

    async fn hide_time(&mut self) -> Result<(), Error> {
        self.shown_time = None;
        self.time.hide().await
    }

    async fn show_time(
        &mut self,
        time: Duration,
        is_film: bool,
        blinks: bool,
    ) -> Result<(), Error> {
        let mut forms =
            if is_film && self.digits < 5 { forms_unlike_a_clock(time) } else { time_forms(time) };
        if self.settings.time == TimeStyle::Remaining {
            forms = forms.into_iter().flat_map(|form| [format!("-{form}"), form]).collect();
        }
        let text = self.fitter.first_that_fits(&forms).await?;
        let shown = (text.to_owned(), blinks);
        if self.shown_time.replace(shown.clone()) == Some(shown) {
            return Ok(());
        }
        self.time
            .show(text, Options::new().priority(TIME_PRIORITY).align(Align::Right).blink(blinks))
            .await
    }

    /// Shows the title if it is new. Only the text is compared, so that one player behind two
    /// sources shows it once.
    async fn show_new_title(&mut self, playing: &NowPlaying, now: Time) -> Result<(), Error> {
        let Some(tags) = &playing.tags else { return Ok(()) };
        let title = self.settings.title.apply(tags);
        if self.seen.title.as_ref() == Some(&title) {
            return Ok(());
        }
        self.titles.reverse();
        let [new, old] = &mut self.titles;
        if playing.playback == Playback::Playing {
            if !title.is_empty() {
                new.show(&title, Options::new().priority(TITLE_PRIORITY).once(true)).await?;
                if playing.awaits_time {
                    // The title also fills the time's layer for now, so that the clock does not
                    // show between the two.
                    self.time.show(&title, Options::new().priority(TIME_PRIORITY)).await?;
                    self.shown_time = Some((title.clone(), false));
                    self.gap_ends_at = Some(now + POSITION_TIMEOUT);
                }
            }
            self.seen.title = Some(title);
        }
        old.hide().await
    }

    async fn show_new_volume(
        &mut self,
        change: Option<VolumeChange>,
        now: Time,
    ) -> Result<(), Error> {
        let is_new = std::mem::replace(&mut self.seen.volume, change) != change;
        let Some(VolumeChange { volume, .. }) =
            change.filter(|change| is_new && now < change.at + VOLUME_TIME)
        else {
            return Ok(());
        };
        match volume {
            Volume::Muted => self.pop_up(&["MUTE".into()]).await,
            Volume::Percent(level) => {
                self.pop_up(&[format!("VOL {level}"), level.to_string()]).await
            }
        }
    }

    /// Shows the first form that fits, for a moment.
    async fn pop_up(&mut self, forms: &[String]) -> Result<(), Error> {
        let options =
            Options::new().priority(VOLUME_PRIORITY).align(Align::Right).timeout(VOLUME_TIME);
        self.volume.show(self.fitter.first_that_fits(forms).await?, options).await?;
        // The title is hidden, because it would start again once the pop-up no longer covers it.
        self.titles[0].hide().await
    }
}

/// The ways to write a film's time on four digits, where `12:34` would pass for a time of day. None
/// has a colon: `3'45`, `12'` and `1h23`.
fn forms_unlike_a_clock(time: Duration) -> Vec<String> {
    let mut forms = time_forms(time);
    if time.as_secs() < 3600 {
        forms[0] = forms[0].replace(':', "'");
    } else {
        forms.remove(0);
    }
    forms
}
