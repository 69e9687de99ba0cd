//! The MPRIS players on one D-Bus bus.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::convert::Infallible;
use std::io;
use std::time::Duration;

use frontpanel_support::dbus;
use frontpanel_support::timer::{self, Alarm};
use futures_lite::StreamExt;
use zbus::fdo::{DBusProxy, PropertiesProxy};
use zbus::{Connection, Message, OwnedVariant, Variant};

use super::{PlayerSource, Reporter, SourceError};
use crate::media::file::MPRIS_PREFIX;
use crate::media::model::{Length, Observation, Playback, Volume};

const BROKER: &str = "org.freedesktop.DBus";
const PATH: &str = "/org/mpris/MediaPlayer2";
const PLAYER: &str = "org.mpris.MediaPlayer2.Player";
/// The timeout of a call, which bounds how long a hung player holds up the others.
const TIMEOUT: Duration = Duration::from_secs(1);
const MAX_TAG_CHARS: usize = 1024;
/// MPRIS does not say whether a track is a video, so its file's name has to.
const VIDEO_EXTENSIONS: [&str; 10] =
    ["avi", "m2ts", "m4v", "mkv", "mov", "mp4", "mpg", "ts", "webm", "wmv"];

pub struct Mpris {
    pub session: bool,
    pub ignore: Vec<String>,
}

#[derive(Default)]
struct Player {
    /// The connection's MPRIS names. It counts as a player until it has released them all.
    names: BTreeSet<String>,
    seen: Observation,
    /// The player has signalled a change, or its position is due to be polled.
    needs_poll: bool,
    seeked_to: Option<Duration>,
}

type Properties = HashMap<String, OwnedVariant>;

/// The players, by their unique names on the bus.
type Players = BTreeMap<String, Player>;

impl PlayerSource for Mpris {
    fn description(&self) -> String {
        format!("the {} bus", if self.session { "session" } else { "system" })
    }

    async fn follow(&self, reporter: &mut Reporter) -> Result<Infallible, SourceError> {
        let bus = dbus::connect(self.session, 5 * TIMEOUT).await.map_err(io::Error::other)?;
        let namespace = MPRIS_PREFIX.trim_end_matches('.');
        let rules = [
            format!("sender='{BROKER}',member='NameOwnerChanged',arg0namespace='{namespace}'"),
            format!("path='{PATH}',member='PropertiesChanged',arg0='{PLAYER}'"),
            format!("path='{PATH}',member='Seeked'"),
        ];
        let mut signals = dbus::signals(&bus, &rules).await.map_err(io::Error::other)?;
        let mut players = self.find_players(&bus).await.map_err(io::Error::other)?;
        let mut alarm = Alarm::new()?;
        loop {
            for (owner, player) in &mut players {
                player.needs_poll |=
                    reporter.next_check(owner).is_some_and(|due| due <= timer::now());
                player.poll_if_needed(&bus, owner, reporter).await;
            }
            tokio::select! {
                signal = signals.next() => {
                    self.handle(&signal.ok_or(io::Error::other("it closed the connection"))?, &mut players, reporter);
                    signals.drain().for_each(|signal| self.handle(&signal, &mut players, reporter)).await;
                }
                rang = alarm.wait_until(players.keys().filter_map(|owner| reporter.next_check(owner)).min()) => rang?,
            }
        }
    }
}

impl Mpris {
    async fn find_players(&self, bus: &Connection) -> zbus::Result<Players> {
        let mut players = Players::new();
        let names = DBusProxy::new(bus).await?.list_names().await?;
        for name in names.iter().filter(|name| self.is_wanted(name)) {
            if let Ok(owner) = dbus::owner(bus, name).await {
                add_name(&mut players, &owner, name);
            }
        }
        Ok(players)
    }

    /// Whether to follow the player with this bus name. An ignored name also covers its instances,
    /// such as `firefox.instance_1_7`. playerctld is always ignored, since it only mirrors the
    /// others.
    fn is_wanted(&self, name: &str) -> bool {
        let Some(own) = name.strip_prefix(MPRIS_PREFIX).map(str::to_lowercase) else {
            return false;
        };
        let mut ignored = self.ignore.iter().map(String::as_str).chain(["playerctld"]);
        !ignored.any(|ignored| {
            own.strip_prefix(ignored)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '-']))
        })
    }

    fn handle(&self, signal: &Message, players: &mut Players, reporter: &Reporter) {
        let (header, body) = (signal.header(), signal.body());
        let sender = header.sender().map_or("", |name| name.as_str());
        if sender == BROKER
            && let Ok((name, old, new)) = body.deserialize::<(&str, &str, &str)>()
            && self.is_wanted(name)
        {
            if players
                .get_mut(old)
                .is_some_and(|player| player.names.remove(name) && player.names.is_empty())
            {
                players.remove(old);
                reporter.forget(old);
            }
            if !new.is_empty() {
                add_name(players, new, name);
            }
        } else if let Some(player) = players.get_mut(sender) {
            // The player is polled after any signal, because none carries the position, and most
            // changes move it.
            player.needs_poll = true;
            if let Ok(micros) = body.deserialize::<i64>() {
                player.seeked_to = microseconds(&Variant::I64(micros));
            } else if let Ok((_, changed, _)) = body.deserialize::<(&str, Properties, Vec<&str>)>()
            {
                update(&mut player.seen, &changed);
            }
        }
    }
}

