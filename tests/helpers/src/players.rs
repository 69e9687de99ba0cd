//! Stand-ins for media players, which can bend their protocols as real ones do.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use zbus::{Connection, Variant};

use crate::Peer;

const PATH: &str = "/org/mpris/MediaPlayer2";
const PLAYER: &str = "org.mpris.MediaPlayer2.Player";

type Properties = HashMap<&'static str, Variant<'static>>;

/// An MPRIS player that is always playing.
pub struct MprisPlayer {
    connection: Connection,
    track: Arc<Mutex<Track>>,
}

#[derive(Clone, Default)]
pub struct Track {
    /// The fields of its metadata that are text.
    pub tags: Vec<(&'static str, &'static str)>,
    /// When the track began. Without this, the player reports a rate and a position of 0.
    pub started: Option<Instant>,
}

impl MprisPlayer {
    pub async fn start(address: &str, names: &[&str], track: Track) -> MprisPlayer {
        let mut peer = Peer::connect(address).await;
        let player =
            MprisPlayer { connection: peer.connection.clone(), track: Arc::new(Mutex::new(track)) };
        let track = Arc::clone(&player.track);
        for name in names {
            peer.ask_bus("RequestName", &(format!("org.mpris.MediaPlayer2.{name}"), 0_u32))
                .await
                .unwrap();
        }
        tokio::spawn(async move {
            while let Some(call) = peer.next_call().await {
                let properties = track.lock().unwrap().properties();
                _ = peer.connection.reply(&call.header(), &properties).await;
            }
        });
        player
    }

    pub async fn play(&self, track: Track) {
        let change = (PLAYER, track.properties(), Vec::<&str>::new());
        *self.track.lock().unwrap() = track;
        self.connection
            .emit_signal(
                None::<&str>,
                PATH,
                "org.freedesktop.DBus.Properties",
                "PropertiesChanged",
                &change,
            )
            .await
            .unwrap();
    }

    pub async fn release(&self, name: &str) {
        assert!(
            self.connection.release_name(format!("org.mpris.MediaPlayer2.{name}")).await.is_ok()
        );
    }
}

impl Track {
    pub fn titled(title: &'static str) -> Track {
        Track { tags: vec![("xesam:title", title)], started: None }
    }

    fn properties(&self) -> Properties {
        let mut metadata: Properties =
            self.tags.iter().map(|&(name, text)| (name, text.into())).collect();
        metadata.insert("mpris:length", 3_600_000_000_i64.into());
        let position =
            self.started.map_or(0, |started| i64::try_from(started.elapsed().as_micros()).unwrap());
        let rate = f64::from(u8::from(self.started.is_some()));
        [
            ("PlaybackStatus", "Playing".into()),
            ("Metadata", metadata.into()),
            ("Position", position.into()),
            ("Rate", rate.into()),
        ]
        .into()
    }
}

/// Has `serve` talk to each client of a new port on loopback, and returns its address.
pub async fn serve_on_loopback<F: Future<Output = std::io::Result<()>> + Send + 'static>(
    serve: impl Fn(TcpStream) -> F + Send + 'static,
) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            tokio::spawn(serve(client));
        }
    });
    address
}

/// An MPD in that state, ten minutes into an hour. Its password is `secret`.
pub async fn serve_mpd(state: &'static str, title: &'static str) -> String {
    let started = Instant::now();
    serve_on_loopback(move |client| async move {
        let (reader, mut writer) = client.into_split();
        let mut lines = BufReader::new(reader).lines();
        writer.write_all(b"OK MPD 0.23.5\n").await?;
        while let Some(line) = lines.next_line().await? {
            let elapsed = 600.0 + started.elapsed().as_secs_f64();
            let reply = match line.as_str() {
                "command_list_end" => format!("state: {state}\nelapsed: {elapsed:.3}\nduration: 3600.000\nfile: a.flac\nTitle: {title}\nOK\n"),
                "noidle" | "password \"secret\"" => "OK\n".into(),
                _ if line.starts_with("password") => "ACK [3@0] {password} incorrect password\n".into(),
                _ => continue,
            };
            writer.write_all(reply.as_bytes()).await?;
        }
        Ok(())
    })
    .await
}
