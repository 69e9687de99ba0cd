//! The media file's format and its checks.

use std::fmt;
use std::time::Duration;

use frontpanel_support::limits::check_brightness;
use frontpanel_support::names::{self, escape, fold};
use frontpanel_support::source::{FileError, Format, Mistake, Source, Spanned, StringOr, Text};
use frontpanel_support::{ValueError, invalid};
use serde::Deserialize;

use super::model::TimeStyle;
use super::title_format::TitleFormat;
use crate::network::TcpAddress;

const FORMAT: Format = Format { advise, ..Format::PLAIN };
const MPD_PORT: u16 = 6600;
const KODI_PORT: u16 = 9090;
pub const MPRIS_PREFIX: &str = "org.mpris.MediaPlayer2.";

#[derive(Default)]
pub struct MediaSettings {
    pub mpd: Option<MpdServer>,
    pub kodi: Option<Endpoint>,
    /// The MPRIS players to ignore, in lower case and without the prefix.
    pub ignore: Vec<String>,
    pub time: TimeStyle,
    /// The time shows only this long after a start, a seek or a pause.
    pub time_limit: Option<Duration>,
    pub video_brightness: Option<u32>,
    pub idle_brightness: Option<u32>,
    pub title: TitleFormat,
    pub panel: Option<String>,
}

