//! What is playing, from all that the sources report. The model does no I/O, and takes the time as
//! an argument.

mod position;
#[cfg(test)]
mod tests;
mod title;

use std::collections::BTreeMap;
use std::time::Duration;

use position::Position;
pub use title::{is_name_of, title_of_file, without_kodi_markup};

/// After a pause this long, the clock comes back. The pause icon stays.
const PAUSE_TIMEOUT: Duration = Duration::from_secs(60);
/// A file's name shows only if no tags have come within this long.
const TAGS_TIMEOUT: Duration = Duration::from_millis(1300);
const MAX_SONG_LENGTH: Duration = Duration::from_secs(15 * 60);
/// A longer track counts as a stream, because browsers give streams the largest length that they can write.
const MAX_TRACK_LENGTH: Duration = Duration::from_secs(30 * 86_400);
/// A position that differs this much from the predicted one counts as a seek.
const MIN_SEEK_DISTANCE: Duration = Duration::from_secs(3);
/// A length that has grown this many times is that of a stream's buffer, and not of a track.
const GROWTHS_OF_A_STREAM: u8 = 3;

/// A moment on a clock that never jumps.
pub type Time = Duration;
/// A source's name, and that source's own name for the player.
pub type PlayerId = (&'static str, String);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TimeStyle {
    #[default]
    Elapsed,
    Remaining,
    Total,
    None,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Playback {
    Playing,
    Paused,
    #[default]
    Stopped,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Length {
    /// Radio or live TV, as far as is known.
    #[default]
    Endless,
    /// The track ends, but the player does not say when.
    Unknown,
    Known(Duration),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Volume {
    Percent(u16),
    Muted,
}

/// A kind of window that has an icon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    Settings,
    Addon,
}

/// The state of a player's user interface. Only Kodi reports one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gui {
    /// The screensaver is on.
    pub is_idle: bool,
    pub window: Option<Window>,
}

/// What a player reports at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observation {
    pub playback: Playback,
    /// Whatever tells this track from others, besides its title.
    pub track_id: String,
    pub title: String,
    /// The title is only the file's name, which players give until they have read the tags.
    pub title_is_file_name: bool,
    pub artist: String,
    pub album: String,
    pub station: String,
    pub channel: String,
    pub position: Option<Duration>,
    pub length: Length,
    /// The playback rate. 0 means normal speed, since some players always report 0.
    pub rate: f64,
    pub volume: Option<Volume>,
    pub has_video: bool,
    pub gui: Gui,
    /// The protocol's position is reliable, even right after a seek and while paused.
    pub is_exact: bool,
}

/// What a track is called. Any of these may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tags {
    pub title: String,
    pub artist: String,
    pub album: String,
    pub station: String,
}

/// A change of any player's volume, whether or not it plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VolumeChange {
    pub volume: Volume,
    pub at: Time,
}

/// What the panel should show.
#[derive(Clone, Debug, PartialEq)]
pub struct NowPlaying {
    pub player: PlayerId,
    pub playback: Playback,
    /// The track's tags, or `None` while a better title is likely to follow.
    pub tags: Option<Tags>,
    pub time: Option<Duration>,
    /// There is no time yet, but this player will give one once its position has moved.
    pub awaits_time: bool,
    /// The track is long enough for its position to pass for a time of day.
    pub is_film: bool,
    /// When the track was last started, paused or seeked.
    pub moved_at: Time,
    /// When `tags` or `time` will next differ.
    pub next_change: Option<Time>,
}

#[derive(Default)]
pub struct Model {
    players: BTreeMap<PlayerId, Player>,
    pub last_volume_change: Option<VolumeChange>,
}

#[derive(Default)]
struct Player {
    last: Observation,
    /// When the player last started, paused or stopped.
    since: Time,
    /// When the title last changed.
    titled_at: Time,
    moved_at: Time,
    position: Position,
    /// The length equals that of the previous track, so the player has probably not updated it yet.
    has_stale_length: bool,
    length_growths: u8,
}

impl Observation {
    /// Sets the title. One that is missing, or is only the file's name, becomes that name without
    /// its extension.
    pub fn set_title(&mut self, title: String, location: &str) {
        let title = if title.trim().is_empty() { title_of_file(location) } else { title };
        self.title_is_file_name = is_name_of(&title, location);
        self.title = if self.title_is_file_name { title_of_file(location) } else { title };
    }
}

impl Model {
    pub fn observe(&mut self, id: &PlayerId, mut seen: Observation, now: Time) {
        for tag in [&mut seen.title, &mut seen.artist, &mut seen.album, &mut seen.station] {
            *tag = title::plain(tag);
        }
        seen.title = title::plain(&format!("{} {}", seen.channel, seen.title));
        let player = self.players.entry(id.clone()).or_default();
        // Some players give no volume while they are stopped.
        seen.volume = seen.volume.or(player.last.volume);
        if let (Some(old), Some(volume)) = (player.last.volume, seen.volume)
            && old != volume
        {
            self.last_volume_change = Some(VolumeChange { volume, at: now });
        }
        player.observe(seen, now);
    }

    /// Records a seek that the player has announced.
    pub fn seek(&mut self, id: &PlayerId, position: Duration, now: Time) {
        if let Some(player) = self.players.get_mut(id) {
            player.position.seek(position, now);
            player.moved_at = now;
        }
    }

    pub fn forget(&mut self, is_gone: impl Fn(&PlayerId) -> bool) {
        self.players.retain(|id, _| !is_gone(id));
    }

