//! The MQTT file's format and its checks. No error shows a line or a value, since it could be the password.

use std::os::unix::fs::PermissionsExt;

use frontpanel_support::names::{self, fold};
use frontpanel_support::paths::paths;
use frontpanel_support::source::{FileError, Format, Source, Text};
use frontpanel_support::{ValueError, invalid};
use rumqttc::Login;
use serde::Deserialize;

use crate::network::TcpAddress;

pub const DEFAULT_DISCOVERY: &str = "homeassistant";
const SETTINGS: [&str; 6] = ["broker", "username", "password", "topic", "discovery", "panel"];
const DEFAULT_PORT: u16 = 1883;
const MAX_TOPIC_BYTES: usize = 255;
const MAX_LOGIN_BYTES: usize = 4096;

/// The MQTT file, checked. It has no `Debug`, so that the password cannot reach a log.
#[derive(Clone, PartialEq)]
pub struct MqttSettings {
    pub broker: TcpAddress,
    pub login: Option<Login>,
    pub topic: Option<String>,
    /// The prefix of Home Assistant's topics, or `None` to announce nothing.
    pub discovery: Option<String>,
    pub panel: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MqttFile {
    broker: Option<Text>,
    username: Option<Text>,
    password: Option<Text>,
    topic: Option<Text>,
    discovery: Option<Text>,
    panel: Option<String>,
}

/// Parses an MQTT file, and adds any warnings to `warnings`.
pub fn parse(source: &Source, warnings: &mut Vec<FileError>) -> Result<MqttSettings, FileError> {
    let file: MqttFile = source
        .parse(&Format::PLAIN)
        .map_err(|error| error.without_excerpt(&explain(source, &error)))?;
    let settings = file.check(source).map_err(|error| error.without_excerpt(&error.reason))?;
    let has_password = settings.login.as_ref().is_some_and(|login| !login.password.is_empty());
    let is_public = source.path.metadata().is_ok_and(|file| file.permissions().mode() & 0o004 != 0);
    if has_password && is_public && paths().has_users() {
        let advice = "every user can read this password; give the file the owner frontpanel-mqtt and the mode 600";
        warnings.push(FileError::new(&source.path, advice));
    }
    Ok(settings)
}

/// Explains a parse error without the parser's message, which may quote the password.
fn explain(source: &Source, error: &FileError) -> String {
    let keys = source.keys_at_fault(error).unwrap_or_default();
    match keys.first().map(String::as_str) {
        Some("host" | "port") => "write the broker as broker = \"HOST:PORT\"".into(),
        Some(key) if SETTINGS.contains(&key) => format!("write {key} once, as a text in quotes"),
        Some(key) => names::unknown("setting", key, &SETTINGS).to_string(),
        None => error.line.and_then(|line| source.advise_on_characters(line)).unwrap_or(
            "this line cannot be read; write each setting once, as name = 'text', in straight quotes".into(),
        ),
    }
}

impl MqttFile {
    fn check(self, source: &Source) -> Result<MqttSettings, FileError> {
        let broker =
            source.check_optional(&self.broker, |text| broker(text))?.ok_or_else(|| {
                FileError::new(
                    &source.path,
                    "it needs a line such as broker = \"homeassistant.local\"",
                )
            })?;
        let username = source
            .check_optional(&self.username, |name| login_part(name.trim()))?
            .unwrap_or_default();
        let password = source.check_optional(&self.password, |password| {
            if username.is_empty() && !password.is_empty() {
                return Err(invalid!("a password needs a username too"));
            }
            login_part(password)
        })?;
        let discovery = source.check_optional(&self.discovery, |text| topic(text))?;
        Ok(MqttSettings {
            broker,
            login: (!username.is_empty())
                .then(|| Login::new(username, password.unwrap_or_default())),
            topic: source.check_optional(&self.topic, |text| topic(text))?.flatten(),
            discovery: discovery.unwrap_or(Some(DEFAULT_DISCOVERY.into())),
            panel: self.panel.map(|name| name.trim().to_owned()),
        })
    }
}

fn broker(text: &str) -> Result<TcpAddress, ValueError> {
    let text = fold(text);
    match text.split_once("://").unwrap_or(("mqtt", &text)) {
        (_, address) if address.contains('@') => {
            Err(invalid!("the username and the password go on lines of their own"))
        }
        ("mqtt" | "tcp", address) => TcpAddress::parse(address.trim_end_matches('/'), DEFAULT_PORT),
        _ => Err(invalid!(
            "only plain MQTT is supported, without TLS or WebSockets; write \"HOST\" or \"HOST:PORT\""
        )),
    }
}

fn login_part(text: &str) -> Result<String, ValueError> {
    if text.len() > MAX_LOGIN_BYTES {
        return Err(invalid!("this is too long; allowed: up to {MAX_LOGIN_BYTES} bytes"));
    }
    if text.contains(char::is_control) {
        return Err(invalid!(
            "this has a control character; write a backslash inside single quotes"
        ));
    }
    Ok(text.into())
}

/// Checks a topic, and returns `None` for an empty one.
fn topic(text: &str) -> Result<Option<String>, ValueError> {
    let topic = text.trim().trim_end_matches('/');
    let is_barred = |c: char| "+#".contains(c) || names::needs_escape(c);
    if topic.len() > MAX_TOPIC_BYTES || topic.starts_with('$') || topic.contains(is_barred) {
        return Err(invalid!(
            "a topic has up to {MAX_TOPIC_BYTES} bytes, no +, # or control character, and no $ at its start"
        ));
    }
    Ok((!topic.is_empty()).then(|| topic.to_owned()))
}
