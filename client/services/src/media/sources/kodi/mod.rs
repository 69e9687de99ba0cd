//! Kodi's JSON-RPC over TCP, in which objects follow each other with nothing between.

mod gui;

use std::convert::Infallible;
use std::time::Duration;

use frontpanel_support::timer::{self, Alarm};
use gui::Screensaver;
use serde_json::{Value, json};

use super::socket::{SETTLING_TIME, Socket, Stream, with_timeout};
use super::{PlayerSource, Reporter, SourceError};
use crate::media::file::Endpoint;
use crate::media::model::{Gui, Length, Observation, Playback, Volume, without_kodi_markup};

/// Just after an event Kodi may still give the old position or title, so it is asked again.
const RECHECK_DELAY: Duration = Duration::from_secs(1);
/// A station's song is polled, because Kodi sends no notification when it changes.
const RADIO_POLL_INTERVAL: Duration = Duration::from_secs(3);
/// The open window is polled too, but only for a panel that has icons for it.
const WINDOW_POLL_INTERVAL: Duration = Duration::from_secs(2);
const SCREENSAVER: &str = "System.ScreenSaverActive";
const TITLE: &str = "Player.Title";
const SONG: &str = "MusicPlayer.Title";
const ARTIST: &str = "MusicPlayer.Artist";
const ALBUM: &str = "MusicPlayer.Album";
const STATIONS: [&str; 3] =
    ["MusicPlayer.StationName", "MusicPlayer.ChannelName", "VideoPlayer.ChannelName"];
const FILE: &str = "Player.Filenameandpath";
const CHANNELS: [&str; 2] = ["VideoPlayer.ChannelNumberLabel", "MusicPlayer.ChannelNumberLabel"];

pub struct Kodi(pub(super) Endpoint);

struct Session {
    socket: Socket,
    last_id: u64,
    /// A notification has arrived since the state was last read.
    has_notification: bool,
    /// A message has shown that this is Kodi.
    is_kodi: bool,
    screensaver: Screensaver,
}

impl PlayerSource for Kodi {
    fn description(&self) -> String {
        format!("Kodi at {}", self.0)
    }

    async fn follow(&self, reporter: &mut Reporter) -> Result<Infallible, SourceError> {
        converse(Socket::connect(&self.0).await?, reporter).await
    }
}

/// Follows Kodi on any stream, so that the protocol can be fuzzed.
pub async fn follow_stream(
    stream: impl Stream + 'static,
    reporter: &mut Reporter,
) -> Result<Infallible, SourceError> {
    converse(Socket::over(stream), reporter).await
}

async fn converse(socket: Socket, reporter: &mut Reporter) -> Result<Infallible, SourceError> {
    let mut kodi = Session {
        socket,
        last_id: 0,
        has_notification: false,
        is_kodi: false,
        screensaver: Screensaver::default(),
    };
    let (mut alarm, mut recheck_at) = (Alarm::new()?, None);
    let (mut player, mut seen) = kodi.read_state().await?;
    if kodi.find_screensaver(seen.playback).await? {
        (player, seen) = kodi.read_state().await?;
    }
    let (mut window_alarm, mut wants_window) = (Alarm::new()?, reporter.wants_window());
    let mut next_window_poll = timer::now();
    reporter.observe("", seen.clone());
    loop {
        let follows_window = *wants_window.borrow_and_update() && !seen.gui.is_idle;
        if seen.playback == Playback::Playing && seen.length == Length::Endless {
            recheck_at.get_or_insert(timer::now() + RADIO_POLL_INTERVAL);
        }
        tokio::select! {
            notification = kodi.notification() => {
                notification?;
                tokio::time::sleep(SETTLING_TIME).await;
                recheck_at = Some(timer::now() + RECHECK_DELAY);
                (player, seen) = kodi.read_state().await?;
            }
            rang = alarm.wait_until(recheck_at.or(reporter.next_check(""))) => {
                rang?;
                if recheck_at.take().is_some() {
                    (player, seen) = kodi.read_state().await?;
                } else {
                    kodi.read_progress(player, &mut seen).await?;
                }
            }
            rang = window_alarm.wait_until(follows_window.then_some(next_window_poll)) => {
                rang?;
                next_window_poll = timer::now() + WINDOW_POLL_INTERVAL;
                kodi.has_notification |= gui::window(kodi.window_id().await?) != seen.gui.window;
                continue;
            }
            _ = wants_window.changed() => continue,
        }
        reporter.observe("", seen.clone());
    }
}

impl Session {
    /// Reads Kodi's whole state, and returns it with the active player's id.
    async fn read_state(&mut self) -> Result<(i64, Observation), SourceError> {
        self.has_notification = false;
        let players = self.call("Player.GetActivePlayers", json!({})).await?;
        let players = players.as_array().ok_or(SourceError::WrongProtocol)?;
        self.is_kodi = true;
        let mut seen = Observation { is_exact: true, ..Observation::default() };
        let sound = self
            .call("Application.GetProperties", json!({ "properties": ["volume", "muted"] }))
            .await?;
        let volume = sound["volume"].as_u64().and_then(|volume| u16::try_from(volume).ok());
        seen.volume =
            if sound["muted"] == true { Some(Volume::Muted) } else { volume.map(Volume::Percent) };
        let (window, has_video) =
            (self.window_id().await?, players.iter().any(|player| player["type"] == "video"));
        let is_screensavers = self.screensaver.owns_player(has_video, window, timer::now());
        let is_idle = self.screensaver.is_idle();
        seen.gui = Gui { is_idle, window: gui::window(window).filter(|_| !is_idle) };
        let mut with_sound =
            players.iter().filter(|player| player["type"] != "picture" && !is_screensavers);
        let Some(player) = with_sound.find_map(|player| player["playerid"].as_i64()) else {
            return Ok((0, seen));
        };
        seen.has_video = has_video;
        self.read_progress(player, &mut seen).await?;
        self.read_labels(&mut seen).await?;
        Ok((player, seen))
    }

