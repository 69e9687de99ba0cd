//! The MPRIS players on the session bus. Each is asked only when it says that it has changed.

use std::time::Duration;

use tokio::sync::mpsc::Receiver;
use tokio::time::Instant;
use zbus::Message;

use super::player::{Playback, Player};
use crate::bus::{BROKER, Bus, Properties, Remote};

const NAMES: &str = "org.mpris.MediaPlayer2";
const PATH: &str = "/org/mpris/MediaPlayer2";
const PLAYER: &str = "org.mpris.MediaPlayer2.Player";
/// A player that hangs holds up the others for no longer than this.
const TIMEOUT: Duration = Duration::from_secs(1);

pub struct Players {
    bus: Bus,
    pub signals: Receiver<Message>,
    all: Vec<Player>,
}

impl Players {
    pub async fn find() -> zbus::Result<Players> {
        let (bus, signals) = Bus::connect(true, TIMEOUT).await?;
        bus.subscribe(&format!(
            "sender='{BROKER}',member='NameOwnerChanged',arg0namespace='{NAMES}'"
        ))
        .await?;
        bus.subscribe(&format!("path='{PATH}',member='PropertiesChanged',arg0='{PLAYER}'")).await?;
        bus.subscribe(&format!("path='{PATH}',member='Seeked'")).await?;
        let mut players = Players { bus, signals, all: Vec::new() };
        let names: Vec<String> = players.bus.ask_bus("ListNames", &()).await?;
        for name in names.iter().filter(|name| is_player(name)) {
            if let Ok(owner) = players.bus.owner(name).await {
                players.add(owner).await;
            }
        }
        Ok(players)
    }

    /// The one that began to play last. If none plays, the one that paused last.
    pub fn current(&self) -> Option<&Player> {
        let active = self.all.iter().filter(|player| player.playback != Playback::Stopped);
        active.max_by_key(|player| (player.playback == Playback::Playing, player.since))
    }

    pub async fn handle(&mut self, signal: &Message) {
        let (header, body) = (signal.header(), signal.body());
        let sender = header.sender().map_or("", |name| name.as_str());
        if sender == BROKER
            && let Ok((name, old, new)) = body.deserialize::<(&str, &str, &str)>()
            && is_player(name)
        {
            self.all.retain(|player| player.owner != old);
            if !new.is_empty() {
                self.add(new.to_owned()).await;
            }
            return;
        }
        let Some(player) = self.all.iter_mut().find(|player| player.owner == sender) else {
            return;
        };
        if let Ok(position) = body.deserialize::<i64>() {
            player.seek(Duration::from_micros(position.try_into().unwrap_or(0)), Instant::now());
        } else if let Ok((_, changed, _)) = body.deserialize::<(&str, Properties, Vec<&str>)>() {
            // The signal never carries the position, which most changes move.
            let all = self.bus.properties(remote(sender)).await;
            player.update(&all.unwrap_or(changed), Instant::now());
        }
    }

    async fn add(&mut self, owner: String) {
        if self.all.iter().all(|player| player.owner != owner) {
            let properties = self.bus.properties(remote(&owner)).await.unwrap_or_default();
            let mut player = Player::new(owner, Instant::now());
            player.update(&properties, Instant::now());
            self.all.push(player);
        }
    }
}

/// playerctld only mirrors the others.
fn is_player(name: &str) -> bool {
    name.strip_prefix(NAMES).is_some_and(|rest| rest.starts_with('.') && rest != ".playerctld")
}

fn remote(owner: &str) -> Remote<'_> {
    Remote { name: owner, path: PATH, interface: PLAYER }
}
