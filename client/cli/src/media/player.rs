//! One MPRIS player's state, and where its track has got to.

use std::time::Duration;

use tokio::time::Instant;
use zbus::Variant;

use crate::bus::Properties;

const LONGEST_TITLE: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Playback {
    Playing,
    Paused,
    Stopped,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Track {
    id: String,
    pub title: String,
}

pub struct Player {
    /// Its unique name on the bus.
    pub owner: String,
    pub playback: Playback,
    /// When `playback` last changed.
    pub since: Instant,
    pub track: Track,
    pub volume: Option<f64>,
    length: Option<Duration>,
    rate: f64,
    /// Players do not announce their progress, so it is reckoned from this position at this time.
    last_known: (Duration, Instant),
}

impl Player {
    pub fn new(owner: String, now: Instant) -> Player {
        Player {
            owner,
            playback: Playback::Stopped,
            since: now,
            track: Track::default(),
            volume: None,
            length: None,
            rate: 1.0,
            last_known: (Duration::ZERO, now),
        }
    }

    /// Takes whichever properties are given, and passes over any of the wrong type.
    pub fn update(&mut self, properties: &Properties, now: Instant) {
        let get = |name: &str| properties.get(name).map(|value| &**value);
        self.last_known = (self.position(now), now);
        if let Some(Variant::Str(status)) = get("PlaybackStatus") {
            let playback = match status.as_str() {
                "Playing" => Playback::Playing,
                "Paused" => Playback::Paused,
                _ => Playback::Stopped,
            };
            if playback != self.playback {
                (self.playback, self.since) = (playback, now);
            }
        }
        if let Some(metadata) = properties
            .get("Metadata")
            .and_then(|value| Properties::try_from(value.try_clone().ok()?).ok())
        {
            let field = |name: &str| metadata.get(name).map(|value| &**value);
            let track =
                Track { id: text(field("mpris:trackid")), title: text(field("xesam:title")) };
            if track.id != self.track.id {
                self.last_known.0 = Duration::ZERO;
            }
            (self.track, self.length) = (track, field("mpris:length").and_then(microseconds));
        }
        if let Some(&Variant::F64(rate)) = get("Rate")
            && rate.is_finite()
        {
            self.rate = rate;
        }
        if let Some(&Variant::F64(volume)) = get("Volume")
            && volume.is_finite()
        {
            self.volume = Some(volume.clamp(0.0, 9.99));
        }
        if let Some(position) = get("Position").and_then(microseconds) {
            self.seek(position, now);
        }
    }

    pub fn seek(&mut self, position: Duration, now: Instant) {
        self.last_known = (position, now);
    }

    pub fn position(&self, now: Instant) -> Duration {
        let (position, at) = self.last_known;
        let played = if self.playback == Playback::Playing {
            now.duration_since(at).as_secs_f64() * self.rate
        } else {
            0.0
        };
        let position =
            Duration::try_from_secs_f64(position.as_secs_f64() + played).unwrap_or_default();
        match self.length {
            Some(length) if !length.is_zero() => position.min(length),
            _ => position,
        }
    }

    /// How long until the position shows another second, if it is moving.
    pub fn until_next_second(&self, now: Instant) -> Option<Duration> {
        let into_second = self.position(now).as_secs_f64().fract();
        let left = if self.rate > 0.0 { 1.0 - into_second } else { into_second };
        // At a great rate, not every second need be shown.
        let wait = Duration::try_from_secs_f64(left / self.rate.abs())
            .ok()?
            .clamp(Duration::from_millis(20), Duration::from_secs(60));
        if self.playback == Playback::Playing { Some(wait) } else { None }
    }
}

fn text(value: Option<&Variant<'_>>) -> String {
    let text = match value {
        Some(Variant::Str(text)) => text.as_str(),
        Some(Variant::ObjectPath(path)) => path.as_str(),
        _ => "",
    };
    text.chars().take(LONGEST_TITLE).collect()
}

/// The specification asks for a signed 64-bit number, and players send whichever they like.
fn microseconds(value: &Variant<'_>) -> Option<Duration> {
    match *value {
        Variant::I64(count) => Some(Duration::from_micros(count.try_into().unwrap_or(0))),
        Variant::U64(count) => Some(Duration::from_micros(count)),
        Variant::I32(count) => Some(Duration::from_micros(count.try_into().unwrap_or(0))),
        Variant::U32(count) => Some(Duration::from_micros(count.into())),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_position_follows_rate_pauses_and_seeks() {
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        let set = |player: &mut Player, name: &str, value: Variant<'_>, seconds| {
            player.update(&[(name.to_owned(), value.try_into().unwrap())].into(), at(seconds));
        };
        let mut player = Player::new(":1.1".into(), start);
        set(&mut player, "PlaybackStatus", "Playing".into(), 0);
        set(&mut player, "Rate", 2.0.into(), 10);
        assert_eq!(
            (player.position(at(15)).as_secs(), player.until_next_second(at(15))),
            (20, Some(Duration::from_millis(500)))
        );
        player.seek(Duration::from_secs(100), at(20));
        set(&mut player, "PlaybackStatus", "Paused".into(), 21);
        set(&mut player, "Rate", f64::NAN.into(), 22);
        assert_eq!(
            (player.position(at(99)).as_secs(), player.until_next_second(at(99))),
            (102, None)
        );
    }
}