    /// Asks whether the screensaver is on. Later changes arrive as notifications.
    async fn find_screensaver(&mut self, playback: Playback) -> Result<bool, SourceError> {
        let flags = self.call("XBMC.GetInfoBooleans", json!({ "booleans": [SCREENSAVER] })).await?;
        self.screensaver =
            Screensaver::found(flags[SCREENSAVER] == true, playback == Playback::Playing);
        Ok(self.screensaver.is_idle())
    }

    async fn window_id(&mut self) -> Result<u64, SourceError> {
        let gui =
            self.call("GUI.GetProperties", json!({ "properties": ["currentwindow"] })).await?;
        Ok(gui["currentwindow"]["id"].as_u64().unwrap_or_default())
    }

    async fn read_labels(&mut self, seen: &mut Observation) -> Result<(), SourceError> {
        let wanted = [&[TITLE, SONG, ARTIST, ALBUM, FILE][..], &STATIONS, &CHANNELS].concat();
        let labels = self.call("XBMC.GetInfoLabels", json!({ "labels": wanted })).await?;
        // Kodi answers a label that it does not know with the label's own name.
        let label =
            |name: &str| labels[name].as_str().filter(|text| *text != name && !text.is_empty());
        let first = |names: &[&str]| {
            without_kodi_markup(names.iter().find_map(|name| label(name)).unwrap_or_default())
        };
        let is_live = seen.length == Length::Endless;
        label(FILE).unwrap_or_default().clone_into(&mut seen.track_id);
        let title = first(if is_live { &[SONG, TITLE] } else { &[TITLE] });
        seen.set_title(title, label(FILE).unwrap_or_default());
        (seen.artist, seen.album) = (first(&[ARTIST]), first(&[ALBUM]));
        if is_live {
            (seen.station, seen.channel) = (first(&STATIONS), first(&CHANNELS));
        }
        Ok(())
    }

    async fn read_progress(
        &mut self,
        player: i64,
        seen: &mut Observation,
    ) -> Result<(), SourceError> {
        let question =
            json!({ "playerid": player, "properties": ["time", "totaltime", "speed", "live"] });
        let progress = self.call("Player.GetProperties", question).await?;
        seen.rate = progress["speed"].as_f64().unwrap_or_default();
        seen.playback = match progress["speed"].as_f64() {
            None => Playback::Stopped,
            Some(0.0) => Playback::Paused,
            Some(_) => Playback::Playing,
        };
        seen.position = duration(&progress["time"]);
        let length = duration(&progress["totaltime"])
            .filter(|length| !length.is_zero() && progress["live"] != true);
        seen.length = length.map_or(Length::Endless, Length::Known);
        Ok(())
    }

    /// Calls a method. The result is null if Kodi refuses, as it does when the player has just stopped.
    async fn call(&mut self, method: &str, parameters: Value) -> Result<Value, SourceError> {
        self.last_id += 1;
        let call =
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": parameters });
        with_timeout(async {
            // The blank line makes a web server on this port answer, so that it is recognised as
            // not being Kodi.
            self.socket.send(&format!("{call}\r\n\r\n")).await?;
            loop {
                let mut message = self.next_message().await?;
                if message["id"] == self.last_id {
                    return Ok(message["result"].take());
                }
            }
        })
        .await
    }

    /// Waits for a notification that may change the state. Cancel safe.
    async fn notification(&mut self) -> Result<(), SourceError> {
        while !self.has_notification {
            self.next_message().await?;
        }
        Ok(())
    }

    /// Reads the next JSON object, and records it if it is a notification. Cancel safe.
    async fn next_message(&mut self) -> Result<Value, SourceError> {
        loop {
            let mut messages =
                serde_json::Deserializer::from_slice(&self.socket.unread).into_iter::<Value>();
            match (messages.next(), messages.byte_offset()) {
                (Some(Ok(message)), length) if message.is_object() => {
                    self.socket.unread.drain(..length);
                    let method = message["method"].as_str().unwrap_or_default();
                    self.screensaver.note(method, timer::now());
                    self.has_notification |= method.starts_with("Player.")
                        || method.starts_with("GUI.OnScreensaver")
                        || method == "Application.OnVolumeChanged";
                    return Ok(message);
                }
                (None, _) => self.socket.unread.clear(),
                (Some(Err(error)), _) if error.is_eof() => {}
                _ if self.is_kodi || self.socket.unread.starts_with(b"{") => {
                    return Err(SourceError::Malformed);
                }
                _ => return Err(SourceError::WrongProtocol),
            }
            self.socket.receive().await?;
        }
    }
}

fn duration(time: &Value) -> Option<Duration> {
    let parts = [("hours", 3_600_000), ("minutes", 60_000), ("seconds", 1000), ("milliseconds", 1)];
    let millis = parts.into_iter().try_fold(0_u64, |sum, (name, unit)| {
        sum.checked_add(time[name].as_u64()?.checked_mul(unit)?)
    });
    millis.map(Duration::from_millis)
}
