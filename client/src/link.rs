//! A connection to the bus, and calls to the daemon over it.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::connection::Builder;
use zbus::{Connection, DynamicType, Message, MessageStream, Type};

use crate::error::explain;
use crate::{Bus, Error};

pub const BROKER: &str = "org.freedesktop.DBus";
pub const NAME: &str = "org.frontpanel1";
pub const ROOT: &str = "/org/frontpanel1";
pub const PANELS: &str = "/org/frontpanel1/panels/";
pub const PANEL: &str = "org.frontpanel1.Panel";
const TIMEOUT: Duration = Duration::from_secs(25);

#[derive(Clone, Debug)]
pub struct Link {
    pub connection: Connection,
    daemon: String,
    /// Whether a call lets the bus start a daemon that is not running.
    pub may_start_daemon: bool,
}

impl Link {
    /// It has no stream of messages, so nothing unread can stall it.
    pub async fn open(bus: &Bus) -> Result<Link, Error> {
        builder(bus).build().await.map(Link::over).map_err(no_bus)
    }

    /// Calls stall unless the stream is read.
    pub async fn open_with_stream(bus: &Bus) -> Result<(Link, MessageStream), Error> {
        let stream = builder(bus).build_message_stream().await.map_err(no_bus)?;
        Ok((Link::over(Connection::from(&stream)), stream))
    }

    /// A link to the daemon that runs now. Calls in the background use it, since one to the
    /// well-known name would start a service that was stopped on purpose.
    pub async fn to_running_daemon(&self) -> Result<Link, Error> {
        let daemon =
            self.ask_bus("GetNameOwner", NAME).await?.body().deserialize().map_err(explain)?;
        Ok(Link { daemon, ..self.clone() })
    }

    pub fn daemon(&self) -> &str {
        &self.daemon
    }

    pub async fn ask_bus(&self, method: &str, argument: &str) -> Result<Message, Error> {
        let path = "/org/freedesktop/DBus";
        self.connection
            .call_method(Some(BROKER), path, Some(BROKER), method, &argument)
            .await
            .map_err(explain)
    }

    pub async fn call<R: DeserializeOwned + Type>(
        &self,
        path: &str,
        interface: &str,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<R, Error> {
        let daemon = if self.may_start_daemon || self.daemon != NAME {
            self.daemon.clone()
        } else {
            self.to_running_daemon().await?.daemon
        };
        let reply = self
            .connection
            .call_method(Some(daemon), path, Some(interface), method, arguments)
            .await;
        reply.and_then(|reply| reply.body().deserialize()).map_err(explain)
    }

    pub async fn call_panel(
        &self,
        panel: &str,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<(), Error> {
        self.call(&panel_path(panel)?, PANEL, method, arguments).await
    }

    fn over(connection: Connection) -> Link {
        Link { connection, daemon: NAME.into(), may_start_daemon: true }
    }
}

pub fn panel_path(name: &str) -> Result<String, Error> {
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        return Err(Error::NoSuchPanel(format!(
            "{name:?} is no panel name; allowed: A-Z, a-z, 0-9 and _"
        )));
    }
    Ok(format!("{PANELS}{name}"))
}

/// D-Bus cannot carry NUL, and the panel shows any control character as a space.
pub fn sendable(text: &str) -> String {
    text.replace('\0', " ")
}

pub fn sendable_list(texts: &[impl AsRef<str>]) -> Vec<String> {
    texts.iter().map(|text| sendable(text.as_ref())).collect()
}

fn builder(bus: &Bus) -> Builder<'_> {
    let builder = match bus {
        Bus::System => Builder::system(),
        Bus::Session => Builder::session(),
        Bus::Address(address) => Builder::address(address.as_str()),
    };
    builder.method_timeout(TIMEOUT)
}

fn no_bus(error: zbus::Error) -> Error {
    Error::NoBus(error.to_string())
}