/// MPD's address and password. It has no `Debug`, so that the password cannot reach a log.
#[derive(Clone)]
pub struct MpdServer {
    pub endpoint: Endpoint,
    pub password: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Endpoint {
    Tcp(TcpAddress),
    /// A Unix socket's path, or an abstract socket's name after `@`.
    Unix(String),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct MediaFile {
    mpd: Option<Text>,
    kodi: Option<Text>,
    ignore: Option<StringOr<Vec<String>>>,
    time: Option<Text>,
    time_seconds: Option<Spanned<i64>>,
    video_brightness: Option<Spanned<i64>>,
    idle_brightness: Option<Spanned<i64>>,
    title: Option<Text>,
    panel: Option<String>,
}

pub fn parse(source: &Source, _: &mut Vec<FileError>) -> Result<MediaSettings, FileError> {
    let file: MediaFile =
        source.parse(&FORMAT).map_err(|error| hide_password(source, error, false))?;
    let styles = [
        ("elapsed", TimeStyle::Elapsed),
        ("remaining", TimeStyle::Remaining),
        ("total", TimeStyle::Total),
        ("none", TimeStyle::None),
    ];
    let ignore = file.ignore.as_ref().map(StringOr::as_list).unwrap_or_default();
    let quietly = |error: FileError| hide_password(source, error, true);
    let brightness = |level: &Option<Spanned<i64>>| {
        source.check_optional(level, |&level| check_brightness(level.into()).map(u32::from))
    };
    Ok(MediaSettings {
        mpd: source.check_optional(&file.mpd, |text| mpd_server(text)).map_err(quietly)?,
        kodi: source
            .check_optional(&file.kodi, |text| tcp_endpoint(text, KODI_PORT))
            .map_err(quietly)?,
        ignore: ignore
            .iter()
            .map(|name| fold(name.trim().trim_start_matches(MPRIS_PREFIX)))
            .collect(),
        title: source
            .check_optional(&file.title, |format| TitleFormat::parse(format))?
            .unwrap_or_default(),
        time_limit: source.check_optional(&file.time_seconds, |&seconds| time_limit(seconds))?,
        video_brightness: brightness(&file.video_brightness)?,
        idle_brightness: brightness(&file.idle_brightness)?,
        panel: file.panel.map(|name| name.trim().to_owned()),
        time: source
            .check_optional(&file.time, |word| names::choose("time", word, styles))?
            .unwrap_or_default(),
    })
}

fn time_limit(seconds: i64) -> Result<Duration, ValueError> {
    match u64::try_from(seconds) {
        Ok(seconds @ 1..=3600) => Ok(Duration::from_secs(seconds)),
        _ => Err(invalid!(
            "time_seconds is {seconds}; allowed: 1 to 3600, or leave it out to show the time always"
        )),
    }
}

fn advise(&Mistake { keys, value, .. }: &Mistake<'_>) -> Option<String> {
    if value.is_table() {
        Some("this file has no tables; write lines such as kodi = \"localhost\"".into())
    } else if matches!(keys, ["mpd" | "kodi" | "host" | "port"]) {
        Some("write mpd or kodi as \"localhost\" or \"HOST:PORT\", in straight quotes".into())
    } else if let [key @ ("time_seconds" | "video_brightness" | "idle_brightness")] = keys {
        Some(format!("write a whole number without quotes, like {key} = 1"))
    } else {
        None
    }
}

/// Removes the excerpt from an error on a line that may hold a password. The parser's reason goes
/// too, since it may quote the line.
fn hide_password(source: &Source, error: FileError, is_own_reason: bool) -> FileError {
    let Some(number) = error.line else { return error };
    let line = source.text.lines().nth(number - 1).unwrap_or_default();
    if !line.contains('@') && !fold(line).contains("pass") {
        return error;
    }
    let general =
        "this line cannot be read; write a password as mpd = 'PASSWORD@HOST', in straight quotes";
    let advice = source.advise_on_characters(number).unwrap_or(general.into());
    error.without_excerpt(if is_own_reason { &error.reason } else { &advice })
}

/// Parses `[PASSWORD@]HOST`. No error quotes the text, which may hold a password.
fn mpd_server(text: &str) -> Result<MpdServer, ValueError> {
    let text = text.trim();
    let split = match text.find("@@").or(text.find("@/")) {
        _ if text.starts_with('/') => None,
        Some(at) => Some(at),
        None => text.rfind('@').filter(|&at| at > 0),
    };
    let (password, host) =
        split.map_or((None, text), |at| (Some(text[..at].to_owned()), &text[at + 1..]));
    if password.as_ref().is_some_and(|password| password.contains(char::is_control)) {
        return Err(invalid!("the password has a control character"));
    }
    let endpoint = if host.starts_with(['/', '@']) {
        Endpoint::Unix(host.into())
    } else {
        tcp_endpoint(host, MPD_PORT)?
    };
    Ok(MpdServer { endpoint, password })
}

fn tcp_endpoint(text: &str, default_port: u16) -> Result<Endpoint, ValueError> {
    TcpAddress::parse(text, default_port).map(Endpoint::Tcp)
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Endpoint::Tcp(address) => address.fmt(f),
            Endpoint::Unix(path) => f.write_str(&escape(path)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mpd_is_named_as_in_mpd_host() {
        for (text, password, endpoint) in [
            ("LocalHost", None, "localhost:6600"),
            ("p@ss@box:6601", Some("p@ss"), "box:6601"),
            ("secret@/run/mpd/socket", Some("secret"), "/run/mpd/socket"),
            ("/run/a@b", None, "/run/a@b"),
            ("@mpd", None, "@mpd"),
            ("secret@@mpd", Some("secret"), "@mpd"),
            ("::1", None, "::1:6600"),
            ("[::1]:7", None, "::1:7"),
        ] {
            let server = mpd_server(text).unwrap();
            assert_eq!(
                (server.password.as_deref(), server.endpoint.to_string().as_str()),
                (password, endpoint)
            );
        }
    }

    #[test]
    fn no_mistake_shows_a_password() {
        for line in [
            "mpd = hunter2@box",
            "mpd = 'hunter2@box:x'",
            "mdp = 'hunter2@box'",
            "password = 'hunter2'",
            "kodi = 'kodi:hunter2@box'",
            "mpd = ['hunter2@box']",
        ] {
            let error = parse(&Source::new("m", &format!("\n{line}")), &mut Vec::new())
                .err()
                .unwrap()
                .to_string();
            assert!(error.starts_with("m:2: ") && !error.contains("hunter2"), "{error}");
        }
    }
}