fn add_name(players: &mut Players, owner: &str, name: &str) {
    let player = players.entry(owner.into()).or_default();
    player.names.insert(name.into());
    player.needs_poll = true;
}

impl Player {
    async fn poll_if_needed(&mut self, bus: &Connection, owner: &str, reporter: &mut Reporter) {
        if !std::mem::take(&mut self.needs_poll) {
            return;
        }
        let question = async {
            PropertiesProxy::new(bus, owner, PATH).await?.get_all(PLAYER.try_into()?).await
        };
        self.seen.position = None;
        if let Ok(Ok(all)) = tokio::time::timeout(TIMEOUT, question).await {
            update(&mut self.seen, &all);
        }
        if let Some(position) = self.seeked_to.take() {
            reporter.seek(owner, position);
        }
        reporter.observe(owner, self.seen.clone());
    }
}

/// Applies the properties that are given, and skips any of the wrong type.
fn update(seen: &mut Observation, properties: &Properties) {
    let get = |name: &str| properties.get(name).map(|value| &**value);
    if let Some(Variant::Str(status)) = get("PlaybackStatus") {
        seen.playback = match status.as_str() {
            "Playing" => Playback::Playing,
            "Paused" => Playback::Paused,
            _ => Playback::Stopped,
        };
    }
    if let Some(metadata) = properties
        .get("Metadata")
        .and_then(|value| Properties::try_from(value.try_clone().ok()?).ok())
    {
        let field = |name: &str| metadata.get(name).map(|value| &**value);
        let url = text(field("xesam:url"));
        // VLC gives the station as the title, and the song under a name of its own.
        let (song, title) = (text(field("vlc:nowplaying")), text(field("xesam:title")));
        let (title, station) =
            if song.trim().is_empty() { (title, String::new()) } else { (song, title) };
        seen.set_title(title, &url);
        seen.station = station;
        seen.has_video = url
            .rsplit_once('.')
            .is_some_and(|(_, ending)| VIDEO_EXTENSIONS.contains(&&*ending.to_lowercase()));
        (seen.artist, seen.album) = (text(field("xesam:artist")), text(field("xesam:album")));
        seen.length = match field("mpris:length").and_then(microseconds) {
            Some(length) if !length.is_zero() => Length::Known(length),
            _ if url.starts_with("file:") => Length::Unknown,
            _ => Length::Endless,
        };
        seen.track_id = text(field("mpris:trackid")) + &url;
    }
    if let Some(&Variant::F64(rate)) = get("Rate") {
        seen.rate = rate;
    }
    if let Some(&Variant::F64(volume)) = get("Volume") {
        seen.volume =
            format!("{:.0}", volume.clamp(0.0, 9.99) * 100.0).parse().ok().map(Volume::Percent);
    }
    seen.position = get("Position").and_then(microseconds);
}

fn text(value: Option<&Variant<'_>>) -> String {
    let text = match value {
        Some(Variant::Str(text)) => text.as_str(),
        Some(Variant::ObjectPath(path)) => path.as_str(),
        Some(Variant::Array(items)) => {
            &Vec::from_iter(items.inner().iter().take(3).map(|item| text(Some(item)))).join(", ")
        }
        _ => "",
    };
    text.chars().take(MAX_TAG_CHARS).collect()
}

/// Reads a time in microseconds. The specification asks for a signed 64-bit number, but players
/// send any numeric type.
fn microseconds(value: &Variant<'_>) -> Option<Duration> {
    match *value {
        Variant::I64(count) => Some(Duration::from_micros(count.try_into().unwrap_or(0))),
        Variant::U64(count) => Some(Duration::from_micros(count)),
        Variant::I32(count) => Some(Duration::from_micros(count.try_into().unwrap_or(0))),
        Variant::U32(count) => Some(Duration::from_micros(count.into())),
        Variant::F64(count) => Duration::try_from_secs_f64(count / 1e6).ok(),
        _ => None,
    }
}