    pub fn gui(&self) -> Gui {
        let mut all = self.players.values().map(|player| player.last.gui);
        all.find(|gui| *gui != Gui::default()).unwrap_or_default()
    }

    pub fn is_video_playing(&self) -> bool {
        let mut all = self.players.values().map(|player| &player.last);
        all.any(|seen| seen.has_video && seen.playback == Playback::Playing)
    }

    /// When to ask the player for its position again, if that matters.
    pub fn next_check(&self, id: &PlayerId) -> Option<Time> {
        let player = self.players.get(id)?;
        (player.last.playback == Playback::Playing && !player.is_endless())
            .then(|| player.position.next_check())
    }

    /// The player that began to play last. If none plays, the one that paused last.
    pub fn now_playing(&self, style: TimeStyle, now: Time) -> Option<NowPlaying> {
        let active =
            || self.players.iter().filter(|(_, player)| player.last.playback != Playback::Stopped);
        // A bridge to another protocol repeats a player's title with a less exact position, so it is ignored.
        let is_mirror = |player: &Player| {
            !player.last.is_exact
                && active()
                    .any(|(_, other)| other.last.is_exact && other.last.title == player.last.title)
        };
        let originals = active().filter(|(_, player)| !is_mirror(player));
        let (id, player) = originals
            .max_by_key(|(_, player)| (player.last.playback == Playback::Playing, player.since))?;
        let (time, time_changes_at) = player.time(style, now).unzip();
        let Observation { playback, title, artist, album, station, .. } = player.last.clone();
        let tags_due = Some(player.titled_at + TAGS_TIMEOUT)
            .filter(|&due| player.last.title_is_file_name && now < due);
        Some(NowPlaying {
            player: id.clone(),
            playback,
            tags: if tags_due.is_some() {
                None
            } else {
                Some(Tags { title, artist, album, station })
            },
            time,
            awaits_time: time.is_none()
                && style != TimeStyle::None
                && player.last.is_exact
                && !player.is_endless(),
            is_film: match player.last.length {
                Length::Known(length) => length > MAX_SONG_LENGTH,
                _ => time > Some(MAX_SONG_LENGTH),
            },
            moved_at: player.moved_at.max(player.since),
            next_change: time_changes_at.into_iter().chain(tags_due).min(),
        })
    }
}

impl Player {
    fn observe(&mut self, mut seen: Observation, now: Time) {
        let last = &self.last;
        // During a seek, a player may fall back to the file's name for a moment.
        let is_same_file = !seen.track_id.is_empty()
            && seen.track_id == last.track_id
            && seen.length != Length::Endless;
        if seen.is_exact
            && is_same_file
            && (seen.title.is_empty() || seen.title_is_file_name)
            && !last.title.is_empty()
        {
            (seen.title, seen.title_is_file_name) = (last.title.clone(), last.title_is_file_name);
        }
        if seen.title != last.title || last.playback == Playback::Stopped {
            self.titled_at = now;
        }
        if (&seen.track_id, &seen.title) != (&last.track_id, &last.title)
            || seen.playback == Playback::Stopped
        {
            self.position = Position::default();
            self.has_stale_length =
                !seen.is_exact && seen.length == last.length && last.playback != Playback::Stopped;
            // A station keeps its id while its songs change.
            self.length_growths =
                if seen.track_id == last.track_id { self.length_growths } else { 0 };
        } else if seen.length != last.length {
            self.has_stale_length = false;
            if let (Length::Known(old), Length::Known(new)) = (last.length, seen.length)
                && new > old + Duration::from_secs(1)
            {
                self.length_growths = self.length_growths.saturating_add(1);
            }
        }
        if seen.playback != last.playback {
            self.since = now;
        }
        let rate = if seen.rate.is_normal() { seen.rate } else { 1.0 };
        let predicted = self.position.at(now);
        self.position.set_rate(if seen.playback == Playback::Playing { rate } else { 0.0 }, now);
        self.position.read(seen.position, seen.is_exact, now);
        let has_jumped =
            |read: Duration| predicted.is_none_or(|old| old.abs_diff(read) > MIN_SEEK_DISTANCE);
        if self.position.at(now).is_some_and(has_jumped) {
            self.moved_at = now;
        }
        self.last = seen;
    }

    fn is_endless(&self) -> bool {
        match self.last.length {
            Length::Endless => true,
            Length::Unknown => false,
            Length::Known(length) => {
                length > MAX_TRACK_LENGTH || self.length_growths >= GROWTHS_OF_A_STREAM
            }
        }
    }

    /// The time to show, and when it next changes.
    fn time(&self, style: TimeStyle, now: Time) -> Option<(Duration, Time)> {
        let position = self.position.at(now).filter(|_| !self.is_endless())?;
        let time = match (style, self.last.length) {
            (TimeStyle::Elapsed, _) => position,
            // A length below the position is stale, or was given in seconds, so no time shows.
            (TimeStyle::Remaining, Length::Known(length)) if !self.has_stale_length => {
                length.checked_sub(position)?
            }
            (TimeStyle::Total, Length::Known(length))
                if !self.has_stale_length && length >= position =>
            {
                length
            }
            _ => return None,
        };
        if self.last.playback == Playback::Paused {
            let end = self.since + PAUSE_TIMEOUT;
            return (now < end).then_some((time, end));
        }
        if style == TimeStyle::Total {
            return Some((time, now + MAX_TRACK_LENGTH));
        }
        Some((time, now + self.position.until_next_second(time, style == TimeStyle::Remaining)))
    }
}
