//! The Music Player Daemon's protocol. Its client crates buffer a reply of any size, so the few
//! lines needed are parsed here.

use std::convert::Infallible;
use std::time::Duration;

use frontpanel_support::timer::Alarm;

use super::socket::{SETTLING_TIME, Socket, Stream, with_timeout};
use super::{PlayerSource, Reporter, SourceError};
use crate::media::file::MpdServer;
use crate::media::model::{Length, Observation, Playback, Volume, title_of_file};

const GREETING: &[u8] = b"OK MPD ";
const QUESTION: &str = "command_list_begin\nstatus\ncurrentsong\ncommand_list_end\n";

pub struct Mpd(pub(super) MpdServer);

impl PlayerSource for Mpd {
    fn description(&self) -> String {
        format!("MPD at {}", self.0.endpoint)
    }

    async fn follow(&self, reporter: &mut Reporter) -> Result<Infallible, SourceError> {
        converse(Socket::connect(&self.0.endpoint).await?, self.0.password.as_deref(), reporter)
            .await
    }
}

/// Follows MPD on any stream, so that the protocol can be fuzzed.
pub async fn follow_stream(
    stream: impl Stream + 'static,
    reporter: &mut Reporter,
) -> Result<Infallible, SourceError> {
    converse(Socket::over(stream), None, reporter).await
}

async fn converse(
    mut socket: Socket,
    password: Option<&str>,
    reporter: &mut Reporter,
) -> Result<Infallible, SourceError> {
    with_timeout(greeting(&mut socket)).await?;
    if let Some(password) = password {
        let quoted = password.replace('\\', "\\\\").replace('"', "\\\"");
        ask(&mut socket, &format!("password \"{quoted}\"\n")).await?;
    }
    let mut alarm = Alarm::new()?;
    loop {
        reporter.observe("", observation(&ask(&mut socket, QUESTION).await?)?);
        // MPD closes a connection that stays silent outside `idle`.
        socket.send("idle player mixer\n").await?;
        tokio::select! {
            event = reply(&mut socket) => {
                event?;
                tokio::time::sleep(SETTLING_TIME).await;
            }
            rang = alarm.wait_until(reporter.next_check("")) => {
                rang?;
                ask(&mut socket, "noidle\n").await?;
            }
        }
    }
}

async fn greeting(socket: &mut Socket) -> Result<(), SourceError> {
    loop {
        if socket.unread.iter().zip(GREETING).any(|(got, wanted)| got != wanted) {
            return Err(SourceError::WrongProtocol);
        }
        if let Some(end) = socket.unread.iter().position(|&byte| byte == b'\n') {
            socket.unread.drain(..=end);
            return Ok(());
        }
        socket.receive().await?;
    }
}

async fn ask(socket: &mut Socket, command: &str) -> Result<String, SourceError> {
    with_timeout(async {
        socket.send(command).await?;
        reply(socket).await
    })
    .await
}

/// Reads the lines before the next `OK`. Cancel safe.
async fn reply(socket: &mut Socket) -> Result<String, SourceError> {
    let mut start: usize = 0;
    loop {
        let Some(length) = socket.unread[start..].iter().position(|&byte| byte == b'\n') else {
            socket.receive().await?;
            continue;
        };
        match &socket.unread[start..start + length] {
            b"OK" => {
                let lines: Vec<u8> = socket.unread.drain(..=start + length).take(start).collect();
                return Ok(String::from_utf8_lossy(&lines).into());
            }
            // MPD's error 3 is a wrong password, and 4 is a missing permission.
            line if line.starts_with(b"ACK [3@") || line.starts_with(b"ACK [4@") => {
                return Err(SourceError::Password);
            }
            line if line.starts_with(b"ACK") || !line.contains(&b':') => {
                return Err(SourceError::Malformed);
            }
            _ => start += length + 1,
        }
    }
}

fn observation(reply: &str) -> Result<Observation, SourceError> {
    let field =
        |name: &str| reply.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
    let time = |text: &str| Duration::try_from_secs_f64(text.parse().ok()?).ok();
    let file = field("file").unwrap_or_default();
    // Old versions give the length only in `Time`.
    let length =
        field("duration").or(field("Time")).and_then(time).filter(|length| !length.is_zero());
    let tag = |name: &str| field(name).unwrap_or_default().to_owned();
    let is_untagged = field("Title").or(field("Name")).is_none();
    Ok(Observation {
        playback: match field("state") {
            Some("play") => Playback::Playing,
            Some("pause") => Playback::Paused,
            Some("stop") => Playback::Stopped,
            _ => return Err(SourceError::Malformed),
        },
        track_id: field("songid").unwrap_or(file).into(),
        title: if is_untagged { title_of_file(file) } else { tag("Title") },
        title_is_file_name: is_untagged,
        artist: tag("Artist"),
        album: tag("Album"),
        station: tag("Name"),
        position: field("elapsed").and_then(time),
        length: length.map_or(Length::Endless, Length::Known),
        volume: field("volume").and_then(|text| text.parse().ok()).map(Volume::Percent),
        is_exact: true,
        ..Observation::default()
    })
}
